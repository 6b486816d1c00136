package plan

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// key is a pair of links by which a block can join its left side.
type key struct {
	leftRel, rightRel int
	left, right       *catalog.Link
}

// attachBlocks hangs each block from its left side, by the widest key that its equalities give.
func (b *builder) attachBlocks() {
	for i := range b.clauses {
		if c := &b.clauses[i]; c.role == attachment && !c.rels.Within(b.rels) {
			c.a, c.b = b.standIn(c.a), b.standIn(c.b)
			c.rels = c.a.Set() | c.b.Set()
		}
	}
	for _, i := range b.order {
		j := &b.joins[i]
		if j.block == None {
			continue
		}
		around := b.blockAround(j.All())
		b.weakenNotIn(j)
		if k := b.widestKey(j); k.left != nil {
			b.attachByKey(j.block, k)
		} else {
			b.attachLoosely(j, around)
		}
		for i := range b.clauses {
			if c := &b.clauses[i]; c.role == attachment && c.block == j.block && b.Blocks[j.block].Root != None && b.isGiven(c) {
				c.role = settled
			}
		}
		block := &b.Blocks[j.block]
		block.AfterJoin = block.Kind != algebra.Left && b.Nodes[b.leftTable(j.block)].Block != around
		b.FiltersAfterJoin = b.FiltersAfterJoin || block.AfterJoin
	}
}

// standIn returns a column that the sub-plan has and that is equal to c, or else c.
func (b *builder) standIn(c logic.Col) logic.Col {
	for _, m := range b.members {
		if !b.rels.Has(c.Rel) && b.rels.Has(m.Rel) && b.equals(c, m.Col) {
			return m.Col
		}
	}
	return c
}

// weakenNotIn takes a correlated NOT IN for an anti join.
func (b *builder) weakenNotIn(j *join) {
	reaching := 0
	for i := range b.clauses {
		if c := &b.clauses[i]; c.block == j.block && c.rels&j.Left != 0 {
			reaching++
		}
	}
	if j.Kind == algebra.NotIn && reaching > 1 {
		b.Blocks[j.block].Kind = algebra.Anti
	}
}

// leftTable returns the table node by which a block hangs.
func (b *builder) leftTable(block int) int {
	parent := b.Blocks[block].Parent
	for a := b.Nodes[parent].FirstArc; b.Nodes[parent].Table == nil && a != None; a = b.Arcs[a].Next {
		if b.Arcs[a].Link == b.Blocks[block].LeftKey {
			return b.Arcs[a].To
		}
	}
	return parent
}

func (b *builder) widestKey(j *join) (best key) {
	for _, rightRel := range b.ranked {
		if int(b.blockOf[rightRel]) != j.block {
			continue
		}
		for _, right := range b.Query.Rels[rightRel].Table.Links {
			for _, leftRel := range b.ranked {
				if !j.Left.Has(leftRel) {
					continue
				}
				for _, left := range b.Query.Rels[leftRel].Table.Links {
					if k := (key{leftRel, rightRel, left, right}); left.Domain == right.Domain && b.better(j.block, k, best) && b.gives(j.block, k) {
						best = k
					}
				}
			}
		}
	}
	return best
}

func (b *builder) better(block int, k, than key) bool {
	switch {
	case than.left == nil:
		return true
	case len(k.left.Columns) != len(than.left.Columns):
		return len(k.left.Columns) > len(than.left.Columns)
	case k.left.Domain != than.left.Domain:
		return k.left.Domain.Total > than.left.Domain.Total
	case b.filtersLeft(block, k.leftRel) != b.filtersLeft(block, than.leftRel):
		return b.filtersLeft(block, k.leftRel)
	}
	// Of several tables with the same key, the one with most rows a key sees it as the join does.
	return k.left.Table.Total > than.left.Table.Total
}

// filtersLeft reports whether a block's ON has a condition on one table of its left side.
func (b *builder) filtersLeft(block, rel int) bool {
	return slices.ContainsFunc(b.clauses, func(c clause) bool { return c.role == leftFilter && c.block == block && c.rels == 1<<rel })
}

// gives reports whether a block's equalities match every column of a key.
func (b *builder) gives(block int, k key) bool {
positions:
	for at := range k.left.Columns {
		for i := range b.clauses {
			if b.matchesAt(&b.clauses[i], block, k, at) {
				continue positions
			}
		}
		return false
	}
	return true
}

func (b *builder) matchesAt(c *clause, block int, k key, at int) bool {
	return c.role == attachment && c.block == block &&
		b.equals(c.a, logic.Col{Column: k.left.Columns[at], Rel: k.leftRel}) &&
		b.equals(c.b, logic.Col{Column: k.right.Columns[at], Rel: k.rightRel})
}

func (b *builder) attachByKey(block int, k key) {
	left, right := int(b.NodeOf[k.leftRel]), int(b.NodeOf[k.rightRel])
	filtered := false
	for i := range b.clauses {
		c := &b.clauses[i]
		for at := range k.left.Columns {
			if b.matchesAt(c, block, k, at) {
				c.role = settled
			}
		}
		if c.block == block && c.role == guess && b.asksForOther(c, k) {
			c.role, c.rests = leftFilter, c.rels
		}
		filtered = filtered || c.role == leftFilter && c.block == block
	}
	var parent int
	if filtered {
		parent = b.addHub(k.left.Domain, None, true)
		b.connect(left, parent, k.left, block)
	} else {
		parent = b.ensureHub(left, k.left)
	}
	joins := b.HubOf(right, k.right) != None
	root := b.ensureHub(right, k.right)
	// NOT IN must learn whether the subquery has a NULL.
	b.Nodes[root].KeepsNull = b.Blocks[block].Kind == algebra.NotIn && (!joins || b.Nodes[root].KeepsNull)
	b.connect(parent, root, nil, block)
	b.Nodes[right].HasFactors = true
	if len(k.left.Columns) == 1 {
		b.ensureFilter(&b.Nodes[root].Filter, root) // for the left side's filter on the key
	}
	at := &b.Blocks[block]
	at.Parent, at.Root, at.LeftKey, at.RightTable = parent, root, k.left, right
}

// asksForOther reports whether a clause of a subquery asks for a row of the same table and
// key that differs in a column. That turns on the left row's key having two values there.
func (b *builder) asksForOther(c *clause, k key) bool {
	cond, kind := &b.Query.Conds[c.cond], b.Blocks[c.block].Kind
	return cond.Kind == logic.Columns && cond.Op == schema.NotEqual && c.a.Column == c.b.Column && k.left == k.right &&
		c.rels == 1<<k.leftRel|1<<k.rightRel && (kind == algebra.Semi || kind == algebra.Anti) && c.a.Column.HasVariety(k.left)
}

// attachLoosely hangs a block that has no key from a table of its left side.
func (b *builder) attachLoosely(j *join, around int) {
	block := &b.Blocks[j.block]
	for _, rel := range b.ranked {
		if j.Left.Has(rel) && (block.Parent == None || int(b.blockOf[rel]) == around && b.Nodes[block.Parent].Block != around) {
			block.Parent = int(b.NodeOf[rel])
		}
	}
	for i := range b.clauses {
		if c := &b.clauses[i]; c.role == attachment && c.block == j.block && c.rels.Within(b.rels) && block.MatchShare == 0 {
			left, right := c.a.Column, c.b.Column
			values := float64(max(1, right.Frozen.Distinct))
			block.Parent = int(b.NodeOf[c.a.Rel])
			block.MatchShare = left.NotNull() * min(1, values/float64(max(1, left.Frozen.Distinct)))
			block.RowsPerValue = max(1, right.Table.Total*right.NotNull()/values)
		}
	}
	b.Nodes[block.Parent].HasFactors = true
}
