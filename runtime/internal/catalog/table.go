package catalog

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/histogram"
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
	Leaf    *leaf.Leaf
	Frozen  *fbs.RelationT

	once sync.Once
	err  error
}

// Column is one column of a table.
type Column struct {
	Table     *Table
	Index     int
	Name      string
	Type      schema.Type
	Placement fbs.Placement
	Link      *Link // in whose hub the column is priced, if it is
	Unique    bool
	Frozen    *fbs.ColumnT

	// Histogram is by region of the table, or of the hub of Link. Load sets it,
	// unless the column is excluded, and sets Leaf where Link is nil.
	Histogram *histogram.Histogram
	Leaf      *leaf.Column

	once sync.Once
	err  error
}

func (c *Catalog) addTables(m *fbs.ModelT) error {
	for i, r := range m.Relations {
		t, err := newTable(r)
		if err != nil {
			return fmt.Errorf("table %q: %w", r.Name, err)
		}
		t.Catalog, t.Index = c, i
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
	// Estimates read these, and must not touch a mapping that may be closed.
	r.Pairs = slices.Clone(r.Pairs)
	for _, f := range r.Columns {
		f.Clustering = slices.Clone(f.Clustering)
	}
	t.Leaf, err = leaf.New(r)
	return t, err
}

func (c *Catalog) placeColumns(*fbs.ModelT) error {
	for _, t := range c.Tables {
		for i := range t.Columns {
			col := &t.Columns[i]
			if col.Placement != fbs.PlacementKey && col.Placement != fbs.PlacementHub {
				continue
			}
			if uint64(col.Frozen.Link) >= uint64(len(c.Links)) || c.Links[col.Frozen.Link].Table != t {
				return errIndex
			}
			col.Link = c.Links[col.Frozen.Link]
			if col.Placement == fbs.PlacementKey && (len(col.Link.Columns) != 1 || col.Link.Columns[0] != col) {
				return errors.New("a key column is not its link's key")
			}
		}
	}
	return nil
}

// Load expands the table's regions and the domains that it joins through.
func (t *Table) Load() error {
	t.once.Do(func() {
		t.expand()
		for _, l := range t.Links {
			t.err = l.Domain.Load()
			if t.err != nil {
				return
			}
		}
	})
	return t.err
}

// String returns the column's name after its table's.
func (c *Column) String() string { return c.Table.Name + "." + c.Name }

// Load expands the column's histogram.
func (c *Column) Load() error {
	c.once.Do(func() { c.err = corrupt("column "+c.String(), c.Table.Catalog.expand(c.memory(), c.expand)) })
	return c.err
}

func (c *Column) expand() (err error) {
	switch c.Placement {
	case fbs.PlacementLeaf:
		c.Leaf, err = c.Table.Leaf.Load(c.Index)
		if err == nil {
			c.Histogram = c.Leaf.Histogram
		}
	case fbs.PlacementKey:
		c.Histogram, err = c.Link.Domain.directory()
	case fbs.PlacementHub:
		c.Histogram, err = decodeHistogram(c.Type, c.Frozen.Histogram, len(c.Link.Domain.Counts))
	case fbs.PlacementExcluded:
	}
	return err
}

func decodeHistogram(t schema.Type, frozen *fbs.HistogramT, regions int) (*histogram.Histogram, error) {
	axis, err := histogram.DecodeAxis(t, frozen)
	if err != nil {
		return nil, err
	}
	counts, err := cells.Decode(frozen.Rows, axis.Buckets(), regions)
	if err != nil {
		return nil, err
	}
	return histogram.New(axis, counts, regions), nil
}

// Clustering returns how alike one key's rows are in this column, from 0 to 1.
func (c *Column) Clustering(l *Link) float64 {
	if l.InTable >= len(c.Frozen.Clustering) {
		return 0
	}
	return float64(c.Frozen.Clustering[l.InTable]) / 255
}

// Independence returns where the distinct pairs of two columns of a table lie,
// from one column determining the other (0) to independence (1).
func Independence(a, b *Column) float64 {
	lo, hi := min(a.Index, b.Index), max(a.Index, b.Index)
	if at := hi*(hi-1)/2 + lo; a.Table == b.Table && lo != hi && at < len(a.Table.Frozen.Pairs) {
		return float64(a.Table.Frozen.Pairs[at]) / 255
	}
	return 1
}

// KeyDomain returns the domain of which the column is a whole key, or nil.
func (c *Column) KeyDomain() *Domain {
	if c.Placement != fbs.PlacementKey {
		return nil
	}
	return c.Link.Domain
}

// NotNull returns the share of the table's rows that have a value.
func (c *Column) NotNull() float64 { return 1 - float64(c.Frozen.Nulls)/max(1, c.Table.Total) }
