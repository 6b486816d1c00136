// Package closure measures the conditions that no key domain covers: the
// equality that closes a cycle, and an inequality beside a join or within a row.
package closure

import (
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/schema"
)

// maxShapes bounds the shapes that are taken without a trial; a query with a cycle tries each.
const maxShapes = 256

// Shape is a chain of joins, and a comparison of a column of its first table with one of its last.
type Shape struct {
	Tables      []int
	Steps       []keys.Edge // from each table to the next
	Left, Right int
	Op          schema.Op
	// Asked is set if the workload has the shape.
	Asked bool
	// found is set on a join that a trial showed the need for.
	found bool
}

// Find returns, after the given shapes, those of a workload, the small cycles that the keys
// alone suggest, and the cycles and comparisons that a sample shows the model would misjudge.
func Find(g *keys.Graph, workload []schema.Shape, given ...*Shape) (shapes []*Shape) {
	known := map[string]bool{}
	add := func(s *Shape) {
		if s != nil && !known[s.name()] && (len(shapes) < maxShapes || slices.Contains(given, s)) {
			known[s.name()], known[s.reversed().name()] = true, true
			shapes = append(shapes, s)
		}
	}
	for _, s := range given {
		add(s)
	}
	for _, w := range workload {
		tree, implied := span(g, w)
		for _, c := range w.Comparisons {
			if c.Op != schema.Equal || implied.Find(c.Left) != implied.Find(c.Right) {
				add(chain(g, w, tree, c))
			}
			if c.Op == schema.Equal {
				implied.Unite(c.Left, c.Right)
			}
		}
	}
	for _, s := range slices.Concat(sameRow(g), doubleJoins(g)) {
		add(s)
	}
	if len(shapes) > maxShapes { // updates have added enough
		return shapes
	}
	work := allowance(g)
	compared, spent := movingTogether(g, work/3)
	compared = slices.DeleteFunc(compared, func(s *Shape) bool { return known[s.name()] })
	return slices.Concat(shapes, missedCycles(g, known, work-spent), compared)
}

func (s *Shape) name() string {
	name := fmt.Sprint(s.Tables, s.Left, s.Op, s.Right, s.isShare())
	for _, e := range s.Steps {
		name += fmt.Sprint(" ", e.A.Index, e.B.Index)
	}
	return name
}

func (s *Shape) reversed() *Shape {
	r := &Shape{Tables: slices.Clone(s.Tables), Left: s.Right, Right: s.Left, Op: s.Op.Flip(), Asked: s.Asked, found: s.found}
	slices.Reverse(r.Tables)
	for _, e := range slices.Backward(s.Steps) {
		r.Steps = append(r.Steps, keys.Edge{A: e.B, B: e.A})
	}
	return r
}

// branch is an edge of a spanning tree, seen from one of a shape's tables.
type branch struct {
	keys.Edge
	to int
}

// span returns a spanning forest of a shape's equi-joins, and the equalities that it implies.
func span(g *keys.Graph, w schema.Shape) ([][]branch, keys.Classes) {
	type join struct {
		keys.Edge
		rels [2]int
	}
	var joins []join
	for _, j := range keys.Joins(g.Schema, w) {
		if e, ok := g.EdgeOf(j.Keys[0], j.Keys[1]); ok {
			joins = append(joins, join{e, j.Rels})
		}
	}
	slices.SortStableFunc(joins, func(x, y join) int { return compareEdges(x.Edge, y.Edge) })
	tree, connected, implied := make([][]branch, len(w.Tables)), keys.Classes{}, keys.Classes{}
	for _, j := range joins {
		a, b := j.rels[0], j.rels[1]
		if connected.Find(schema.Ref{Rel: a}) == connected.Find(schema.Ref{Rel: b}) {
			continue
		}
		connected.Unite(schema.Ref{Rel: a}, schema.Ref{Rel: b})
		tree[a], tree[b] = append(tree[a], branch{j.Edge, b}), append(tree[b], branch{keys.Edge{A: j.B, B: j.A}, a})
		for i, column := range j.A.Columns {
			implied.Unite(schema.Ref{Rel: a, Column: column}, schema.Ref{Rel: b, Column: j.B.Columns[i]})
		}
	}
	return tree, implied
}

func path(tree [][]branch, from, came, to int) ([]keys.Edge, bool) {
	for _, b := range tree[from] {
		if from != to && b.to != came {
			if rest, ok := path(tree, b.to, from, to); ok {
				return append([]keys.Edge{b.Edge}, rest...), true
			}
		}
	}
	return nil, from == to
}

// chain returns the least shape that a comparison closes, or nil if there is nothing to measure.
func chain(g *keys.Graph, w schema.Shape, tree [][]branch, c schema.Comparison) *Shape {
	steps, joined := path(tree, c.Left.Rel, -1, c.Right.Rel)
	first, last := w.Tables[c.Left.Rel], w.Tables[c.Right.Rel]
	if !joined || g.Tables[first].Columns[c.Left.Column].Type != g.Tables[last].Columns[c.Right.Column].Type {
		return nil
	}
	s := &Shape{Tables: []int{first}, Left: c.Left.Column, Right: c.Right.Column, Op: c.Op, Asked: true}
	for _, e := range steps {
		if n := len(s.Steps); n > 0 && s.Steps[n-1].B == e.A { // the table between only passes the key on
			s.Steps[n-1].B, s.Tables[n] = e.B, e.B.Table
		} else {
			s.Steps, s.Tables = append(s.Steps, e), append(s.Tables, e.B.Table)
		}
	}
	if s.Op == schema.Equal {
		s = s.shortened().reversed().shortened()
	}
	// Within one row, an inequality is the leaf's to price, unless its columns move together.
	if len(s.Tables) > coding.MaxShapeTables || len(s.Tables) == 1 && (s.Op != schema.Equal || s.Left == s.Right) {
		return nil
	}
	return s
}

// shortened drops the last tables while the compared column is one that joins them.
func (s *Shape) shortened() *Shape {
	for n := len(s.Steps); n > 0; n-- {
		at := slices.Index(s.Steps[n-1].B.Columns, s.Right)
		if at < 0 {
			break
		}
		s.Right, s.Steps, s.Tables = s.Steps[n-1].A.Columns[at], s.Steps[:n-1], s.Tables[:n]
	}
	return s
}
