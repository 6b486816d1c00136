package catalog

import (
	"errors"
	"sync"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/leaf"
	"github.com/glue-cardest/glue/schema"
)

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

	part  // unless it is a key or excluded
	ready sync.Once
}

func (c *Catalog) placeColumns(*fbs.ModelT) error {
	for _, t := range c.Tables {
		for i := range t.Columns {
			col := &t.Columns[i]
			if col.Placement == fbs.PlacementLeaf || col.Placement == fbs.PlacementHub {
				col.needs = &t.part
				c.addPart(&col.part, col)
			}
			if col.Placement != fbs.PlacementKey && col.Placement != fbs.PlacementHub {
				continue
			}
			if uint64(col.Frozen.Link) >= uint64(len(c.Links)) || c.Links[col.Frozen.Link].Table != t {
				return errIndex
			}
			col.Link = c.Links[col.Frozen.Link]
			col.needs = &col.Link.Domain.part
			if col.Placement == fbs.PlacementKey && (len(col.Link.Columns) != 1 || col.Link.Columns[0] != col) {
				return errors.New("a key column is not its link's key")
			}
			if d := col.Link.Domain; col.Placement == fbs.PlacementKey && d.keys.domain == nil {
				d.keys.domain, d.keys.needs = d, &d.part
				c.addPart(&d.keys.part, &d.keys)
			}
		}
	}
	return nil
}

// String returns the column's name after its table's.
func (c *Column) String() string { return c.Table.Name + "." + c.Name }

// Load checks the column's histogram.
func (c *Column) Load() error {
	switch c.Placement {
	case fbs.PlacementExcluded:
		return nil
	case fbs.PlacementKey:
		keys := &c.Link.Domain.keys
		if err := keys.load(); err != nil {
			return err
		}
		c.ready.Do(func() { c.Histogram = keys.histogram })
		return nil
	}
	return c.load()
}

func (c *Column) decode() (err error) {
	if c.Link == nil {
		c.Leaf, err = c.Table.Leaf.DecodeColumn(c.Index, c.catalog.room)
	} else {
		c.Histogram, err = histogram.Decode(c.Type, c.Frozen.Histogram, len(c.Link.Domain.Counts), c.Link.inverseRows, c.catalog.room)
	}
	return err
}

func (c *Column) arrays(codec *inplace.Codec) {
	if c.Link == nil {
		inplace.Optional(codec, &c.Leaf, (*leaf.Column).Arrays)
	} else {
		inplace.Optional(codec, &c.Histogram, (*histogram.Histogram).Arrays)
	}
}

func (c *Column) holds() bool {
	if c.Link != nil {
		return c.Histogram != nil && c.Histogram.Holds(c.Type, len(c.Link.Domain.Counts), c.Link.inverseRows)
	}
	if c.Leaf == nil || !c.Table.Leaf.HoldsColumn(c.Index, c.Leaf) {
		return false
	}
	c.Histogram = c.Leaf.Histogram
	return true
}

// Clustering returns how alike one key's rows are in this column, from 0 to 1.
func (c *Column) Clustering(l *Link) float64 {
	if l.InTable >= len(c.Frozen.Clustering) {
		return 0
	}
	return float64(c.Frozen.Clustering[l.InTable]) / 255
}

// HasVariety reports whether the model has measured the column's Variety.
func (c *Column) HasVariety(l *Link) bool { return l.InTable < len(c.Frozen.Variety) }

// Variety returns the share of the rows whose key has several values in this column.
func (c *Column) Variety(l *Link) float64 { return float64(c.Frozen.Variety[l.InTable]) / 255 }

// Ascent returns the share of new rows that pass the column's greatest value.
func (c *Column) Ascent() float64 {
	if c.Type == schema.Text || !(c.Frozen.Stride > 0) {
		return 0
	}
	return float64(c.Frozen.Ascent) / 255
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
