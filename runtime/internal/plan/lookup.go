package plan

import (
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

// findLookups marks the blocks in which a left row and the constants fix one row of every table.
func (b *builder) findLookups() {
	for block := len(b.Blocks) - 1; block > 0; block-- { // a block comes before those in it
		var fixed algebra.Rels
		for inner := block + 1; inner < len(b.Blocks); inner++ {
			if in := &b.Blocks[inner]; in.Rels.Within(b.Blocks[block].Rels) && (in.Lookup || in.Kind != algebra.Left) {
				fixed |= in.Rels
			}
		}
		for again := true; again; {
			again = false
			for rel := range (b.Blocks[block].Rels &^ fixed).Each() {
				if int(b.blockOf[rel]) == block && b.isFixed(rel, fixed) {
					fixed, again = fixed|1<<rel, true
				}
			}
		}
		b.Blocks[block].Lookup = fixed == b.Blocks[block].Rels
	}
	// A later outer join may hang from one of a block's tables, and its rows then pass through that block.
	for block := 1; block < len(b.Blocks); block++ {
		for at := block; at > 0 && b.Blocks[block].Kind == algebra.Left && !b.Blocks[block].Lookup; at = b.Nodes[b.leftTable(at)].Block {
			b.Blocks[at].Lookup = false
		}
	}
}

// isFixed reports whether each column of some unique key of a table has one value for a left row.
func (b *builder) isFixed(rel int, fixed algebra.Rels) bool {
	table := b.Query.Rels[rel].Table
	return slices.ContainsFunc(table.Frozen.Unique, func(key *fbs.UniqueKeyT) bool {
		return !slices.ContainsFunc(key.Columns, func(i uint32) bool { return !b.hasOneValue(logic.Col{Column: &table.Columns[i], Rel: rel}, fixed) })
	})
}

func (b *builder) hasOneValue(col logic.Col, fixed algebra.Rels) bool {
	for i := range b.clauses {
		c := &b.clauses[i]
		joins := c.b.Column != nil && (c.role == attachment || c.role == settled)
		if c.block == int(b.blockOf[col.Rel]) && (joins && b.equals(c.b, col) || b.isPin(c) && b.equals(c.a, col)) {
			return true
		}
	}
	return slices.ContainsFunc(b.members, func(m member) bool { return fixed.Has(m.Rel) && b.equals(m.Col, col) })
}
