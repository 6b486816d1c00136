package eval

import (
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/plan"
	"github.com/glue-cardest/glue/schema"
)

// closed returns how many of the base rows of the query's trees meet a residual.
func (e *Evaluator) closed(r *plan.Residual, base float64) float64 {
	op := r.Op
	if op == schema.NotEqual {
		op = schema.Equal
	}
	var rows float64
	if r.Cycle {
		rows = e.byStratum(r)
	} else {
		rows = e.bySlice(r, op)
	}
	if r.Op == schema.NotEqual {
		return max(0, min(base, e.within(r, valueset.NotNull(), valueset.NotNull()))-rows)
	}
	return rows
}

// byStratum prices the equality of two hubs of one domain: within a stratum, any
// key is as likely as another.
func (e *Evaluator) byStratum(r *plan.Residual) float64 {
	a, b := &e.p.Nodes[r.A.Node], &e.p.Nodes[r.B.Node]
	rows := 0.0
	for _, s := range a.Domain.Strata {
		a.Mask, b.Mask = s.Mask, s.Mask
		if count := e.branches(e.p.Branching); a == b {
			rows += count
		} else {
			rows += count / max(1, s.Keys)
		}
	}
	a.Mask, b.Mask = nil, nil
	return rows
}

func (e *Evaluator) bySlice(r *plan.Residual, op schema.Op) float64 {
	// A filter leaves few values, and slices of those are all but exact.
	if a, b := &e.p.Filters[e.p.Nodes[r.A.Node].On], &e.p.Filters[e.p.Nodes[r.B.Node].On]; b.Share < a.Share/4 && op != schema.Equal {
		r, op = &plan.Residual{A: r.B, B: r.A}, op.Flip()
	}
	rows, mark := 0.0, e.p.Mark()
	for s := e.p.Slice(r.A.Column, e.allowed(r.A), op, r.B.Column, e.allowed(r.B), e.weighBuckets(r.A)); s.Next(); e.p.Release(mark) {
		rows += s.Chance * e.within(r, s.A, s.B)
	}
	e.p.Release(mark)
	return rows
}

// weighBuckets adds up a column's buckets, each row weighing the tuples that it is in.
func (e *Evaluator) weighBuckets(s plan.Site) []float64 {
	h, mark := s.Column.Histogram, e.top
	tuples := e.gather(s.Node, plan.None, counting)
	e.below = append(e.below[:0], 0)
	for b := range h.Buckets() {
		sum := e.below[b]
		for _, c := range h.Counts.Row(b) {
			sum += float64(c.Count) * float64(tuples.data[c.Column])
		}
		e.below = append(e.below, sum)
	}
	e.top = mark
	return e.below
}

// allowed returns the values of a column that its node's filter lets through.
func (e *Evaluator) allowed(s plan.Site) valueset.Set {
	if c := e.p.Filters[e.p.Nodes[s.Node].On].Find(s.Column); c != nil {
		return c.Set
	}
	return valueset.NotNull()
}

// within returns the rows of the query's trees with a residual's two columns in the given sets.
func (e *Evaluator) within(r *plan.Residual, a, b valueset.Set) float64 {
	p := e.p
	x, y := p.Nodes[r.A.Node].On, p.Nodes[r.B.Node].On
	mark, wasX, wasY := p.Mark(), p.Filters[x].Bound, p.Filters[y].Bound
	e.extra = [2]plan.Constraint{{Column: r.A.Column, Set: a}, {Column: r.B.Column, Set: b}}
	if x == y {
		p.Filters[x].Bound = p.Vary(x, plan.Change{Extra: e.extra[:]})
	} else {
		p.Filters[x].Bound = p.Vary(x, plan.Change{Extra: e.extra[:1]})
		p.Filters[y].Bound = p.Vary(y, plan.Change{Extra: e.extra[1:]})
	}
	rows := e.branches(e.p.Branching)
	p.Filters[x].Bound, p.Filters[y].Bound = wasX, wasY
	p.Release(mark)
	return rows
}
