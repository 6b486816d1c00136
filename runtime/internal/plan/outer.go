package plan

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

// join is an outer, semi or anti join as the plan takes it.
type join struct {
	algebra.Join
	block int  // None if it became an inner join, or the sub-plan lacks a side
	full  bool // it keeps the unmatched rows of both sides
	// unmatched marks the second half of a FULL join: an anti join whose right
	// side is still there for later conditions, all NULL.
	unmatched bool
}

// simplifyJoins weakens each outer join whose NULL rows a condition above it
// rejects, takes one half of each FULL join that is left, and makes the blocks.
// It returns the number of such FULL joins.
func (b *builder) simplifyJoins(halves uint64) (met int) {
	b.joins, b.order = b.joins[:0], b.order[:0]
	for i, j := range b.Query.Joins {
		if b.inner>>i&1 == 1 {
			j.Kind = algebra.Inner
		}
		b.joins, b.order = append(b.joins, join{Join: j, block: None}), append(b.order, i)
	}
	slices.SortStableFunc(b.order, func(x, y int) int { return b.joins[y].All().Count() - b.joins[x].All().Count() })
	clear(b.blockOf[:len(b.Query.Rels)])
	b.addBlock(algebra.Inner, b.rels)
	for _, i := range b.order {
		j := &b.joins[i]
		b.weaken(i)
		present := j.Left&b.rels != 0 && j.Right&b.rels != 0
		if j.Kind == algebra.Full {
			j.Kind, j.full = algebra.Left, true
			switch {
			case !present:
			case b.blockAround(j.All()) != 0:
				b.flattened = true
			default:
				if halves>>met&1 == 1 {
					j.Kind, j.Left, j.Right, j.unmatched = algebra.Anti, j.Right, j.Left, true
				}
				met++
			}
		}
		if j.Kind != algebra.Inner && present {
			j.block = b.addBlock(j.Kind, j.Right&b.rels)
		}
	}
	return met
}

// Joins returns the joins of a query that was built whole. Unless it has a FULL
// join, whose halves may differ in this, the outer joins are weakened.
func (s *Set) Joins() []algebra.Join {
	joins := slices.Clone(s.builder.Query.Joins)
	if !slices.ContainsFunc(s.builder.joins, func(j join) bool { return j.full }) {
		for i, j := range s.builder.joins {
			joins[i] = j.Join
		}
	}
	return joins
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (b *builder) addBlock(kind algebra.JoinKind, rels algebra.Rels) int {
	block := len(b.Blocks)
	b.Blocks = append(b.Blocks, Block{Kind: kind, Rels: rels, Parent: None, Root: None, RightTable: None, LeftFilter: None})
	for ; rels != 0; rels &= rels - 1 {
		b.blockOf[rels.First()] = int8(block)
	}
	return block
}

// blockAround returns the innermost block whose join has all of rels on its right.
func (b *builder) blockAround(rels algebra.Rels) int {
	block := 0
	for i := range b.joins {
		if j := &b.joins[i]; j.block > block && rels.Within(j.Right) {
			block = j.block
		}
	}
	return block
}

// weaken drops from join i the NULL rows that no condition above it lets through.
func (b *builder) weaken(i int) {
	j := &b.joins[i]
	if j.Kind != algebra.Left && j.Kind != algebra.Full {
		return
	}
	var needed algebra.Rels
	for _, c := range b.sources {
		if b.filtersOutput(c, i) {
			needed |= b.Query.Conds[c.Cond].Strict
		}
	}
	switch left, right := needed&j.Left != 0, needed&j.Right != 0; {
	case right && (left || j.Kind == algebra.Left):
		j.Kind = algebra.Inner
	case right:
		j.Kind, j.Left, j.Right = algebra.Left, j.Right, j.Left
	case left:
		j.Kind = algebra.Left
	}
}

// filtersOutput reports whether the rows of join i that fail a clause make no difference to the result.
func (b *builder) filtersOutput(c logic.Clause, i int) bool {
	if !b.isAbove(c, i) {
		return false
	}
	if c.Join < 0 {
		return true
	}
	switch k := &b.joins[c.Join]; k.Kind {
	case algebra.Inner, algebra.Semi:
		return true
	case algebra.Left, algebra.Anti:
		return b.joins[i].All().Within(k.Right) && (!k.full || k.block != None)
	case algebra.NotIn: // NULL passes only an empty subquery
		return b.joins[i].All().Within(k.Left)
	default:
		return false
	}
}

func (b *builder) isAbove(c logic.Clause, i int) bool {
	return c.Join != i && b.joins[i].All().Within(c.Scope)
}

// nullsBelow returns the tables that are always NULL where a clause applies, and
// those that it must wait for an outer join to filter, which the sub-plan lacks.
func (b *builder) nullsBelow(c logic.Clause) (null, waiting algebra.Rels) {
	for i := range b.joins {
		switch j := &b.joins[i]; {
		case !b.isAbove(c, i):
		case j.unmatched:
			null |= j.Right
		case j.block == None && j.full:
			waiting |= j.All()
		case j.block == None && j.Kind == algebra.Left:
			waiting |= j.Right
		}
	}
	return null, waiting
}

// resolve picks, of a coalesced column, the alternative that is there.
func (b *builder) resolve(c logic.Col, null algebra.Rels) logic.Col {
	best := c
	for c.Else != 0 {
		c = b.Query.Fallbacks[c.Else-1]
		if b.rels.Has(c.Rel) && !null.Has(c.Rel) &&
			(!b.rels.Has(best.Rel) || null.Has(best.Rel) || b.blockOf[c.Rel] < b.blockOf[best.Rel]) {
			best = c
		}
	}
	best.Else = 0
	return best
}
