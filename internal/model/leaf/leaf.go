// Package leaf holds the single-table models. Given a table's filters, a leaf
// gives each region's selectivity. A Leaf may be shared between goroutines; it
// expands a column's streams the first time that the column is loaded.
package leaf

import (
	"fmt"
	"sync"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/schema"
)

// MaxCells bounds a table's regions times the width of a sum node: cells are numbered in 16 bits.
const MaxCells = 1 << 15

// Leaf is one table's histogram, SPN or sample.
type Leaf struct {
	frozen  *fbs.RelationT
	columns []Column
	sums    []sum
	sample  *sample
}

// Column is one loaded column of a leaf.
type Column struct {
	*histogram.Histogram // by region

	once  sync.Once
	err   error
	sum   *sum
	cells *histogram.Histogram // by cell of its sum node
	codes []uint16             // the sampled rows' buckets
}

// Term is a filter on one column.
type Term struct {
	Column *Column
	Cover  histogram.Cover
}

// Scratch is one goroutine's working memory.
type Scratch struct {
	vectors [3][]float32
	masks   [3][]uint64
}

// Vector returns working memory that the next call with this Scratch may overwrite.
func (s *Scratch) Vector(n int) []float32 { return s.vector(0, n) }

func (s *Scratch) vector(i, n int) []float32 {
	if len(s.vectors[i]) < n {
		s.vectors[i] = kernel.Make(n)
	}
	return s.vectors[i][:n]
}

// New checks the shape of a table's frozen leaf and returns it.
func New(r *fbs.RelationT) (*Leaf, error) {
	l := &Leaf{frozen: r, columns: make([]Column, len(r.Columns))}
	var err error
	switch r.Leaf {
	case fbs.LeafKindHistogram:
	case fbs.LeafKindSPN:
		l.sums, err = newSums(r)
	case fbs.LeafKindSample:
		l.sample, err = newSample(r)
	default:
		err = fmt.Errorf("unknown leaf kind %d", r.Leaf)
	}
	if len(r.Sums) != len(l.sums) && err == nil {
		err = fmt.Errorf("a %s leaf has sum nodes", r.Leaf)
	}
	return l, err
}

// Load returns a column that the leaf models.
func (l *Leaf) Load(column int) (*Column, error) {
	c := &l.columns[column]
	c.once.Do(func() { c.err = l.expand(c, l.frozen.Columns[column]) })
	return c, c.err
}

func (l *Leaf) expand(c *Column, frozen *fbs.ColumnT) error {
	axis, err := histogram.DecodeAxis(schema.Type(frozen.Kind), frozen.Histogram)
	if err != nil {
		return err
	}
	regions := len(l.frozen.Sizes)
	if l.sample != nil {
		if c.codes, err = l.sample.decode(frozen.Sample, axis.Buckets()); err != nil {
			return err
		}
		if l.sample.whole {
			c.Histogram = histogram.New(axis, l.sample.tally(c.codes, axis.Buckets()), regions)
			return nil
		}
	}
	width := 1
	if frozen.Sum > uint32(len(l.sums)) {
		return cells.ErrMalformed
	} else if frozen.Sum > 0 {
		c.sum = &l.sums[frozen.Sum-1]
		width = c.sum.width
	}
	counts, err := cells.Decode(frozen.Histogram.Rows, axis.Buckets(), regions*width)
	if err != nil {
		return err
	}
	if c.sum != nil {
		c.cells = histogram.New(axis, counts, len(c.sum.weights))
		counts = counts.Fold(width, regions)
	}
	c.Histogram = histogram.New(axis, counts, regions)
	return nil
}

// Apply sets dst to src times each region's selectivity under terms on distinct
// columns, of which there is at least one. dst may be src.
func (l *Leaf) Apply(dst, src []float32, terms []Term, s *Scratch) {
	switch {
	case len(terms) > 1 && l.sample != nil:
		l.sample.apply(dst, src, terms, s)
	case len(terms) > 1 && len(l.sums) > 0:
		applySPN(dst, src, terms, s)
	default:
		scratch := s.vector(0, len(dst))
		for _, t := range terms {
			t.Column.Apply(dst, src, t.Cover, scratch)
			src = dst
		}
	}
}
