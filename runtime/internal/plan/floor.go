package plan

import (
	"math/bits"
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

// An outer join has at least the rows of its inner join. Mostly the two are the
// same sum, with the unmatched rows added to one. But an inner join can use what
// an outer one cannot: it moves filters between equal columns, merges two uses of
// one row and closes cycles. Such an outer join is uneven, and the inner join is
// planned too, as its floor.

// maxUneven bounds the outer joins of a query that get a floor. Each doubles the plans.
const maxUneven = 3

// buildFloors plans each set of uneven joins once: a floor makes only later joins inner.
func (s *Set) buildFloors() error {
	s.Floors = s.Floors[:0]
	if len(s.Terms) > 0 { // each has its own
		return nil
	}
	t := s.builder.task
	rest := s.builder.uneven &^ (1<<bits.Len64(t.inner) - 1)
	for room := min(maxUneven, bits.OnesCount64(rest)); room > 0 && bits.OnesCount64(t.inner) < maxUneven; room-- {
		floor := t
		floor.shared = false
		floor.inner |= rest & -rest
		rest &= rest - 1
		if err := extend(&s.Floors).build(floor); err != nil {
			return err
		}
	}
	return nil
}

// findUneven notes the uneven joins whose rows, were they inner, would be some of the query's.
func (b *builder) findUneven() {
	for i := range b.joins {
		j := &b.joins[i]
		if j.Kind != algebra.Left || j.block == None || b.blockAround(j.All()) != 0 {
			continue
		}
		underFull := slices.ContainsFunc(b.joins, func(k join) bool { return k.full && k.Spans(b.rels) && j.Inside(k.Join) })
		if !underFull && b.isUneven(j) {
			b.uneven |= 1 << i
		}
	}
}

func (b *builder) isUneven(j *join) bool {
	block := &b.Blocks[j.block]
	if block.Root == None || block.LeftKey.Domain.HasOverlaps || len(b.leftovers)+len(b.matches) > 0 {
		return true
	}
	for i := range b.clauses {
		c := &b.clauses[i]
		switch {
		case c.block == j.block && (c.role == attachment || c.role == leftFilter || c.role == guess):
			return true
		case c.block == j.block && b.Query.Conds[c.cond].IsJunction(): // only block 0 takes an OR over a key apart
			return true
		case c.block == j.block && c.role == settled && (b.movesFilter(block, c.a) || b.movesFilter(block, c.b) || b.hasTwins(c.a, c.b)):
			return true
		}
	}
	return false
}

// movesFilter reports whether a column of a block's key, or one equal to it, has a
// filter that is priced elsewhere than at the two hubs by which the block joins.
func (b *builder) movesFilter(block *Block, key logic.Col) bool {
	return slices.ContainsFunc(b.clauses, func(c clause) bool {
		if c.role != tableFilter && c.role != afterFilter || !b.Query.Conds[c.cond].Single || !b.equals(c.a, key) {
			return false
		}
		col, _ := b.pricedAs(c.a)
		if col.Column.KeyDomain() == nil {
			return true
		}
		hub := b.HubOf(int(b.NodeOf[col.Rel]), col.Column.Link)
		return hub != block.Parent && hub != block.Root
	})
}

// hasTwins reports whether an equality could make two uses of a table agree on a column of a unique key.
func (b *builder) hasTwins(left, right logic.Col) bool {
	for _, x := range b.ranked {
		table := b.Query.Rels[x].Table
		for _, y := range b.ranked {
			if x == y || b.Query.Rels[y].Table != table {
				continue
			}
			for _, key := range table.Frozen.Unique {
				if slices.ContainsFunc(key.Columns, func(i uint32) bool {
					return b.equals(left, logic.Col{Column: &table.Columns[i], Rel: x}) && b.equals(right, logic.Col{Column: &table.Columns[i], Rel: y})
				}) {
					return true
				}
			}
		}
	}
	return false
}
