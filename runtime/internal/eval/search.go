package eval

import (
	"github.com/glue-cardest/glue/internal/kernel"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// maxKept bounds the elements of the messages that a search keeps; past it, it starts afresh.
const maxKept = 1 << 23

// Search estimates the sub-plans of one query. Where they are subtrees of its plan
// it keeps every message, so that one more sub-plan costs about one dot product.
// Any other is planned by itself.
type Search struct {
	Plugins []Plugin

	shared, alone Evaluator
	plans         plan.Set
	whole         *plan.Plan
	separable     bool
	memo          memo
	nodes         []rooted
	arms          []int // arcs away from the roots, node by node
	roots         []int
	broken        bool // the sub-plan being priced turned out not to be a subtree
}

// rooted is a node's place in its tree, once that has a fixed root.
type rooted struct {
	below      logic.Rels // the tables of its subtree
	near       logic.Rels // for a hub, the tables on it
	parent     int
	first, end int // its arms
}

// What a memoized product is of, beside its node and arms.
const (
	ofNode = iota
	ofRows
	ofArms
)

// Start begins a search among the sub-plans of a bound query.
func (s *Search) Start(set *plan.Set) {
	p := &set.Plans[0]
	s.whole, s.separable = p, len(set.Plans) == 1 && p.Separable && len(p.Pins) == 0
	s.shared.Plugins, s.alone.Plugins = s.Plugins, s.Plugins
	if !s.separable {
		return
	}
	s.forget()
	s.nodes, s.arms, s.roots = s.nodes[:0], s.arms[:0], s.roots[:0]
	for range p.Nodes {
		s.nodes = append(s.nodes, rooted{})
	}
	for tree := range p.Trees {
		root := p.Trees[tree].Root
		for n := range p.Nodes { // most sub-plans meet where most joins do
			if p.Nodes[n].Tree == tree && p.Nodes[n].Degree > p.Nodes[root].Degree {
				root = n
			}
		}
		s.roots = append(s.roots, root)
		s.hang(root, plan.None)
	}
}

func (s *Search) forget() {
	s.shared.begin(s.whole)
	s.memo.reset()
}

func (s *Search) hang(node, parent int) {
	p, n := s.whole, &s.nodes[node]
	*n = rooted{below: p.Nodes[node].Rels, parent: parent, first: len(s.arms)}
	for a := p.Nodes[node].FirstArc; a != plan.None; a = p.Arcs[a].Next {
		if n.near |= p.Nodes[p.Arcs[a].To].Rels; p.Arcs[a].To != parent {
			s.arms = append(s.arms, a)
		}
	}
	n.end = len(s.arms)
	for i := n.first; i < n.end; i++ {
		child := p.Arcs[s.arms[i]].To
		s.hang(child, node)
		n.below |= s.nodes[child].below
	}
}

// Estimate returns the rows of the join of some of the query's tables.
func (s *Search) Estimate(rels logic.Rels) (float64, error) {
	if s.separable {
		if s.shared.top > maxKept {
			s.forget()
		}
		if rows, ok := s.subtree(rels); ok {
			return tidy(rows), nil
		}
	}
	if err := s.plans.BuildJoin(s.whole.Query, rels, s.whole.Extrapolate); err != nil {
		return 0, err
	}
	if err := s.plans.Bind(); err != nil {
		return 0, err
	}
	return s.alone.Estimate(&s.plans), nil
}

func (s *Search) subtree(rels logic.Rels) (float64, bool) {
	node := s.top(rels)
	if node == plan.None {
		return 0, false
	}
	n := &s.nodes[node]
	s.broken = s.whole.Nodes[node].Table != nil && s.whole.Nodes[node].Rels&rels == 0
	middle := (n.first + n.end) / 2
	own, left, right := s.own(node, rels, ofRows), s.product(node, n.first, middle, rels), s.product(node, middle, n.end, rels)
	if s.broken {
		s.forget()
		return 0, false
	}
	return min(own.scale*left.scale, maxRows) * right.scale * kernel.Dot3(own.data, left.data, right.data) * s.whole.Blocks[0].Thin, true
}

// top returns the node nearest its root that a sub-plan needs, or None if its tables are in several trees.
func (s *Search) top(rels logic.Rels) int {
	node := plan.None
	for _, root := range s.roots {
		if rels.Within(s.nodes[root].below) {
			node = root
		}
	}
	for again := node != plan.None; again && !s.filters(node, rels); {
		again = false
		for _, a := range s.arms[s.nodes[node].first:s.nodes[node].end] {
			if child := s.whole.Arcs[a].To; rels.Within(s.nodes[child].below) {
				node, again = child, true
				break
			}
		}
	}
	return node
}

// filters reports whether a node has a filter of some of a sub-plan's tables.
func (s *Search) filters(node int, rels logic.Rels) bool {
	on := s.whole.Nodes[node].On
	return on != plan.None && s.whole.Filters[on].Rels&rels != 0
}

// own returns what applies to a node itself in a sub-plan; for ofRows, times its regions' sizes.
func (s *Search) own(node int, rels logic.Rels, what uint32) product {
	e, n := &s.shared, &s.whole.Nodes[node]
	key := memoKey{what | uint32(node)<<2, 0}
	if n.Table == nil && s.filters(node, rels) {
		key.rels = rels & s.nodes[node].near
	}
	if v, ok := s.memo.get(key); ok {
		return v
	}
	v := start(len(n.Regions.Sizes))
	if n.Table == nil && key.rels.Count() != 1 {
		e.multiply(&v, n.Domain.Joinable, 1)
	}
	if n.Table != nil {
		e.own(&v, node, counting)
	} else if key.rels != 0 {
		mark, bound := s.whole.Mark(), s.whole.Filters[n.On].Bound
		if !s.whole.Filters[n.On].Rels.Within(rels) {
			bound = s.whole.Vary(n.On, plan.Change{Without: ^rels})
		}
		e.without = ^rels
		e.filter(&v, n, &bound, counting)
		e.without = 0
		s.whole.Release(mark)
	}
	if what == ofRows {
		e.multiply(&v, n.Regions.Sizes, 1<<32)
	}
	return s.memo.put(key, v)
}

// product returns the product of a sub-plan's messages on some of a node's arms.
func (s *Search) product(node, first, end int, rels logic.Rels) product {
	var behind logic.Rels
	from, to := end, first
	for i := first; i < end; i++ {
		if child := s.whole.Arcs[s.arms[i]].To; s.nodes[child].below&rels != 0 || s.filters(child, rels) {
			behind, from, to = behind|s.nodes[child].below&rels, min(from, i), i+1
		}
	}
	if from >= to {
		return start(len(s.whole.Nodes[node].Regions.Sizes))
	}
	key := memoKey{ofArms | uint32(from)<<2 | uint32(to)<<17, behind}
	v, ok := s.memo.get(key)
	if ok {
		return v
	}
	if to-from == 1 {
		return s.memo.put(key, s.message(s.arms[from], rels))
	}
	v, last := s.product(node, from, to-1, rels), s.product(node, to-1, to, rels)
	s.shared.combine(&v, &last)
	return s.memo.put(key, v)
}

func (s *Search) message(a int, rels logic.Rels) product {
	e, arc := &s.shared, &s.whole.Arcs[a]
	child, n := &s.whole.Nodes[arc.To], &s.nodes[arc.To]
	s.broken = s.broken || child.Table != nil && child.Rels&rels == 0
	v, arms := s.own(arc.To, rels, ofNode), s.product(arc.To, n.first, n.end, rels)
	if arms.state != unit {
		e.combine(&v, &arms)
	}
	switch {
	case child.Table == nil:
		e.down(&v, arc.Link, nil)
	case v.state == unit && v.scale == 1:
		return product{data: arc.Link.Fanouts, scale: 1, bound: arc.Link.MaxFanout, state: borrowed}
	default:
		e.up(&v, arc.Link, nil)
	}
	return v
}
