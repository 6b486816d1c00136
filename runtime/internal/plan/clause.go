package plan

import (
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// role is what a conjunct does in the plan.
type role uint8

const (
	equality    role = iota // joins two tables of one block
	attachment              // joins a block to its left side; A is the left column
	tableFilter             // filters one table
	afterFilter             // filters one table after its outer join
	leftFilter              // is in a join's ON, but on its left side alone
	residual                // compares two of the query's own tables in another way
	guess                   // anything else
	settled                 // is a key of its block's join, or follows from one
	absorbed                // is one end of another's interval
)

// clause is a conjunct with its columns resolved.
type clause struct {
	cond  int
	role  role
	block int
	rels  algebra.Rels
	a, b  logic.Col
	// source is its index among the builder's, or None for an equality that others imply.
	source int
	// rests has the tables whose conditions imply it.
	rests    algebra.Rels
	interval Interval
}

// sortClauses gives a role to each conjunct that bears on the sub-plan.
func (b *builder) sortClauses() {
	b.clauses = b.clauses[:0]
	for i, source := range b.sources {
		cond := &b.Query.Conds[source.Cond]
		if !b.whole && b.Query.Grouped && cond.Kind == logic.Opaque && cond.Rels == 0 {
			continue // it is a HAVING, and a sub-plan has no groups
		}
		null, waiting := b.nullsBelow(source)
		c := clause{cond: source.Cond, source: i, rels: cond.Rels, a: cond.A, b: cond.B}
		switch {
		case cond.Kind == logic.Columns:
			c.a, c.b = b.resolve(c.a, null), b.resolve(c.b, null)
			c.rels = c.a.Set() | c.b.Set()
		case cond.Single:
			c.a = b.resolve(c.a, null)
			c.rels = c.a.Set()
		}
		c.block = b.home(source, c.rels)
		if c.block == None {
			continue
		}
		switch {
		case c.rels&null != 0 && (cond.Strict&null != 0 || cond.Kind == logic.Columns):
			b.Blocks[c.block].Empty = true
		case c.rels != 0 && (c.rels.Within(null) || c.rels.Within(waiting) && cond.Strict == 0):
		default:
			c.role = b.roleOf(&c, cond)
			// An equality may join two of the sub-plan's tables through one that it lacks.
			if c.role <= attachment || c.rels.Within(b.rels) {
				b.clauses = append(b.clauses, c)
			}
		}
	}
}

// home returns the block in which a conjunct applies, or None if it has no part in the sub-plan.
func (b *builder) home(c logic.Clause, rels algebra.Rels) int {
	if c.Join < 0 {
		if rels == 0 && b.rightSideAround(c.Scope)&b.rels == 0 {
			return None
		}
		return b.blockAround(c.Scope)
	}
	switch j := &b.joins[c.Join]; {
	case j.Kind == algebra.Inner, j.Kind == algebra.Semi && rels != 0 && rels.Within(j.Left):
		return b.blockAround(j.All())
	case j.block != None:
		return j.block
	case !j.full && rels != 0 && rels.Within(j.Right):
		return b.blockAround(j.Right)
	}
	return None
}

// rightSideAround returns the innermost right side of a join that has some tables, or else all tables.
func (b *builder) rightSideAround(rels algebra.Rels) algebra.Rels {
	side := b.Query.All()
	for i := range b.joins {
		if j := &b.joins[i]; j.Kind != algebra.Inner && rels.Within(j.Right) {
			side &= j.Right
		}
	}
	return side
}

// side tells where a table is: in the block, nested in it, or outside it.
func (b *builder) side(rel, block int) (own, within bool) {
	if !b.rels.Has(rel) {
		home := b.blockAround(1 << rel)
		return home == block, home >= block
	}
	return int(b.blockOf[rel]) == block, b.Blocks[block].Rels.Has(rel)
}

func (b *builder) roleOf(c *clause, cond *logic.Cond) role {
	if cond.Kind == logic.Columns {
		ownA, withinA := b.side(c.a.Rel, c.block)
		ownB, withinB := b.side(c.b.Rel, c.block)
		equal := cond.Op == schema.Equal && c.a.Column.Type == c.b.Column.Type
		switch {
		case equal && ownA && ownB:
			return equality
		case equal && (ownA && !withinB || ownB && !withinA):
			if ownA {
				c.a, c.b = c.b, c.a
			}
			return attachment
		case ownA && ownB && c.block == 0:
			return residual
		}
	}
	switch within := c.rels & b.Blocks[c.block].Rels; {
	case within == 0 && c.rels != 0:
		return leftFilter
	case c.rels.Count() != 1 || cond.Kind == logic.Columns:
		return guess
	case int(b.blockOf[c.rels.First()]) == c.block:
		return tableFilter
	}
	return afterFilter
}
