// Package eval prices a bound plan, which it only reads. It carries one vector over
// regions up each tree: a table's vector is its leaf's selectivities times the messages
// from its other joins, and crossing a link is one product with its fanout matrix.
package eval

import (
	"math"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/internal/model/leaf"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

const (
	// maxRows caps every count, so that the product of two is still finite.
	maxRows = 1e150
	// rounding is the relative error that float32 sums leave in an exact count.
	rounding = 1e-6
)

// Evaluator is one goroutine's working memory. The zero Evaluator is ready for use.
type Evaluator struct {
	// Plugins, by table index, replace tables' leaves. It may be short or hold nils.
	Plugins []Plugin

	b *bind.Binding
	p *plan.Plan // of b
	variations
	stack
	leaf  leaf.Scratch
	masks [2*catalog.MaxRegions/64 + 2]uint64
	below []float64
	batch
	links   []int
	outer   *plan.Block  // whose right side is being priced
	without algebra.Rels // the tables that a sub-plan lacks
	extra   [2]bind.Constraint
	run     [1]histogram.Piece
}

// Plugin is a table's own estimator.
type Plugin interface {
	// Fill sets each region's selectivity, from 0 to 1, under constraints on distinct columns.
	Fill(regions []float32, constraints []bind.Constraint)
}

// Estimate returns the rows, or the groups, of a bound query.
func (e *Evaluator) Estimate(s *bind.Set) float64 {
	total, correction := 0.0, 1.0
	if len(s.Terms) > 0 {
		union := e.union(s)
		if !s.Bindings[0].Plan.Grouped {
			return tidy(union)
		}
		correction = union / max(e.guessed(s), 1/maxRows)
	}
	for i := range s.Bindings {
		e.begin(&s.Bindings[i])
		rows, closing := e.rows()
		rows, closing = rows*correction, closing*correction
		if e.p.Grouped {
			rows = e.distinct(rows, closing) * e.b.Having
		}
		total += rows
	}
	if len(s.Bindings) > 1 && e.p.Grouped {
		total = min(total, combinations(e.p.Query))
	}
	for i := range s.Floors {
		total = max(total, e.Estimate(&s.Floors[i]))
	}
	return tidy(total)
}

// union returns the rows for which one of the operands of an OR is true.
func (e *Evaluator) union(s *bind.Set) float64 {
	var signed, most, all float64
	overlaps := false
	for i := range s.Terms {
		rows, operands := e.Estimate(&s.Terms[i]), s.Plans.Terms[i].Operands
		signed += rows * float64(operands%2*2-1)
		if operands == 1 {
			most, all = max(most, rows), all+rows
		}
		overlaps = overlaps || operands > 1
	}
	if !overlaps { // each row of the join has so many chances
		join := e.guessed(s) / max(s.Bindings[0].Union, 1/maxRows)
		signed = -join * math.Expm1(-all/max(join, 1/maxRows))
	}
	return min(max(signed, most), all)
}

// guessed returns the rows of a query whose OR is priced as one number.
func (e *Evaluator) guessed(s *bind.Set) (total float64) {
	for i := range s.Bindings {
		e.begin(&s.Bindings[i])
		rows, _ := e.rows()
		total += rows
	}
	return total
}

func (e *Evaluator) begin(b *bind.Binding) {
	e.top = 0
	e.use(b)
}

// use turns to a binding, and keeps the vectors that have been taken.
func (e *Evaluator) use(b *bind.Binding) {
	e.b, e.p, e.varied = b, b.Plan, e.varied[:0]
	e.stratum, e.outer, e.without, e.cut = nil, nil, 0, plan.None // a fault may have cut the last call short
	e.store.Use(b.Plan)
}

// tidy makes a count finite, and whole where only rounding keeps it from that.
func tidy(rows float64) float64 {
	if !(rows > 0) {
		return 0
	}
	rows = min(rows, maxRows)
	if whole := math.RoundToEven(rows); math.Abs(rows-whole) <= rounding*whole {
		return whole
	}
	return rows
}

// rows returns the rows of the plan, and the share of its trees' rows that its residuals keep.
func (e *Evaluator) rows() (rows, closing float64) {
	main := &e.b.Blocks[0]
	base := e.branches(e.p.Disjunctive)
	closing = 1
	if base > 0 {
		for i := range e.p.Residuals {
			closing *= min(1, e.closed(&e.p.Residuals[i], base)/base)
		}
	}
	return base * closing * main.Selectivity * main.Growth, closing
}

// trees returns the size of the cross product of a block's trees, the one at its key left out.
func (e *Evaluator) trees(block int, m mode) float64 {
	rows := 1.0
	for i, t := range e.p.Trees {
		if t.Block == block && rows > 0 {
			mark := e.top
			v := e.gather(e.b.Roots[i], plan.None, m&^existing)
			rows = min(rows*e.sum(&v, e.b.Roots[i]), maxRows)
			e.top = mark
		}
	}
	return rows
}

// sum returns a node's product added up over its rows.
func (e *Evaluator) sum(v *product, node int) float64 {
	return min(kernel.Dot(e.p.Nodes[node].Regions.Sizes, v.data)*v.scale, maxRows)
}

// Contributions returns the rows of a plan that each region of a node takes part
// in, before the plan's residuals.
func (e *Evaluator) Contributions(b *bind.Binding, node int) []float64 {
	e.begin(b)
	p := b.Plan
	v := e.gather(node, plan.None, counting)
	rows := make([]float64, len(p.Nodes[node].Regions.Counts))
	for r, n := range p.Nodes[node].Regions.Counts {
		rows[r] = v.at(r) * float64(n)
	}
	return rows
}
