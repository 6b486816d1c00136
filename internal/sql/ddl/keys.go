package ddl

import (
	"errors"
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// errLeftOut marks a key that is sound SQL, but cannot be used.
var errLeftOut = errors.New("a key is left out")

// declaredKey is a key by its names, which are resolved once all tables are known.
type declaredKey struct {
	location int32
	table    *pg.RangeVar
	columns  []string
	primary  bool
	index    string // the name of the unique index that it is

	target        *pg.RangeVar // nil unless it is a foreign key
	targetColumns []string     // empty for the target's primary key
}

// addConstraint records a key of a table, or of the column if one is given.
func (r *reader) addConstraint(table *pg.RangeVar, c *pg.Constraint, column string) {
	key := declaredKey{location: c.GetLocation(), table: table, columns: sqltree.Words(c.GetKeys())}
	switch c.GetContype() {
	case pg.ConstrType_CONSTR_PRIMARY:
		key.primary = true
	case pg.ConstrType_CONSTR_UNIQUE:
	case pg.ConstrType_CONSTR_FOREIGN:
		key.columns, key.target, key.targetColumns = sqltree.Words(c.GetFkAttrs()), c.GetPktable(), sqltree.Words(c.GetPkAttrs())
	default:
		return
	}
	if column != "" {
		key.columns = []string{column}
	}
	if name := c.GetIndexname(); name != "" {
		i := slices.IndexFunc(r.keys, func(k declaredKey) bool {
			return k.index == name && k.table.GetRelname() == table.GetRelname()
		})
		if i < 0 {
			r.notef(key.location, "%v: no unique index %q comes before it", errLeftOut, name)
			return
		}
		key.columns = r.keys[i].columns
	}
	r.keys = append(r.keys, key)
}

func (r *reader) createIndex(s *pg.IndexStmt) {
	if !s.GetUnique() {
		return
	}
	key := declaredKey{location: s.GetRelation().GetLocation(), table: s.GetRelation(), index: s.GetIdxname()}
	for _, element := range s.GetIndexParams() {
		if name := element.GetIndexElem().GetName(); !slices.Contains(key.columns, name) {
			key.columns = append(key.columns, name)
		}
	}
	if s.GetWhereClause() != nil || slices.Contains(key.columns, "") {
		r.notef(key.location, "%v: the unique index is partial or on an expression", errLeftOut)
		return
	}
	r.keys = append(r.keys, key)
}

// resolveKeys takes primary keys first: they lead Table.Unique, and foreign keys
// refer to them.
func (r *reader) resolveKeys() error {
	for _, primary := range []bool{true, false} {
		for _, key := range r.keys {
			if key.primary != primary || r.ignored[identity(key.table)] {
				continue
			}
			add := r.addUnique
			if key.target != nil {
				add = r.addForeign
			}
			err := add(key)
			if errors.Is(err, errLeftOut) {
				r.notef(key.location, "%v", err)
			} else if err != nil {
				return r.errorf(key.location, "%w", err)
			}
		}
	}
	return nil
}

func (r *reader) addUnique(key declaredKey) error {
	table, err := findTable(r.schema.Tables, key.table)
	if err != nil {
		return err
	}
	t := &r.schema.Tables[table]
	if key.primary {
		if r.drafts[table].primary != nil {
			return fmt.Errorf("table %q has two primary keys", t.QualifiedName())
		}
		r.drafts[table].primary = key.columns
	}
	columns, err := keyColumns(t, key.columns)
	if err == nil && !slices.ContainsFunc(t.Unique, func(u []int) bool { return slices.Equal(u, columns) }) {
		t.Unique = append(t.Unique, columns)
	}
	return err
}

func (r *reader) addForeign(key declaredKey) (err error) {
	if r.ignored[identity(key.target)] {
		return fmt.Errorf("%w, as is its table %q", errLeftOut, displayName(key.target))
	}
	var fk schema.ForeignKey
	if fk.From.Table, err = findTable(r.schema.Tables, key.table); err != nil {
		return err
	}
	if fk.To.Table, err = findTable(r.schema.Tables, key.target); err != nil {
		return err
	}
	if len(key.targetColumns) == 0 {
		key.targetColumns = r.drafts[fk.To.Table].primary
		if key.targetColumns == nil {
			return fmt.Errorf("table %q has no primary key to reference", displayName(key.target))
		}
	}
	if len(key.columns) != len(key.targetColumns) {
		return fmt.Errorf("the foreign key has %d columns, but references %d", len(key.columns), len(key.targetColumns))
	}
	if fk.From.Columns, err = keyColumns(&r.schema.Tables[fk.From.Table], key.columns); err != nil {
		return err
	}
	if fk.To.Columns, err = keyColumns(&r.schema.Tables[fk.To.Table], key.targetColumns); err != nil {
		return err
	}
	if !slices.ContainsFunc(r.schema.ForeignKeys, func(old schema.ForeignKey) bool {
		return sameKey(old.From, fk.From) && sameKey(old.To, fk.To)
	}) {
		r.schema.ForeignKeys = append(r.schema.ForeignKeys, fk)
	}
	return nil
}

func sameKey(a, b schema.Key) bool { return a.Table == b.Table && slices.Equal(a.Columns, b.Columns) }

func keyColumns(t *schema.Table, names []string) ([]int, error) {
	all := columnNames(t)
	var columns []int
	for _, name := range names {
		column, err := only(sqltree.Candidates(all, name, func(s *string) string { return *s }), "column", name)
		switch {
		case err != nil:
			return nil, fmt.Errorf("table %q: %w", t.QualifiedName(), err)
		case column >= len(t.Columns):
			return nil, fmt.Errorf("%w, as is its column %q of table %q", errLeftOut, name, t.QualifiedName())
		case slices.Contains(columns, column):
			return nil, fmt.Errorf("the key repeats column %q", name)
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// columnNames returns the names of a table's columns, and then of the omitted ones.
func columnNames(t *schema.Table) []string {
	names := make([]string, 0, len(t.Columns)+len(t.Omitted))
	for _, column := range t.Columns {
		names = append(names, column.Name)
	}
	return append(names, t.Omitted...)
}
