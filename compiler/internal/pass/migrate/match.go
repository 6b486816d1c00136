// Package migrate carries a frozen model over to a schema that may have changed. It
// renumbers the parts that still hold, drops the others, and says what is different.
package migrate

import (
	"slices"
	"strings"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/schema"
)

// Map takes old indexes to new ones, or to -1.
type Map []int

// At returns the new index of an old one, which may be out of range.
func At[I int | uint32](m Map, old I) int {
	if int(old) < 0 || int(old) >= len(m) {
		return -1
	}
	return m[old]
}

// Match pairs a model's tables and columns with a schema's, by name.
type Match struct {
	Tables  Map
	Columns []Map // by old table

	old *fbs.ModelT
}

// SameSpace reports whether two names of SQL schemas may mean the same one. A table without one is in any.
func SameSpace(a, b string) bool { return a == "" || b == "" || strings.EqualFold(a, b) }

// Names matches equal names first, and then those that differ in case or lack an SQL schema.
func Names(old *fbs.ModelT, now *schema.Schema) *Match {
	alike := func(r *fbs.RelationT, t schema.Table) bool {
		return strings.EqualFold(r.Name, t.Name) && SameSpace(r.Space, t.Namespace)
	}
	m := &Match{old: old, Columns: make([]Map, len(old.Relations))}
	m.Tables = pair(old.Relations, now.Tables,
		func(r *fbs.RelationT, t schema.Table) bool { return r.Name == t.Name && r.Space == t.Namespace },
		func(r *fbs.RelationT, t schema.Table) bool { return alike(r, t) && r.Space+t.Namespace == "public" },
		alike)
	for i, table := range m.Tables {
		if table >= 0 {
			m.Columns[i] = pair(old.Relations[i].Columns, now.Tables[table].Columns,
				func(a *fbs.ColumnT, b schema.Column) bool { return a.Name == b.Name },
				func(a *fbs.ColumnT, b schema.Column) bool { return strings.EqualFold(a.Name, b.Name) })
		}
	}
	return m
}

// pair gives each old item a new one of its own, by each test in turn.
func pair[Old, New any](old []Old, now []New, tests ...func(Old, New) bool) Map {
	m, taken := slices.Repeat(Map{-1}, len(old)), make([]bool, len(now))
	for _, same := range tests {
		for i := range old {
			for j := 0; j < len(now) && m[i] < 0; j++ {
				if !taken[j] && same(old[i], now[j]) {
					m[i], taken[j] = j, true
				}
			}
		}
	}
	return m
}

// Key returns an old key in the new schema, if that has all its columns.
func (m *Match) Key(old schema.Key) (schema.Key, bool) {
	key := schema.Key{Table: At(m.Tables, old.Table)}
	if key.Table < 0 || len(old.Columns) == 0 {
		return key, false
	}
	for _, c := range old.Columns {
		key.Columns = append(key.Columns, At(m.Columns[old.Table], c))
	}
	return key, !slices.Contains(key.Columns, -1)
}

// KeyOf returns a table's key, given its frozen columns.
func KeyOf(table uint32, columns []uint32) schema.Key {
	key := schema.Key{Table: int(table)}
	for _, c := range columns {
		key.Columns = append(key.Columns, int(c))
	}
	return key
}

// Schema returns a model's tables, without any foreign key.
func Schema(m *fbs.ModelT) *schema.Schema {
	s := &schema.Schema{}
	for i, r := range m.Relations {
		t := schema.Table{Namespace: r.Space, Name: r.Name, Omitted: r.Omitted}
		for _, c := range r.Columns {
			t.Columns = append(t.Columns, schema.Column{Name: c.Name, Type: schema.Type(c.Kind)})
		}
		for _, key := range r.Unique {
			t.Unique = append(t.Unique, KeyOf(uint32(i), key.Columns).Columns)
		}
		s.Tables = append(s.Tables, t)
	}
	return s
}

func indexes(columns []int) (out []uint32) {
	for _, c := range columns {
		out = append(out, uint32(c))
	}
	return out
}
