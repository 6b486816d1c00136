package decompose

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
)

const (
	// maxRoots bounds one search: bit i of a sub-graph stands for the planner's root i.
	maxRoots = algebra.MaxRels

	// maxPairs bounds the pairs of sub-graphs that one search prices, and with
	// them the sub-graphs it stores. It just admits a clique of twelve, and
	// keeps a search that must give up to a small part of a second.
	maxPairs = 1 << 18
)

// upTo is the set of the roots 0 to i.
func upTo(i int) algebra.Rels { return algebra.FirstN(i + 1) }

// plan is the preferred tree of a sub-graph.
type plan struct {
	left       algebra.Rels // empty for a single root
	tables     int
	dependence float64
	cost       float64
}

// planner runs the dynamic programming. It visits each pair of adjacent
// connected sub-graphs once, after every pair within either, in the order of
// Moerkotte and Neumann's DPccp.
type planner struct {
	objective
	roots      []int
	adjacent   []algebra.Rels
	dependence [][maxRoots]float64
	plans      map[algebra.Rels]plan
	pairs      int
}

// joinExactly adds the preferred tree over the roots that the edges connect.
// If they are too many, it changes nothing and returns false.
func (f *forest) joinExactly(edges []Edge) bool {
	roots := endpoints(edges)
	if len(roots) > maxRoots {
		return false
	}
	p := newPlanner(f, roots, edges)
	for i := len(roots) - 1; i >= 0; i-- {
		start := algebra.Rels(1) << i
		finished := p.pairUp(start) && p.grow(start, upTo(i), p.pairUp)
		if !finished {
			return false
		}
	}
	p.build(f, upTo(len(roots)-1))
	return true
}

func newPlanner(f *forest, roots []int, edges []Edge) *planner {
	p := &planner{
		objective:  f.objective,
		roots:      roots,
		adjacent:   make([]algebra.Rels, len(roots)),
		dependence: make([][maxRoots]float64, len(roots)),
		plans:      map[algebra.Rels]plan{},
	}
	for i, root := range roots {
		p.plans[1<<i] = plan{tables: f.tables[root], cost: f.nodes[root].Cost}
	}
	for _, e := range edges {
		a, b := slices.Index(roots, e.A), slices.Index(roots, e.B)
		p.adjacent[a] |= 1 << b
		p.adjacent[b] |= 1 << a
		p.dependence[a][b], p.dependence[b][a] = e.Dependence, e.Dependence
	}
	return p
}

func (p *planner) neighbours(s algebra.Rels) (all algebra.Rels) {
	for ; s != 0; s &= s - 1 {
		all |= p.adjacent[s.First()]
	}
	return all
}

// grow visits every connected proper superset of s that adds nothing barred,
// subsets first, until visit returns false. The barred roots include s.
func (p *planner) grow(s, barred algebra.Rels, visit func(algebra.Rels) bool) bool {
	frontier := p.neighbours(s) &^ barred
	for more := frontier & -frontier; more != 0; more = (more - frontier) & frontier {
		finished := visit(s | more)
		if !finished {
			return false
		}
	}
	for more := frontier & -frontier; more != 0; more = (more - frontier) & frontier {
		finished := p.grow(s|more, barred|frontier, visit)
		if !finished {
			return false
		}
	}
	return true
}

// pairUp prices left with every adjacent sub-graph of later roots than its first.
func (p *planner) pairUp(left algebra.Rels) bool {
	barred, leftPlan := left|upTo(left.First()), p.plans[left]
	visit := func(right algebra.Rels) bool {
		p.consider(left, right, leftPlan)
		p.pairs++
		return p.pairs <= maxPairs
	}
	for frontier := p.neighbours(left) &^ barred; frontier != 0; frontier &= frontier - 1 {
		start := frontier & -frontier
		barred |= start
		finished := visit(start) && p.grow(start, barred, visit)
		if !finished {
			return false
		}
	}
	return true
}

func (p *planner) consider(left, right algebra.Rels, l plan) {
	r, s := p.plans[right], p.across(left, right)
	cost := p.cut(l.tables, r.tables, s) + l.cost + r.cost
	if known, ok := p.plans[left|right]; !ok || p.prefers(cost, known.cost) {
		p.plans[left|right] = plan{left: left, tables: l.tables + r.tables, dependence: s, cost: cost}
	}
}

// across is the largest dependence of an edge between two sub-graphs.
func (p *planner) across(left, right algebra.Rels) (s float64) {
	for ; right != 0; right &= right - 1 {
		b := right.First()
		for ends := p.adjacent[b] & left; ends != 0; ends &= ends - 1 {
			s = max(s, p.dependence[b][ends.First()])
		}
	}
	return s
}

// build adds the planned tree of s to the forest and returns its root.
func (p *planner) build(f *forest, s algebra.Rels) int {
	chosen := p.plans[s]
	if chosen.left == 0 {
		return p.roots[s.First()]
	}
	return f.join(p.build(f, chosen.left), p.build(f, s&^chosen.left), chosen.dependence)
}
