package pgsource

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// describe makes the schema of some relations from the catalog.
func (s *Source) describe(ctx context.Context, relations []*relation) error {
	if err := s.hold(ctx, relations); err != nil {
		return err
	}
	s.Schema = &schema.Schema{}
	tableOf := map[uint32]int{}
	for i, r := range relations {
		s.addTable(r)
		tableOf[r.OID] = i
	}
	uniques, err := readAbout[uniqueKey](ctx, s.conn, uniqueKeysQuery, relations)
	if err != nil {
		return err
	}
	foreigns, err := readAbout[foreignKey](ctx, s.conn, foreignKeysQuery, relations)
	if err != nil {
		return err
	}
	leftOut := func(name string, table uint32, err error) {
		if err != nil {
			s.notef("key %q of table %q is left out: %v", name, relations[tableOf[table]], err)
		}
	}
	for _, key := range uniques {
		leftOut(key.Name, key.Table, s.addUnique(key, tableOf[key.Table]))
	}
	for _, key := range foreigns {
		leftOut(key.Name, key.Table, s.addForeign(key, tableOf))
	}
	return s.Schema.Validate()
}

func (s *Source) addTable(r *relation) {
	t := schema.Table{Namespace: r.Namespace, Name: r.Name}
	var read []column
	columns := slices.Clone(r.columns)
	for _, c := range r.columns {
		columns = append(columns, slices.DeleteFunc(c.ends(), func(end column) bool {
			return slices.ContainsFunc(r.columns, func(other column) bool { return other.Name == end.Name })
		})...)
	}
	for _, c := range columns {
		switch model, ok := sqltree.Type(c.Type); {
		case c.ends() != nil && c.expression == "":
		case !ok:
			s.notef("column %q of table %q is left out: type %s cannot be modelled", c.Name, r, c.Declared)
		case !c.Readable:
			s.notef("column %q of table %q is left out: the role lacks SELECT on it", c.Name, r)
		default:
			t.Columns, read = append(t.Columns, schema.Column{Name: c.Name, Type: model}), append(read, c)
			continue
		}
		t.Omitted = append(t.Omitted, c.Name)
	}
	s.plan(&t, r, read)
	s.Schema.Tables = append(s.Schema.Tables, t)
}

func (s *Source) addUnique(unique uniqueKey, table int) error {
	if !unique.Plain {
		return errors.New("the unique index is partial, invalid or on an expression")
	}
	key, err := s.key(table, unique.Columns)
	if t := &s.Schema.Tables[table]; err == nil {
		t.Unique = appendNew(t.Unique, key.Columns)
	}
	return err
}

func (s *Source) addForeign(foreign foreignKey, tableOf map[uint32]int) error {
	key, err := s.foreignKey(foreign, tableOf)
	if err == nil {
		s.Schema.ForeignKeys = appendNew(s.Schema.ForeignKeys, key)
	}
	return err
}

func (s *Source) foreignKey(foreign foreignKey, tableOf map[uint32]int) (key schema.ForeignKey, err error) {
	target, ok := tableOf[foreign.Target]
	if !ok {
		return key, errors.New("the table that it references is not read")
	}
	if key.From, err = s.key(tableOf[foreign.Table], foreign.Columns); err != nil {
		return key, err
	}
	key.To, err = s.key(target, foreign.TargetColumns)
	return key, err
}

func (s *Source) key(table int, names []string) (schema.Key, error) {
	key := schema.Key{Table: table}
	for _, name := range names {
		i := slices.IndexFunc(s.Schema.Tables[table].Columns, func(c schema.Column) bool { return c.Name == name })
		if i < 0 {
			return key, fmt.Errorf("column %q is not read", name)
		}
		if slices.Contains(key.Columns, i) {
			return key, fmt.Errorf("it repeats column %q", name)
		}
		key.Columns = append(key.Columns, i)
	}
	return key, nil
}

// appendNew appends a key unless the list has it: a server allows the same one under several names.
func appendNew[Key []int | schema.ForeignKey](keys []Key, key Key) []Key {
	if slices.ContainsFunc(keys, func(old Key) bool { return reflect.DeepEqual(old, key) }) {
		return keys
	}
	return append(keys, key)
}
