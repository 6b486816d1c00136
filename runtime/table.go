package runtime

import (
	"fmt"
	"strings"

	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/schema"
)

// Table is a resolved table of a Model. Tables can be compared with ==.
type Table struct {
	model *Model
	table *catalog.Table
}

// Column is a resolved column of a Table. Columns can be compared with ==.
type Column struct{ column *catalog.Column }

// Schema returns the names and types of the model's tables and columns.
func (m *Model) Schema() []schema.Table {
	tables := make([]schema.Table, len(m.catalog.Tables))
	for i, t := range m.catalog.Tables {
		tables[i] = Table{m, t}.Schema()
	}
	return tables
}

// Table resolves a table's name. An exact match wins over one in another letter
// case. The error for an unknown name gives the nearest.
func (m *Model) Table(name string) (Table, error) { return m.TableIn("", name) }

// TableIn is [Model.Table] within an SQL schema. A table that was compiled
// without one is in any.
func (m *Model) TableIn(namespace, name string) (Table, error) {
	var found *catalog.Table
	best, ties := 0, 0
	for _, t := range m.catalog.Tables {
		switch rank := matchTable(t, namespace, name); {
		case rank > best:
			found, best, ties = t, rank, 0
		case rank == best:
			ties++
		}
	}
	if found == nil {
		return Table{}, m.unknownTable(namespace, name)
	}
	if ties > 0 {
		return Table{}, fmt.Errorf("%w: table name %q is ambiguous; give its schema and exact letter case", ErrInvalidQuery, name)
	}
	if err := m.read(0, found.Load); err != nil {
		return Table{}, err
	}
	return Table{m, found}, nil
}

// matchTable ranks how well a table answers to a name; 0 is not at all.
func matchTable(t *catalog.Table, namespace, name string) int {
	space := t.Frozen.Space
	if !strings.EqualFold(t.Name, name) || namespace != "" && space != "" && !strings.EqualFold(space, namespace) {
		return 0
	}
	rank := 1
	if t.Name == name {
		rank++
	}
	if space == namespace || namespace == "" && space == "public" {
		rank += 2
	}
	return rank
}

func (m *Model) unknownTable(namespace, name string) error {
	var names []string
	for _, t := range m.catalog.Tables {
		if namespace != "" && t.Frozen.Space != "" {
			names = append(names, t.Frozen.Space+"."+t.Name)
		} else {
			names = append(names, t.Name)
		}
	}
	if namespace != "" {
		name = namespace + "." + name
	}
	return fmt.Errorf("%w table %q%s", ErrUnknownName, name, label.Hint(name, names))
}

// Name returns the table's name as it was compiled.
func (t Table) Name() string {
	if t.table == nil {
		return ""
	}
	return t.table.Name
}

// Rows returns the number of rows that the table had when it was compiled.
func (t Table) Rows() float64 {
	if t.table == nil {
		return 0
	}
	return t.table.Total
}

// Schema returns the table's names, types and unique keys.
func (t Table) Schema() schema.Table {
	if t.table == nil {
		return schema.Table{}
	}
	frozen := t.table.Frozen
	out := schema.Table{Namespace: frozen.Space, Name: frozen.Name, Omitted: append([]string(nil), frozen.Omitted...)}
	for _, c := range frozen.Columns {
		out.Columns = append(out.Columns, schema.Column{Name: c.Name, Type: schema.Type(c.Kind)})
	}
	for _, key := range frozen.Unique {
		var columns []int
		for _, c := range key.Columns {
			columns = append(columns, int(c))
		}
		out.Unique = append(out.Unique, columns)
	}
	return out
}

// Column resolves a column's name, by the same rules as [Model.Table].
func (t Table) Column(name string) (Column, error) {
	if t.table == nil {
		return Column{}, fmt.Errorf("%w: the table was not resolved", ErrInvalidQuery)
	}
	var found *catalog.Column
	for i := range t.table.Columns {
		if c := &t.table.Columns[i]; c.Name == name || found == nil && strings.EqualFold(c.Name, name) {
			found = c
		}
	}
	if found == nil {
		var names []string
		for _, c := range t.table.Frozen.Columns {
			names = append(names, c.Name)
		}
		return Column{}, fmt.Errorf("%w column %q of table %s%s", ErrUnknownName, name, t.table.Name, label.Hint(name, names))
	}
	if err := t.model.read(0, found.Load); err != nil {
		return Column{}, err
	}
	return Column{found}, nil
}

// Name returns the column's name as it was compiled.
func (c Column) Name() string {
	if c.column == nil {
		return ""
	}
	return c.column.Name
}

// Type returns the column's type.
func (c Column) Type() schema.Type {
	if c.column == nil {
		return schema.Integer
	}
	return c.column.Type
}
