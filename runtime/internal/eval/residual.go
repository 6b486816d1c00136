package eval

import (
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
	"github.com/glue-cardest/glue/schema"
)

// closed returns how many of the base rows of the query's trees meet a residual.
func (e *Evaluator) closed(r *plan.Residual, base float64) float64 {
	if r.IsShare() {
		return base
	}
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
	e.closing = [2]*plan.Node{a, b}
	mark, mask := e.top, e.take(len(a.Domain.Sizes))
	for stratum, keys := range a.Domain.StratumKeys {
		clear(mask)
		for h, its := range a.Domain.Strata {
			if int(its) == stratum {
				mask[h] = 1
			}
		}
		e.stratum = mask
		if count := e.branches(e.p.Disjunctive); a == b {
			rows += count
		} else {
			rows += count / max(1, keys)
		}
	}
	e.stratum, e.top = nil, mark
	return rows
}

func (e *Evaluator) bySlice(r *plan.Residual, op schema.Op) float64 {
	// A filter leaves few values, and slices of those are all but exact.
	if a, b := e.filterAt(e.p.Nodes[r.A.Node].Filter), e.filterAt(e.p.Nodes[r.B.Node].Filter); b.Share < a.Share/4 && op != schema.Equal && r.Span == nil {
		r, op = &plan.Residual{A: r.B, B: r.A}, op.Flip()
	}
	rows, mark := 0.0, e.mark()
	s := e.store.Slice(r.A.Column, e.allowed(r.A), op, r.B.Column, e.allowed(r.B), e.weighBuckets(r.A))
	if r.Span != nil {
		s = e.store.SliceInterval(r.A.Column, e.allowed(r.A), r.Interval, e.below)
	}
	if e.canBatch(r) {
		rows = e.byBatch(r, &s)
	}
	for ; s.Next(); e.undo(mark) {
		rows += s.Chance * e.within(r, s.A, s.B)
	}
	e.undo(mark)
	return rows
}

// weighBuckets adds up a column's buckets, each row weighing the tuples that it is in.
func (e *Evaluator) weighBuckets(s plan.Site) []float64 {
	h, mark := s.Column.Histogram, e.top
	tuples := e.gather(s.Node, plan.None, counting)
	e.below = append(e.below[:0], 0)
	weighed := e.take(kernel.Pad(h.Buckets()))[:h.Buckets()]
	h.Weigh(weighed, 0, tuples.data)
	for b, rows := range weighed {
		e.below = append(e.below, e.below[b]+float64(rows))
	}
	e.top = mark
	return e.below
}

// allowed returns the values of a column that its node's filter lets through.
func (e *Evaluator) allowed(s plan.Site) valueset.Set {
	if c := e.filterAt(e.p.Nodes[s.Node].Filter).Find(s.Column); c != nil {
		return c.Set
	}
	return valueset.NotNull()
}

// within returns the rows of the query's trees with a residual's two columns in the given sets.
func (e *Evaluator) within(r *plan.Residual, a, b valueset.Set) float64 {
	x, y, mark := e.p.Nodes[r.A.Node].Filter, e.p.Nodes[r.B.Node].Filter, e.mark()
	e.extra = [2]bind.Constraint{{Column: r.A.Column, Set: a}, {Column: r.B.Column, Set: b}}
	if x == y {
		e.replace(x, e.store.Vary(x, bind.Change{Extra: e.extra[:]}))
	} else {
		e.replace(x, e.store.Vary(x, bind.Change{Extra: e.extra[:1]}))
		e.replace(y, e.store.Vary(y, bind.Change{Extra: e.extra[1:]}))
	}
	rows := e.branches(e.p.Disjunctive)
	e.undo(mark)
	return rows
}
