package eval

import (
	"math"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// A search starts afresh once it keeps more than these.
const (
	maxKeptElements = 1 << 23
	maxKeptProducts = 1 << 17
)

// Search estimates the sub-plans of one query. Where they are subtrees of its plan
// it keeps every message, so that one more sub-plan costs about one dot product.
// Any other is planned by itself.
//
// A product has the scale NaN if it leads through a table that the sub-plan lacks.
type Search struct {
	Plugins []Plugin

	shared, alone Evaluator
	plans         plan.Set
	bindings      bind.Set
	binding       *bind.Binding
	whole         *plan.Plan // of binding
	separable     bool
	memo          memo
	forest
}

// Start begins a search among the sub-plans of a bound query.
func (s *Search) Start(set *bind.Set) {
	b := &set.Bindings[0]
	s.binding, s.whole, s.separable = b, b.Plan, len(set.Bindings) == 1 && b.Plan.Separable && len(b.Uniques) == 0
	s.shared.Plugins, s.alone.Plugins = s.Plugins, s.Plugins
	if s.separable {
		s.forget()
		s.root(b)
	}
}

func (s *Search) forget() {
	s.shared.begin(s.binding)
	s.memo.reset()
}

// Estimate returns the rows of the join of some of the query's tables.
func (s *Search) Estimate(rels algebra.Rels) (float64, error) {
	if s.separable {
		if rows := s.subtree(rels); !math.IsNaN(rows) {
			return tidy(rows), nil
		}
	}
	if err := s.plans.BuildJoin(s.whole.Query, rels, s.whole.Extrapolate); err != nil {
		return 0, err
	}
	if err := s.bindings.Bind(&s.plans); err != nil {
		return 0, err
	}
	return s.alone.Estimate(&s.bindings), nil
}

// subtree returns the rows of a sub-plan, or NaN if it is no subtree.
func (s *Search) subtree(rels algebra.Rels) float64 {
	n := s.top(int(s.whole.NodeOf[rels.First()]), rels)
	if n == nil {
		return math.NaN()
	}
	if s.shared.top > maxKeptElements || s.memo.used > maxKeptProducts {
		s.forget()
	}
	rows, left, right := s.product(n.rows, rels), s.product(n.halves[0], rels), s.product(n.halves[1], rels)
	return kernel.Dot3(rows.data, left.data, right.data) * rows.scale * left.scale * right.scale
}

// neutral is the product of no factors, for a node of any width.
var neutral = start(catalog.MaxRegions)

// product returns a bundle's product in a sub-plan. The caller must not change it.
func (s *Search) product(index uint32, rels algebra.Rels) *product {
	b := &s.bundles[index]
	rels &= b.rels
	if rels == 0 && b.kind >= armBundle {
		return &neutral
	}
	if found := s.memo.slot(index, rels); found.epoch == s.memo.epoch {
		return found.product
	}
	v := s.compute(b, rels)
	s.memo.put(index, rels, v)
	return v
}

func (s *Search) compute(b *bundle, rels algebra.Rels) *product {
	switch b.kind {
	case ownBundle:
		return s.own(b.node, rels)
	case rowsBundle:
		v := s.memo.clone(s.product(b.first, rels))
		s.shared.multiply(v, s.whole.Nodes[b.node].Regions.Sizes, 1<<32)
		return v
	case armBundle:
		return s.message(&s.whole.Arcs[b.first], rels)
	default:
		return s.both(s.product(b.first, rels), s.product(b.second, rels))
	}
}

// both returns the product of two, which may be one of them.
func (s *Search) both(a, b *product) *product {
	if b.state != unit && a.state == unit || a == &neutral {
		a, b = b, a
	}
	if b.state == unit && b.scale == 1 {
		return a
	}
	v := s.memo.clone(a)
	v.scale, v.steps = min(v.scale*b.scale, maxRows), v.steps+b.steps
	s.shared.multiply(v, b.data, b.bound)
	return v
}

// own returns what applies to a node itself in a sub-plan.
func (s *Search) own(node int, rels algebra.Rels) *product {
	e, n, v := &s.shared, &s.whole.Nodes[node], s.memo.clone(&neutral)
	v.data = v.data[:len(n.Regions.Sizes)]
	if n.Table != nil {
		e.own(v, node, counting)
		if rels == 0 {
			v.scale = math.NaN()
		}
		return v
	}
	if rels.Count() != 1 || !s.nodes[node].filters(rels) { // else the hub joins nothing, and is only there for its filter
		e.multiply(v, n.Domain.Joinable, 1)
	}
	if s.nodes[node].filters(rels) {
		mark, bound := e.mark(), s.binding.Filters[n.Filter]
		if !s.whole.Filters[n.Filter].Rels.Within(rels) {
			bound = e.store.Vary(n.Filter, bind.Change{Without: ^rels})
		}
		e.without = ^rels
		e.filter(v, n, &bound, counting)
		e.without = 0
		e.undo(mark)
	}
	return v
}

// message returns what a sub-plan sends towards the root, against an arc.
func (s *Search) message(arc *plan.Arc, rels algebra.Rels) *product {
	n := &s.nodes[arc.To]
	if rels&(n.below|n.filtered) == 0 {
		return &neutral
	}
	v := s.memo.clone(s.both(s.product(n.own, rels), s.product(n.arms, rels)))
	switch {
	case s.whole.Nodes[arc.To].Table == nil:
		s.shared.down(v, arc.Link, nil)
	case v.state == unit:
		v.data, v.bound, v.state = arc.Link.Fanouts, arc.Link.MaxFanout, borrowed
	default:
		s.shared.up(v, arc.Link, nil)
	}
	return v
}
