package runtime

import (
	"fmt"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/eval"
)

// Leaf is a single-table estimator that takes the place of a table's compiled one.
//
// It is asked about conjunctions only: an OR comes as disjoint conjunctions. It is
// not asked about a column that is priced in a hub, as whole join keys are, nor
// about a filter that the artifact shows to keep all rows or none.
type Leaf interface {
	// Selectivity returns the share, from 0 to 1, of the rows within a region's
	// bounds that pass all filters. It must not keep the filters.
	Selectivity(region Region, filters []Filter) float64
}

// Filter is the values that a query allows in a column.
type Filter struct {
	Column Column
	Values ValueSet
}

// Region is one region of a table. A division also splits on hidden columns, so
// the bounds of different regions may overlap.
type Region struct {
	leaf  *plugin
	index int
}

// Index numbers a table's regions from 0. A Leaf may use it to remember a region.
func (r Region) Index() int { return r.index }

// Rows returns the number of rows that the region had when it was compiled.
func (r Region) Rows() float64 {
	if r.leaf == nil {
		return 0
	}
	return float64(r.leaf.table.Counts[r.index])
}

// Bounds returns a range, and perhaps NULL, that holds all the region's values in
// a column. For a column that the leaf is never asked about, that is every value.
func (r Region) Bounds(c Column) ValueSet {
	if r.leaf == nil || c.column == nil || c.column.Table != r.leaf.table || r.leaf.bounds[c.column.Index] == nil {
		return ValueSet{valueset.All(), c.Type()}
	}
	return ValueSet{r.leaf.bounds[c.column.Index][r.index], c.Type()}
}

// SetLeaf gives a table its own estimator, for this Estimator's calls. A nil leaf restores the compiled one.
func (e *Estimator) SetLeaf(t Table, leaf Leaf) error {
	if t.table == nil || t.model != e.model {
		return fmt.Errorf("%w: the table is not of the estimator's model", ErrInvalidQuery)
	}
	if e.eval.Plugins == nil {
		e.eval.Plugins = make([]eval.Plugin, len(e.model.catalog.Tables))
	}
	e.search.Plugins, e.searched = e.eval.Plugins, nil
	if leaf == nil {
		e.eval.Plugins[t.table.Index] = nil
		return nil
	}
	p := &plugin{leaf: leaf, table: t.table, bounds: make([][]valueset.Set, len(t.table.Columns))}
	for i := range t.table.Columns {
		if c := &t.table.Columns[i]; c.Placement == fbs.PlacementLeaf {
			if err := e.model.read(e.stripe, func() error { return p.bound(c) }); err != nil {
				return err
			}
		}
	}
	e.eval.Plugins[t.table.Index] = p
	return nil
}

// plugin presents a Leaf to the evaluator.
type plugin struct {
	leaf    Leaf
	table   *catalog.Table
	bounds  [][]valueset.Set // by column and region
	filters []Filter
}

func (p *plugin) Fill(regions []float32, constraints []bind.Constraint) {
	p.filters = p.filters[:0]
	for _, c := range constraints {
		p.filters = append(p.filters, Filter{Column{c.Column}, ValueSet{p.detach(c.Set), c.Column.Type}})
	}
	for r := range regions {
		if p.table.Counts[r] == 0 {
			continue
		}
		if share := p.leaf.Selectivity(Region{p, r}, p.filters); share > 0 { // NaN is not
			regions[r] = float32(min(share, 1))
		}
	}
}

func (p *plugin) bound(c *catalog.Column) error {
	if err := c.Load(); err != nil {
		return err
	}
	p.bounds[c.Index] = c.Histogram.Bounds(len(p.table.Counts))
	return nil
}

// detach copies a set that has texts of the mapping, as a slice of an inequality
// does. A Leaf may keep a text, and that must outlive the Model.
func (p *plugin) detach(s valueset.Set) valueset.Set {
	file := p.table.Catalog.File
	if !slices.ContainsFunc(s.Intervals, func(v valueset.Interval) bool { return file.Contains(v.Lo.Text) || file.Contains(v.Hi.Text) }) {
		return s
	}
	s.Intervals = slices.Clone(s.Intervals)
	for i := range s.Intervals {
		v := &s.Intervals[i]
		v.Lo.Text, v.Hi.Text = strings.Clone(v.Lo.Text), strings.Clone(v.Hi.Text)
	}
	return s
}
