package plan

import (
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// blindRange is the share of pairs taken to meet an inequality between columns
// whose values are unknown: System R's guess.
const blindRange = 1.0 / 3

func (p *Plan) guess(g Guess) (float64, error) {
	if g.Cond == None {
		return p.pairShare(g.A.Column, schema.Equal, g.B.Column), nil
	}
	return p.share(&p.Query.Conds[g.Cond])
}

// share returns a condition's selectivity, taking its columns to be independent.
func (p *Plan) share(c *logic.Cond) (float64, error) {
	switch {
	case c.Single:
		mark := p.Arena.Mark()
		set, err := p.Query.SetOf(c, &p.Arena)
		share := p.setShare(c.A.Column, set)
		p.Arena.Release(mark)
		return share, err
	case c.Kind == logic.Columns:
		return p.pairShare(c.A.Column, c.Op, c.B.Column), nil
	case c.Kind == logic.Opaque:
		return c.Selectivity, nil
	case !isJunction(c):
		return float64(count(c.Kind == logic.True)), nil
	}
	all, none := 1.0, 1.0
	for _, operand := range p.Query.OperandsOf(c) {
		share, err := p.share(&p.Query.Conds[operand])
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
func (p *Plan) setShare(c *catalog.Column, set valueset.Set) float64 {
	cover := p.peek(c, set)
	if c.Placement != fbs.PlacementKey {
		return c.Histogram.Rows(cover) / max(1, c.Table.Total)
	}
	rows := 0.0
	for _, piece := range cover {
		for _, cell := range c.Histogram.Counts.Rows(int(piece.Lo), int(piece.Hi)) {
			rows += float64(piece.Share) * float64(cell.Count) * float64(c.Link.Fanouts[cell.Column])
		}
	}
	return min(1, rows/max(1, c.Table.Total))
}

func notNull(c *catalog.Column) float64 { return 1 - float64(c.Frozen.Nulls)/max(1, c.Table.Total) }

// pairShare returns the share of all pairs of two columns' rows that meet a comparison.
func (p *Plan) pairShare(a *catalog.Column, op schema.Op, b *catalog.Column) float64 {
	both := notNull(a) * notNull(b)
	switch blind := a.Histogram == nil || b.Histogram == nil; {
	case op == schema.NotEqual:
		return max(0, both-p.pairShare(a, schema.Equal, b))
	case blind && op == schema.Equal:
		return both / float64(max(1, a.Frozen.Distinct, b.Frozen.Distinct))
	case blind:
		return both * blindRange
	}
	mark, share := p.Arena.Mark(), 0.0
	for s := p.Slice(a, valueset.NotNull(), op, b, valueset.NotNull(), a.Histogram.Below); s.Next(); {
		share += s.Chance * p.setShare(a, s.A) * p.setShare(b, s.B)
	}
	p.Arena.Release(mark)
	return min(share, 1)
}
