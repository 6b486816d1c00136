package closure

import (
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
)

const (
	// maxDoubleJoins bounds the pairs of tables that are measured unasked, and
	// maxDoubleRows their size, since each pair sorts both tables.
	maxDoubleJoins = 24
	maxDoubleRows  = 1 << 20
)

// sameRow returns the equalities of two keys that a table has in one domain.
func sameRow(g *keys.Graph) (shapes []*Shape) {
	for table, links := range g.LinksOf {
		for i, a := range links {
			for _, b := range links[:i] {
				if a.Domain == b.Domain && len(a.Columns) == 1 {
					shapes = append(shapes, &Shape{Tables: []int{table}, Left: a.Columns[0], Right: b.Columns[0]})
				}
			}
		}
	}
	return shapes
}

// doubleJoins returns the pairs of tables that can join on two keys at once, and have no composite key for that.
func doubleJoins(g *keys.Graph) (shapes []*Shape) {
	for a := range g.Tables {
		for b := a; b < len(g.Tables) && g.Tables[a].Rows <= maxDoubleRows; b++ {
			edges := manyToMany(g, a, b)
			for i, first := range edges {
				for _, second := range edges[i+1:] {
					if len(shapes) < maxDoubleJoins && canClose(first, second) && !isCovered(edges, first, second) && (a != b || isNew(first, second)) {
						shapes = append(shapes, &Shape{Tables: []int{a, b}, Steps: []keys.Edge{first}, Left: second.A.Columns[0], Right: second.B.Columns[0]})
					}
				}
			}
		}
	}
	return shapes
}

// manyToMany returns the ways in which two tables join through a hub that neither owns, the widest first.
func manyToMany(g *keys.Graph, a, b int) (edges []keys.Edge) {
	for _, x := range g.LinksOf[a] {
		for _, y := range g.LinksOf[b] {
			if x.Domain == y.Domain && g.Tables[b].Rows <= maxDoubleRows && (len(x.Columns) > 1 || x != x.Domain.Owner && y != y.Domain.Owner) {
				edges = append(edges, keys.Edge{A: x, B: y})
			}
		}
	}
	slices.SortStableFunc(edges, compareEdges)
	return edges
}

// compareEdges puts the widest and then the largest domains first, as the runtime does.
func compareEdges(x, y keys.Edge) int {
	if len(x.A.Columns) != len(y.A.Columns) {
		return len(y.A.Columns) - len(x.A.Columns)
	}
	return y.A.Domain.Keys - x.A.Domain.Keys
}

func canClose(first, second keys.Edge) bool {
	return len(second.A.Columns) == 1 && !first.A.IsIdentity() && !first.B.IsIdentity() &&
		!slices.Contains(first.A.Columns, second.A.Columns[0]) && !slices.Contains(first.B.Columns, second.B.Columns[0])
}

// isCovered reports whether one composite key joins the columns of two edges.
func isCovered(edges []keys.Edge, first, second keys.Edge) bool {
	joins := func(e, part keys.Edge) bool {
		at := slices.Index(e.A.Columns, part.A.Columns[0])
		return at >= 0 && e.B.Columns[at] == part.B.Columns[0]
	}
	return slices.ContainsFunc(edges, func(e keys.Edge) bool { return joins(e, first) && joins(e, second) })
}

// isNew reports whether a self-join is not the mirror image of one that comes before it.
func isNew(first, second keys.Edge) bool {
	return first.A.Index < first.B.Index || first.A == first.B && second.A.Index <= second.B.Index
}
