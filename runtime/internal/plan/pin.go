package plan

import (
	"math"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/catalog"
	"github.com/glue-cardest/glue/schema"
)

// bindPins finds the tables whose filters list values for every column of a composite unique key.
func (p *Plan) bindPins() {
	for n := range p.Nodes {
		if t := p.Nodes[n].Table; t != nil {
			for _, key := range t.Frozen.Unique {
				if len(key.Columns) > 1 && p.pin(n, key.Columns) {
					break
				}
			}
		}
	}
}

func (p *Plan) pin(node int, key []uint32) bool {
	most := 1.0
	p.pending = p.pending[:0]
	for _, i := range key {
		column := &p.Nodes[node].Table.Columns[i]
		c := p.constraintOn(node, column)
		if c == nil {
			return false
		}
		most *= countValues(c)
		if !(most < column.Table.Total) { // it would bound nothing
			return false
		}
		p.pending = append(p.pending, Constraint{Column: column, Set: c.Set})
	}
	p.Pins = append(p.Pins, Pin{Node: node, Box: p.seal(1), Most: most})
	p.Nodes[node].Adorned = true
	return true
}

// constraintOn returns the constraint on a table's column, wherever it is priced, or nil.
func (p *Plan) constraintOn(node int, column *catalog.Column) *Constraint {
	if column.Link != nil {
		node = p.HubOf(node, column.Link)
	}
	if node == None || p.Nodes[node].On == None {
		return nil
	}
	return p.Filters[p.Nodes[node].On].Find(column)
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

// bindGrowth scales each block with its tables. A hub grows with the table that
// owns it, so that table's new rows bring new keys, not more rows for each key.
func (p *Plan) bindGrowth() {
	for n := range p.Nodes {
		switch node := &p.Nodes[n]; {
		case node.Block == None:
		case node.Table != nil:
			p.Blocks[node.Block].Growth *= p.Query.Rels[node.Rels.First()].Scale
		default:
			p.Blocks[node.Block].Growth *= p.hubGrowth(n)
		}
	}
}

func (p *Plan) hubGrowth(hub int) float64 {
	node := &p.Nodes[hub]
	keys, power := 1.0, 1.0
	for _, r := range p.Query.Rels {
		for _, l := range r.Table.Links {
			if l.Identity && l.Domain == node.Domain && r.Scale > 0 {
				keys = r.Scale
			}
		}
	}
	for a := node.FirstArc; a != None; a = p.Arcs[a].Next {
		power -= float64(count(p.Arcs[a].Link != nil))
	}
	pinned := p.Blocks[node.Block].Root == hub
	if node.On != None {
		for i, c := range p.Filters[node.On].Constraints {
			pinned = pinned || c.Column.Placement == fbs.PlacementKey && countValues(&p.Filters[node.On].Constraints[i]) < math.Inf(1)
		}
	}
	return math.Pow(keys, power-float64(count(pinned)))
}
