package decompose

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func formula(w Weights, left, right int, s float64) float64 {
	l, r := float64(left), float64(right)
	return w.Alpha*math.Min(l, r) + w.Beta*s + w.Gamma*math.Pow(s, math.Max(l, r))
}

// crossing returns the largest dependence between two sides, or -1 if no edge joins them.
func crossing(g Graph, left, right func(table int) bool) float64 {
	s := -1.0
	for _, e := range g.Edges {
		if left(e.A) && right(e.B) || left(e.B) && right(e.A) {
			s = max(s, e.Dependence)
		}
	}
	return s
}

// allTrees lists the cost of every tree over the tables; there is none if they are not connected.
func allTrees(g Graph, w Weights, tables uint) (costs []float64) {
	if bits.OnesCount(tables) == 1 {
		return []float64{g.Fit[bits.TrailingZeros(tables)]}
	}
	in := func(side uint) func(int) bool { return func(t int) bool { return side>>t&1 == 1 } }
	for left := (tables - 1) & tables; left > tables^left; left = (left - 1) & tables {
		right := tables ^ left
		s := crossing(g, in(left), in(right))
		if s < 0 {
			continue
		}
		cut, rights := formula(w, bits.OnesCount(left), bits.OnesCount(right), s), allTrees(g, w, right)
		for _, l := range allTrees(g, w, left) {
			for _, r := range rights {
				costs = append(costs, cut+l+r)
			}
		}
	}
	return costs
}

// checkForest recomputes every node from the graph. It returns the root above each table.
func checkForest(t rapid.TB, g Graph, w Weights, nodes []Node) []int {
	root, size := make([]int, len(g.Fit)), make([]int, len(nodes))
	for i, n := range nodes {
		if i < len(g.Fit) {
			if n != (Node{i, -1, -1, 0, g.Fit[i]}) {
				t.Fatalf("leaf %d is %+v", i, n)
			}
			root[i], size[i] = i, 1
			continue
		}
		s := crossing(g, func(t int) bool { return root[t] == n.Left }, func(t int) bool { return root[t] == n.Right })
		cost := formula(w, size[n.Left], size[n.Right], s) + nodes[n.Left].Cost + nodes[n.Right].Cost
		if n.Table != -1 || n.Left == n.Right || s < 0 || s != n.Dependence || !near(n.Cost, cost) {
			t.Fatalf("node %d is %+v, want dependence %g and cost %g", i, n, s, cost)
		}
		size[i] = size[n.Left] + size[n.Right]
		for table, r := range root {
			if r == n.Left || r == n.Right {
				root[table] = i
			}
		}
	}
	for _, e := range g.Edges {
		if root[e.A] != root[e.B] {
			t.Fatalf("edge %+v joins two trees", e)
		}
	}
	return root
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(1+math.Abs(b)) }

func drawProblem(t *rapid.T, least, most int) (Graph, Weights) {
	// A grid spreads values evenly, and makes ties.
	unit := rapid.Map(rapid.IntRange(0, 20), func(i int) float64 { return float64(i*8%21) / 20 })
	n := rapid.IntRange(least, most).Draw(t, "tables")
	g := Graph{Fit: rapid.SliceOfN(unit, n, n).Draw(t, "fit")}
	for range rapid.IntRange(n-1, 3*n).Draw(t, "edges") {
		table := rapid.IntRange(0, n-1)
		g.Edges = append(g.Edges, Edge{table.Draw(t, "a"), table.Draw(t, "b"), unit.Draw(t, "s")})
	}
	return g, Weights{unit.Draw(t, "alpha"), 5 * unit.Draw(t, "beta"), 5 * unit.Draw(t, "gamma")}
}

func TestAgreesWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for n := 1; n <= 7; n++ {
			g, w := drawProblem(t, n, n)
			requireExtreme(t, g, w, Best(g, w), slices.Min)
			requireExtreme(t, g, w, Worst(g, w), slices.Max)
		}
	})
}

func requireExtreme(t *rapid.T, g Graph, w Weights, nodes []Node, extreme func([]float64) float64) {
	under := map[int]uint{}
	for table, root := range checkForest(t, g, w, nodes) {
		under[root] |= 1 << table
	}
	for root, tables := range under {
		if want := extreme(allTrees(g, w, tables)); !near(nodes[root].Cost, want) {
			t.Fatalf("tables %b cost %g, want %g", tables, nodes[root].Cost, want)
		}
	}
}

func TestOrderOfEdgesDoesNotMatter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, w := drawProblem(t, 1, 9)
		other := Graph{g.Fit, rapid.Permutation(g.Edges).Draw(t, "order")}
		for i, e := range other.Edges {
			other.Edges[i] = Edge{e.B, e.A, e.Dependence}
		}
		if a, b := Best(g, w), Best(other, w); !slices.Equal(a, b) {
			t.Fatalf("%v differs from %v", a, b)
		}
	})
}

func shaped(shape string, n int) Graph {
	r, g := rand.New(rand.NewPCG(1, 1)), Graph{Fit: make([]float64, n)}
	for b := range n {
		for a := range b {
			if shape == "clique" || shape == "star" && a == 0 || shape == "chain" && a == b-1 {
				g.Edges = append(g.Edges, Edge{a, b, r.Float64()})
			}
		}
	}
	return g
}

func TestLargeGraphs(t *testing.T) {
	w := Weights{1, 1, 1}
	for _, shape := range []string{"star", "chain", "clique"} {
		for _, n := range []int{20, 64, 65, 300} {
			g := shaped(shape, n)
			best, worst := Best(g, w), Worst(g, w)
			checkForest(t, g, w, best)
			checkForest(t, g, w, worst)
			if low, high := best[2*n-2].Cost, worst[2*n-2].Cost; low >= high {
				t.Errorf("%s of %d: the best tree costs %g, the worst %g", shape, n, low, high)
			}
		}
	}
}

func TestGreedyFindsALinearTree(t *testing.T) {
	const n = 200
	nodes := Best(shaped("chain", n), Weights{Alpha: 1, Beta: 1})
	for _, node := range nodes[n:] {
		if node.Left >= n && node.Right >= n {
			t.Fatalf("%+v joins two inner nodes, but only the α term varies", node)
		}
	}
}

func TestExactLimits(t *testing.T) {
	for shape, most := range map[string]int{"clique": 12, "star": 16, "chain": 64} {
		for _, n := range []int{most, most + 1} {
			f := &forest{objective{sign: 1}, make([]Node, n), slices.Repeat([]int{1}, n)}
			exact := f.joinExactly(shaped(shape, n).Edges)
			if exact != (n == most) {
				t.Errorf("%s of %d: exact is %t", shape, n, exact)
			}
		}
	}
}

func BenchmarkBest(b *testing.B) {
	for _, shape := range []string{"star", "chain", "clique"} {
		for _, n := range []int{12, 64, 100, 3000} {
			if shape == "clique" {
				n = min(n, 500)
			}
			g := shaped(shape, n)
			b.Run(fmt.Sprint(shape, "/", n), func(b *testing.B) {
				for b.Loop() {
					Best(g, Weights{1, 1, 1})
				}
			})
		}
	}
}
