package bind

import (
	"math"

	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/plan"
	"github.com/glue-cardest/glue/schema"
)

// Unique bounds the rows of a table whose filters list values for all columns of a unique key.
type Unique struct {
	Node int
	Box  // those filters
	Most float64
}

// bindUniques finds the tables whose filters list values for every column of a composite unique key.
func (b *Binding) bindUniques() {
	b.Uniques, b.hasUnique = b.Uniques[:0], 0
	if !b.Plan.CompositeKeys {
		return
	}
	for n := range b.Plan.Nodes {
		if t := b.Plan.Nodes[n].Table; t != nil {
			for _, key := range t.Frozen.Unique {
				if len(key.Columns) > 1 && b.addUnique(n, key.Columns) {
					break
				}
			}
		}
	}
}

func (b *Binding) addUnique(node int, key []uint32) bool {
	most := 1.0
	b.store.pending = b.store.pending[:0]
	for _, i := range key {
		column := &b.Plan.Nodes[node].Table.Columns[i]
		c := b.constraintOn(node, column)
		if c == nil {
			return false
		}
		most *= countValues(c)
		if !(most < column.Table.Total) { // it would bound nothing
			return false
		}
		b.store.pending = append(b.store.pending, Constraint{Column: column, Set: c.Set})
	}
	b.Uniques = append(b.Uniques, Unique{Node: node, Box: b.store.seal(1), Most: most})
	b.hasUnique |= b.Plan.Nodes[node].Rels
	return true
}

// constraintOn returns the constraint on a table's column, wherever it is priced, or nil.
func (b *Binding) constraintOn(node int, column *catalog.Column) *Constraint {
	if column.Link != nil {
		node = b.Plan.HubOf(node, column.Link)
	}
	if node == plan.None || b.Plan.Nodes[node].Filter == plan.None {
		return nil
	}
	return b.Filters[b.Plan.Nodes[node].Filter].Find(column)
}

// countValues returns how many values a constraint allows, or infinity. Neighbours
// in a list of integers or dates have become one range.
func countValues(c *Constraint) (n float64) {
	for _, v := range c.Set.Intervals {
		switch discrete := c.Column.Type == schema.Integer || c.Column.Type == schema.Date; {
		case v.IsPoint():
			n++
		case discrete && v.Lo.Key > 0 && v.Hi.Side != valueset.Top:
			n += float64(v.Hi.Key - v.Lo.Key)
		default:
			return math.Inf(1)
		}
	}
	if c.Set.Null {
		return math.Inf(1)
	}
	return n
}
