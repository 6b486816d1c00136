// Package algebra has the terms of relational algebra that the compiler, the
// runtime, the SQL reader and the protocol share: sets of tables, and joins of them.
package algebra

import (
	"iter"
	"math/bits"
)

// MaxRels is the most tables in a set, which is one word.
const MaxRels = 64

// Rels is a set of tables: bit i stands for the i-th of a query or a graph.
type Rels uint64

// FirstN returns the set of the tables 0 to n-1.
func FirstN(n int) Rels { return 1<<n - 1 }

// Has reports whether a table is in the set.
func (s Rels) Has(rel int) bool { return s>>rel&1 != 0 }

// Within reports whether s is a subset of t.
func (s Rels) Within(t Rels) bool { return s&^t == 0 }

// First returns the lowest table of a set that is not empty.
func (s Rels) First() int { return bits.TrailingZeros64(uint64(s)) }

// Count returns the number of tables.
func (s Rels) Count() int { return bits.OnesCount64(uint64(s)) }

// Each yields the tables, from the lowest.
func (s Rels) Each() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0 && yield(rest.First()); rest &= rest - 1 {
		}
	}
}

// JoinKind says which rows a join returns.
type JoinKind uint8

// The kinds of join, in the order of runtime.JoinKind.
const (
	Inner JoinKind = iota
	Left
	Right
	Full
	Semi
	Anti
	NotIn // Anti, with the NULL rule of NOT IN
)

// String returns the kind's name in a plan.
func (k JoinKind) String() string {
	return [...]string{"join", "left join", "right join", "full join", "semi join", "anti join", "not in"}[k]
}

// Join is a join of two sets of tables. Each side holds all tables of the joins nested in it.
type Join struct {
	Kind        JoinKind
	Left, Right Rels
}

// All returns the tables of both sides.
func (j Join) All() Rels { return j.Left | j.Right }

// Spans reports whether a set has tables of both sides.
func (j Join) Spans(rels Rels) bool { return j.Left&rels != 0 && j.Right&rels != 0 }

// Inside reports whether j is nested in one side of outer.
func (j Join) Inside(outer Join) bool {
	return j.All().Within(outer.Left) || j.All().Within(outer.Right)
}
