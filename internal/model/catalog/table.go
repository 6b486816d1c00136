package catalog

import (
	"fmt"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/leaf"
	"github.com/glue-cardest/glue/schema"
)

// Table is one table and its leaf.
type Table struct {
	Regions
	Catalog *Catalog
	Index   int
	Name    string
	Columns []Column
	Links   []*Link
	Spans   []Span
	Leaf    *leaf.Leaf
	Frozen  *fbs.RelationT

	part
}

func (c *Catalog) addTables(m *fbs.ModelT) error {
	for i, r := range m.Relations {
		t, err := newTable(r)
		if err != nil {
			return fmt.Errorf("table %q: %w", r.Name, err)
		}
		t.Catalog, t.Index = c, i
		c.addPart(&t.part, t)
		c.Tables = append(c.Tables, t)
	}
	return nil
}

func newTable(r *fbs.RelationT) (*Table, error) {
	t := &Table{Name: r.Name, Frozen: r, Columns: make([]Column, len(r.Columns))}
	var err error
	if t.Regions, err = newRegions(r.Sizes); err != nil {
		return nil, err
	}
	for i, f := range r.Columns {
		if schema.Type(f.Kind) > schema.Text || f.Placement > fbs.PlacementExcluded || float64(f.Nulls)+float64(f.Distinct) > t.Total {
			return nil, fmt.Errorf("column %q has an unknown type or more values than rows", f.Name)
		}
		t.Columns[i] = Column{Table: t, Index: i, Name: f.Name, Type: schema.Type(f.Kind), Placement: f.Placement, Frozen: f}
	}
	for _, key := range r.Unique {
		if len(key.Columns) == 0 || !inRange(key.Columns, len(t.Columns)) {
			return nil, errIndex
		}
		if len(key.Columns) == 1 {
			t.Columns[key.Columns[0]].Unique = true
		}
	}
	if err := t.addSpans(); err != nil {
		return nil, err
	}
	t.Leaf, err = leaf.New(r)
	return t, err
}

// Load checks the table's regions and the domains that it joins through, with their echoes.
func (t *Table) Load() error {
	for _, l := range t.Links {
		if err := l.Domain.load(); err != nil {
			return err
		}
		for _, echo := range l.Echoes { // a filter can move to one that the query does not name
			if err := echo.Column.Load(); err != nil {
				return err
			}
		}
	}
	return t.load()
}

func (t *Table) String() string { return "table " + t.Name }

func (t *Table) decode() error {
	t.Regions.decode()
	t.Leaf.Decode()
	return nil
}

func (t *Table) arrays(c *inplace.Codec) {
	t.Regions.arrays(c)
	t.Leaf.Arrays(c)
}

func (t *Table) holds() bool { return t.Regions.holds() && t.Leaf.Holds() }
