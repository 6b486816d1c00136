package feature

import (
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
)

const (
	// maxHops bounds how far a side's join is followed from the cut. Tables further
	// away add little, and would make the work grow with the square of the schema.
	maxHops = 2
	// maxJoined keeps a row's tuples, and their sum over a key, inside a float32.
	maxJoined = 1e18
)

// TablesUnder returns the tables under a node of the forest.
func (s *Store) TablesUnder(node int) []int {
	n := s.Forest[node]
	if n.Table >= 0 {
		return []int{n.Table}
	}
	return append(s.TablesUnder(n.Left), s.TablesUnder(n.Right)...)
}

// Side returns the tables of the child of a node that holds a table.
func (s *Store) Side(node, table int) []int {
	if left := s.TablesUnder(s.Forest[node].Left); slices.Contains(left, table) {
		return left
	}
	return s.TablesUnder(s.Forest[node].Right)
}

// Joined returns how many tuples each row of a table has in the outer join of
// some tables, over a spanning tree of them. That is at least 1; nil stands for all 1.
func (s *Store) Joined(table int, tables []int) []float32 {
	rest := slices.DeleteFunc(slices.Clone(tables), func(t int) bool { return t == table })
	return s.joined(table, &rest, maxHops)
}

// next returns the edges from a table to some of the rest, and takes those out of the rest.
func (s *Store) next(table int, rest *[]int, hops int) (edges []keys.Edge) {
	if hops == 0 {
		return nil
	}
	for _, e := range s.Edges {
		if e.B.Table == table {
			e.A, e.B = e.B, e.A
		}
		if e.A.Table != table {
			continue
		}
		if at := slices.Index(*rest, e.B.Table); at >= 0 {
			*rest, edges = slices.Delete(*rest, at, at+1), append(edges, e)
		}
	}
	return edges
}

// reach visits the tables that joined reads.
func (s *Store) reach(table int, rest *[]int, hops int, visit func(table int)) {
	for _, e := range s.next(table, rest, hops) {
		visit(e.B.Table)
		s.reach(e.B.Table, rest, hops-1, visit)
	}
}

func (s *Store) joined(table int, rest *[]int, hops int) (tuples []float32) {
	for _, e := range s.next(table, rest, hops) {
		further := s.joined(e.B.Table, rest, hops-1)
		if further == nil && e.B.IsIdentity() {
			continue
		}
		if tuples == nil {
			tuples = make([]float32, len(e.A.KeyOf))
		}
		sums := sumByKey(e.B, further)
		for row, key := range e.A.KeyOf {
			tuples[row] = min(max(tuples[row], 1)*max(sums[key], 1), maxJoined)
		}
	}
	return tuples
}

// sumByKey adds up a number for each row, or with nil the rows, by a link's keys.
func sumByKey(l *keys.Link, byRow []float32) []float32 {
	sums := make([]float32, len(l.Fanout))
	if byRow == nil {
		for key, rows := range l.Fanout {
			sums[key] = float32(rows)
		}
		return sums
	}
	for row, key := range l.KeyOf {
		sums[key] = min(sums[key]+byRow[row], maxJoined)
	}
	sums[0] = 0
	return sums
}
