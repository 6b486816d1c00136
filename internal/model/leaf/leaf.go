// Package leaf holds the single-table models. Given a table's filters, a leaf
// gives each region's selectivity. A Leaf may be shared between goroutines.
package leaf

import (
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/schema"
)

// MaxCells bounds a table's regions times the width of a sum node: cells are numbered in 16 bits.
const MaxCells = kernel.MaxWidth

// Leaf is one table's histogram, SPN or sample.
type Leaf struct {
	frozen  *fbs.RelationT
	inverse []float32 // 1 over each region's rows
	sums    []sum
	sample  *sample
}

// Column is one loaded column of a leaf.
type Column struct {
	*histogram.Histogram // by region

	sum   *sum
	cells *histogram.Tally // by cell of its sum node
	codes []uint16         // the sampled rows' buckets
}

// Term is a filter on one column.
type Term struct {
	Column *Column
	Cover  histogram.Cover
}

// Scratch is one goroutine's working memory.
type Scratch struct {
	vectors [4][]float32
	masks   [3][]uint64
	others  []Term
	index   []uint16
	ends    []int
	runOf   []uint8
	cells   kernel.Cells
}

// Vector returns working memory that the next call with this Scratch may overwrite.
func (s *Scratch) Vector(n int) []float32 { return s.vector(0, n) }

func (s *Scratch) vector(i, n int) []float32 {
	if len(s.vectors[i]) < n {
		s.vectors[i] = kernel.Make(n)
	}
	return s.vectors[i][:n]
}

// New checks the shape of a table's frozen leaf. Before it is applied, it must be
// decoded, or else read from arrays and pass Holds.
func New(r *fbs.RelationT) (*Leaf, error) {
	l := &Leaf{frozen: r}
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

// Arrays lists the leaf, without its columns, to a codec.
func (l *Leaf) Arrays(c *inplace.Codec) {
	inplace.Array(c, &l.inverse)
	for i := range l.sums {
		inplace.Array(c, &l.sums[i].weights)
		inplace.Array(c, &l.sums[i].inverse)
	}
	if l.sample != nil {
		inplace.Array(c, &l.sample.regionOf)
	}
}

// Holds reports whether the arrays that were read fit the leaf.
func (l *Leaf) Holds() bool {
	if s := l.sample; s != nil && (len(s.regionOf) != s.rows || !inplace.Below(s.regionOf, len(s.counts))) {
		return false
	}
	return kernel.IsVector(l.inverse, len(l.frozen.Sizes), 1) &&
		!slices.ContainsFunc(l.sums, func(s sum) bool {
			return !kernel.IsVector(s.weights, s.cells, 1) || !kernel.IsVector(s.inverse, s.cells, 1)
		})
}

// Arrays lists the column to a codec.
func (c *Column) Arrays(codec *inplace.Codec) {
	inplace.Optional(codec, &c.Histogram, (*histogram.Histogram).Arrays)
	inplace.Optional(codec, &c.cells, (*histogram.Tally).Arrays)
	inplace.Array(codec, &c.codes)
}

// HoldsColumn reports whether a column that was read is a valid one for its place, and makes it ready for use.
func (l *Leaf) HoldsColumn(column int, c *Column) bool {
	frozen := l.frozen.Columns[column]
	if c.Histogram == nil || !c.Holds(schema.Type(frozen.Kind), len(l.frozen.Sizes), l.inverse) || uint64(frozen.Sum) > uint64(len(l.sums)) {
		return false
	}
	if frozen.Sum > 0 {
		c.sum = &l.sums[frozen.Sum-1]
		return c.cells != nil && c.cells.Holds(c.Buckets(), c.sum.cells, c.sum.inverse)
	}
	return l.sample == nil || c.Buckets() <= MaxSampleBuckets && len(c.codes) == l.sample.words()*64 && inplace.Below(c.codes[:l.sample.rows], c.Buckets())
}

// DecodeColumn reads the streams of a column that a decoded leaf models.
func (l *Leaf) DecodeColumn(column int, room histogram.Room) (*Column, error) {
	c := new(Column)
	return c, l.decode(c, l.frozen.Columns[column], room)
}

func (l *Leaf) decode(c *Column, frozen *fbs.ColumnT, room histogram.Room) error {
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
			c.Histogram = histogram.New(axis, l.sample.tally(c.codes, axis.Buckets()), l.inverse, room)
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
		c.cells = histogram.NewTally(counts, c.sum.inverse, room)
		counts = counts.Fold(width, regions)
	}
	c.Histogram = histogram.New(axis, counts, l.inverse, room)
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
