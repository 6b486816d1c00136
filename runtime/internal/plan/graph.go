package plan

import "github.com/glue-cardest/glue/internal/model/algebra"

// Graph has, for each of a query's tables, those that a condition or an implied equality joins it to.
type Graph [algebra.MaxRels]algebra.Rels

// Graph fills g from a query that was built whole.
func (s *Set) Graph(g *Graph) {
	b := &s.builder
	clear(g[:len(b.Query.Rels)])
	for _, c := range b.Query.Clauses {
		g.connect(b.Query.Conds[c.Cond].Rels)
	}
	for class := range b.members {
		var rels algebra.Rels
		for m := range b.members {
			if b.members[m].class == class {
				rels |= b.Nodes[b.NodeOf[b.members[m].Rel]].Rels
			}
		}
		g.connect(rels)
	}
	for _, j := range b.Query.Joins { // one whose condition names one side only
		if g.neighbours(j.Left)&j.Right == 0 {
			g.connect(1<<j.Left.First() | 1<<j.Right.First())
		}
	}
}

func (g *Graph) connect(rels algebra.Rels) {
	for rest := rels; rest != 0; rest &= rest - 1 {
		g[rest.First()] |= rels
	}
}

func (g *Graph) neighbours(rels algebra.Rels) (near algebra.Rels) {
	for ; rels != 0; rels &= rels - 1 {
		near |= g[rels.First()]
	}
	return near
}

// AppendConnected appends every connected set of the first tables, once each and
// nearly in ascending order. It stops, and reports false, when dst would grow past limit.
func (g *Graph) AppendConnected(dst []algebra.Rels, tables, limit int) ([]algebra.Rels, bool) {
	ok := true
	for i := 0; i < tables && ok; i++ {
		dst, ok = g.grow(dst, 1<<i, g[i], -(1 << i), limit)
	}
	return dst, ok
}

// grow appends a set, and every connected set that adds tables to it outside barred.
func (g *Graph) grow(dst []algebra.Rels, set, near, barred algebra.Rels, limit int) ([]algebra.Rels, bool) {
	if len(dst) == limit {
		return dst, false
	}
	dst = append(dst, set)
	ok := true
	for open := near &^ barred; open != 0 && ok; open &= open - 1 {
		next := open.First()
		dst, ok = g.grow(dst, set|1<<next, near|g[next], barred|open, limit)
	}
	return dst, ok
}
