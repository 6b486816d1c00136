package decompose

import (
	"cmp"
	"slices"
)

// simplify drops loops, keeps the strongest of parallel edges, and sorts.
func simplify(edges []Edge) []Edge {
	simple := make([]Edge, 0, len(edges))
	for _, e := range edges {
		if e.A != e.B {
			simple = append(simple, Edge{min(e.A, e.B), max(e.A, e.B), e.Dependence})
		}
	}
	slices.SortFunc(simple, func(x, y Edge) int {
		return cmp.Or(x.A-y.A, x.B-y.B, cmp.Compare(y.Dependence, x.Dependence))
	})
	return slices.CompactFunc(simple, func(x, y Edge) bool { return x.A == y.A && x.B == y.B })
}

// components returns the simplified edges of each connected component that
// has any.
func components(g Graph) [][]Edge {
	leader := make([]int, len(g.Fit))
	for table := range leader {
		leader[table] = table
	}
	find := func(table int) int {
		for leader[table] != table {
			leader[table] = leader[leader[table]]
			table = leader[table]
		}
		return table
	}
	edges := simplify(g.Edges)
	for _, e := range edges {
		leader[find(e.B)] = find(e.A)
	}
	groups := make([][]Edge, len(leader))
	for _, e := range edges {
		l := find(e.A)
		groups[l] = append(groups[l], e)
	}
	return slices.DeleteFunc(groups, func(group []Edge) bool { return group == nil })
}

// endpoints lists the nodes that the edges touch, in ascending order.
func endpoints(edges []Edge) []int {
	nodes := make([]int, 0, 2*len(edges))
	for _, e := range edges {
		nodes = append(nodes, e.A, e.B)
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}
