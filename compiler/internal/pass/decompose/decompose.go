// Package decompose chooses the decomposition tree of a join graph: a binary
// tree over the tables in which each inner node joins two connected sub-graphs
// S and T. With s the largest dependence across that cut, the paper's cost is
//
//	Cost(S ⋈ T) = α·min(‖S‖,‖T‖) + β·s + γ·s^max(‖S‖,‖T‖) + Cost(S) + Cost(T)
//
// and a single table costs g(T). The formula is used as printed, with its two
// oddities: the g(T) add up to the same in every tree, and since s ≤ 1 the γ
// term favours unbalanced trees, although the paper means it to balance them.
//
// The tree is optimal for a connected component of at most 64 tables that has
// at most 2^18 pairs of adjacent connected sub-graphs: any graph of 12 tables,
// a star of 16, a chain of 64. Beyond that the search is greedy.
package decompose

import (
	"cmp"
	"math"
	"slices"
)

// Edge is a join between two tables, given as indexes into Graph.Fit, with a
// dependence in [0, 1]. Edges may be parallel, and may be loops.
type Edge struct {
	A, B       int
	Dependence float64
}

// Graph is a join graph. It need not be connected.
type Graph struct {
	Fit   []float64 // g(T): the cost of fitting each table's leaf
	Edges []Edge
}

// Weights scale the sampling, error and inference terms of the cost.
type Weights struct{ Alpha, Beta, Gamma float64 }

// Node is a table, or the join of two earlier nodes.
type Node struct {
	Table       int     // -1 for an inner node
	Left, Right int     // indexes into the forest; -1 for a table
	Dependence  float64 // s across the cut; 0 for a table
	Cost        float64 // of the whole subtree
}

// Best returns the cheapest tree of each connected component. Node i is table
// i, the inner nodes follow, and children come before their parents. The
// result does not depend on the order or direction of the edges.
func Best(g Graph, w Weights) []Node { return search(g, objective{w, 1}) }

// Worst is like Best but returns the costliest trees, to measure what the
// choice of tree gains.
func Worst(g Graph, w Weights) []Node { return search(g, objective{w, -1}) }

// Extend keeps the trees of a forest, whose first nodes are the graph's tables, and joins those that an edge connects.
func Extend(nodes []Node, g Graph, w Weights) []Node {
	f := &forest{objective: objective{w, 1}, nodes: slices.Clone(nodes)}
	for i, n := range nodes {
		if n.Table >= 0 {
			f.nodes[i].Cost, f.tables = cmp.Or(n.Cost, g.Fit[n.Table]), append(f.tables, 1)
		} else {
			f.tables = append(f.tables, f.tables[n.Left]+f.tables[n.Right])
		}
	}
	roots, between := Roots(nodes), Graph{Fit: make([]float64, len(nodes))}
	for _, e := range g.Edges {
		between.Edges = append(between.Edges, Edge{roots[e.A], roots[e.B], e.Dependence})
	}
	return f.connect(between)
}

// Roots returns the root above each node of a forest.
func Roots(nodes []Node) []int {
	roots := make([]int, len(nodes))
	for i := range roots {
		roots[i] = i
	}
	for i, n := range slices.Backward(nodes) {
		if n.Table < 0 {
			roots[n.Left], roots[n.Right] = roots[i], roots[i]
		}
	}
	return roots
}

// objective is the cost model, and the direction in which to search it.
type objective struct {
	Weights
	sign float64
}

// cut is the cost of one inner node, without its children.
func (o objective) cut(left, right int, s float64) float64 {
	return o.Alpha*float64(min(left, right)) + o.Beta*s + o.Gamma*math.Pow(s, float64(max(left, right)))
}

func (o objective) prefers(a, b float64) bool { return o.sign*a < o.sign*b }

func search(g Graph, o objective) []Node {
	f := &forest{objective: o}
	for table, fit := range g.Fit {
		f.nodes = append(f.nodes, Node{Table: table, Left: -1, Right: -1, Cost: fit})
		f.tables = append(f.tables, 1)
	}
	return f.connect(g)
}

func (f *forest) connect(g Graph) []Node {
	for _, edges := range components(g) {
		joined := f.joinExactly(edges)
		if !joined {
			f.joinGreedily(edges)
		}
	}
	return f.nodes
}

// forest is a result in the making. The edges given to its methods connect
// roots, by node index, and are neither parallel nor loops.
type forest struct {
	objective
	nodes  []Node
	tables []int // under each node
}

func (f *forest) clone() *forest {
	return &forest{f.objective, slices.Clone(f.nodes), slices.Clone(f.tables)}
}

// join adds the parent of two roots and returns its index.
func (f *forest) join(left, right int, s float64) int {
	cost := f.cut(f.tables[left], f.tables[right], s) + f.nodes[left].Cost + f.nodes[right].Cost
	f.nodes = append(f.nodes, Node{Table: -1, Left: left, Right: right, Dependence: s, Cost: cost})
	f.tables = append(f.tables, f.tables[left]+f.tables[right])
	return len(f.nodes) - 1
}

func (f *forest) lastCost() float64 { return f.nodes[len(f.nodes)-1].Cost }
