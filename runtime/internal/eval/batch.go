package eval

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/internal/model/leaf"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// The slices of a comparison differ only at its two tables, and each message is linear
// in the last. So all slices cross the joins between the two in one batch, and
// everything off that path is computed once.

// maxCrossings bounds the matrices on the path, whose fanouts multiply within a float32.
const maxCrossings = 2

// batch is the memory for that.
type batch struct {
	cut          int   // an arc that no message crosses, beside the one it is bound for
	path         []int // arcs, from the end of B to that of A
	covers       [2][kernel.Batch]histogram.Cover
	sliceChances [kernel.Batch]float64
	terms        []leaf.Term
	bounds       []uint32
	starts       []uint32
}

// canBatch reports whether byBatch can price a residual, and finds its path.
func (e *Evaluator) canBatch(r *plan.Residual) bool {
	for _, s := range [2]plan.Site{r.A, r.B} {
		n := &e.p.Nodes[s.Node]
		if n.Table == nil {
			return false
		}
		f := e.filterAt(n.Filter)
		if own := f.Find(s.Column); !e.canCondition(n, f) || own != nil && len(own.Set.Intervals) > maxIntervals {
			return false
		}
	}
	e.path = e.path[:0]
	e.findPath(r.A.Node, plan.None, r.B.Node)
	crossings := 0
	for _, a := range e.path {
		if !e.p.Arcs[a].Link.Identity {
			crossings++
		}
	}
	return r.A.Node != r.B.Node && len(e.p.Disjunctive) == 0 && crossings <= maxCrossings
}

// maxIntervals bounds the filter on a compared column, so that a batch cuts it into under 256 runs.
const maxIntervals = 12

func (e *Evaluator) findPath(node, except, goal int) bool {
	for a := e.p.Nodes[node].FirstArc; a != plan.None && node != goal; a = e.p.Arcs[a].Next {
		if a != except && e.p.Arcs[a].Block == plan.None && e.findPath(e.p.Arcs[a].To, a^1, goal) {
			e.path = append(e.path, a)
			return true
		}
	}
	return node == goal
}

// byBatch returns the rows of the query's trees, added up over all slices that are left.
func (e *Evaluator) byBatch(r *plan.Residual, s *bind.Slices) (rows float64) {
	inA, inB := e.allowed(r.A), e.allowed(r.B)
	for n := kernel.Batch; n == kernel.Batch; {
		mark, top := e.mark(), e.top
		for n = 0; n < kernel.Batch && s.Next(); n++ {
			e.sliceChances[n] = s.Chance
			e.covers[0][n] = e.store.Cover(r.A.Column, e.store.Arena.Intersect(inA, s.A))
			e.covers[1][n] = e.store.Cover(r.B.Column, e.store.Arena.Intersect(inB, s.B))
		}
		if n > 0 {
			var sums [2][kernel.Batch]float32
			scale := e.sumBatch(&sums, r, n)
			for i, chance := range e.sliceChances[:n] {
				rows += chance * scale * float64(sums[0][i]) * float64(sums[1][i])
			}
		}
		e.undo(mark)
		e.top = top
	}
	for i, t := range e.p.Trees {
		if t.Block == 0 && i != e.p.Nodes[r.A.Node].Tree && i != e.p.Nodes[r.B.Node].Tree {
			v := e.gather(e.b.Roots[i], plan.None, counting)
			rows = min(rows*e.sum(&v, e.b.Roots[i]), maxRows)
		}
	}
	return rows
}

// sumBatch sets two factors of the rows of each of n slices, and returns the third.
func (e *Evaluator) sumBatch(sums *[2][kernel.Batch]float32, r *plan.Residual, n int) float64 {
	toA, fromA := plan.None, plan.None
	if len(e.path) > 0 {
		toA, fromA = e.path[0]^1, e.path[len(e.path)-1]
	}
	a, v := e.spread(r.A, fromA, e.covers[0][:n])
	b, last := e.spread(r.B, toA, e.covers[1][:n])
	if len(e.path) == 0 {
		kernel.SumBatch(&sums[0], a, nil, v.data)
		kernel.SumBatch(&sums[1], b, nil, last.data)
		return v.scale * last.scale
	}
	// The batch times v is, by region, the tuples that reach the node.
	for i, arc := range slices.Backward(e.path) {
		node, link := e.p.Arcs[arc].To, e.p.Arcs[arc].Link
		if link.Identity {
			// A region past the table's has no rows on one side or the other.
			v.data = v.data[:min(len(v.data), len(link.Table.Sizes))]
		} else {
			a = e.crossBatch(a, &v, link, e.p.Nodes[node].Table == nil)
		}
		if i > 0 {
			e.cut = e.path[i-1]
			next := e.gather(node, arc^1, counting)
			e.cut = plan.None
			e.combine(&v, &next)
			e.normalize(&v)
		}
	}
	e.combine(&v, &last)
	e.multiply(&v, r.B.Column.Histogram.Inverse(), 1)
	kernel.SumBatch(&sums[0], a, b, v.data)
	copy(sums[1][:], kernel.Ones(kernel.Batch))
	return v.scale
}

// crossBatch carries a batch of tuples, which v weighs, across a link. It leaves v as their scale.
func (e *Evaluator) crossBatch(in []float32, v *product, link *catalog.Link, up bool) []float32 {
	to, from := link.Down, link.Up
	if up {
		to, from = from, to
	}
	e.multiply(v, from.Inverse(), 1)
	out, scale := e.take(kernel.Batch*len(to.Inverse())), v.scale
	to.ApplyBatch(out, in, v.data)
	*v = start(len(to.Inverse()))
	v.scale = scale
	return out
}

// spread returns a batch of the rows of a table, by region, that pass its filter and whose column is
// in each of some covers. It also returns what weighs them: the messages on all arcs but one.
func (e *Evaluator) spread(s plan.Site, except int, covers []histogram.Cover) ([]float32, product) {
	n := &e.p.Nodes[s.Node]
	f := e.filterAt(n.Filter)
	e.terms = e.terms[:0]
	for _, t := range f.Terms {
		if t.Column != s.Column.Leaf {
			e.terms = append(e.terms, t)
		}
	}
	e.replace(n.Filter, bind.Filter{})
	v := e.gather(s.Node, except, counting)
	e.normalize(&v)
	weights, src := e.rewrite(&v)
	kernel.Scale(weights, src, float32(f.Weight))

	shares := e.cutRuns(covers)
	out := e.take(kernel.Batch * len(weights))
	clear(out)
	if runs := len(e.bounds) - 1; runs > 0 {
		e.starts = slices.Grow(e.starts[:0], runs+1)[:runs+1]
		cells := n.Table.Leaf.Runs(e.starts, e.bounds, s.Column.Leaf, e.terms, weights, &e.leaf)
		cells.PushBatch(out, shares, kernel.Ones(runs), e.starts)
	}
	return out, v
}

// cutRuns sets bounds to the ends of the covers' pieces, and returns a batch of each cover's share of each run.
func (e *Evaluator) cutRuns(covers []histogram.Cover) []float32 {
	e.bounds = e.bounds[:0]
	for _, cover := range covers {
		for _, piece := range cover {
			e.bounds = append(e.bounds, piece.Lo, piece.Hi)
		}
	}
	slices.Sort(e.bounds)
	e.bounds = slices.Compact(e.bounds)
	shares := e.take(kernel.Batch * len(e.bounds))
	clear(shares)
	for i, cover := range covers {
		for _, piece := range cover {
			run, _ := slices.BinarySearch(e.bounds, piece.Lo)
			for ; e.bounds[run] < piece.Hi; run++ {
				shares[run*kernel.Batch+i] = piece.Share
			}
		}
	}
	return shares
}
