package bind

import (
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/runtime/internal/plan"
	"github.com/glue-cardest/glue/schema"
)

// blindRange is the share of pairs taken to meet an inequality between columns
// whose values are unknown: System R's guess.
const blindRange = 1.0 / 3

func (s *Store) guess(g plan.Guess) (float64, error) {
	if g.Cond == plan.None {
		return s.pairShare(g.A.Column, schema.Equal, g.B.Column), nil
	}
	if g.Span != nil {
		a := g.A.Column
		return g.Span.High.NotNull() * s.sliceShare(s.SliceInterval(a, valueset.NotNull(), g.Interval, a.Histogram.Below)), nil
	}
	if g.Varies {
		return s.plan.Query.Conds[g.Cond].A.Column.Variety(s.plan.Blocks[g.Block].LeftKey), nil
	}
	return s.share(&s.plan.Query.Conds[g.Cond])
}

// share returns a condition's selectivity, taking its columns to be independent.
func (s *Store) share(c *logic.Cond) (float64, error) {
	switch {
	case c.Single:
		mark := s.Arena.Mark()
		set, err := s.plan.Query.SetOf(c, &s.Arena)
		set, kept := s.ascend(c.A.Column, set)
		share := kept * s.setShare(c.A.Column, set)
		s.Arena.Release(mark)
		return share, err
	case c.Kind == logic.Columns:
		return s.pairShare(c.A.Column, c.Op, c.B.Column), nil
	case c.Kind == logic.Opaque:
		return c.Selectivity, nil
	case c.Kind == logic.True:
		return 1, nil
	case c.Kind == logic.False:
		return 0, nil
	}
	all, none := 1.0, 1.0
	for _, operand := range s.plan.Query.OperandsOf(c) {
		share, err := s.share(&s.plan.Query.Conds[operand])
		if err != nil {
			return 0, err
		}
		all, none = all*share, none*(1-share)
	}
	if c.Kind == logic.And {
		return all, nil
	}
	return 1 - none, nil
}

// setShare returns the share of a table's rows whose value is in a set.
func (s *Store) setShare(c *catalog.Column, set valueset.Set) float64 {
	cover := s.peek(c, set)
	if c.Placement != fbs.PlacementKey {
		return c.Histogram.Rows(cover) / max(1, c.Table.Total)
	}
	d := c.Link.Domain
	s.shares = resize(s.shares, len(d.Sizes))
	c.Histogram.Shares(s.shares, cover)
	rows := kernel.Dot3(s.shares, d.Sizes, c.Link.Fanouts)
	return min(1, rows/max(1, c.Table.Total))
}

// pairShare returns the share of all pairs of two columns' rows that meet a comparison.
func (s *Store) pairShare(a *catalog.Column, op schema.Op, b *catalog.Column) float64 {
	both := a.NotNull() * b.NotNull()
	switch blind := a.Histogram == nil || b.Histogram == nil; {
	case op == schema.NotEqual:
		return max(0, both-s.pairShare(a, schema.Equal, b))
	case blind && op == schema.Equal:
		return both / float64(max(1, a.Frozen.Distinct, b.Frozen.Distinct))
	case blind:
		return both * blindRange
	}
	return s.sliceShare(s.Slice(a, valueset.NotNull(), op, b, valueset.NotNull(), a.Histogram.Below))
}

func (s *Store) sliceShare(slice Slices) (share float64) {
	mark := s.Arena.Mark()
	for slice.Next() {
		share += slice.Chance * s.setShare(slice.a, slice.A) * s.setShare(slice.b, slice.B)
	}
	s.Arena.Release(mark)
	return min(share, 1)
}
