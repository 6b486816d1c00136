package bind

import (
	"math"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// bindGrowth scales each block with its tables. A hub grows with the table that
// owns it, so that table's new rows bring new keys, not more rows for each key.
func (b *Binding) bindGrowth() {
	if !b.Plan.Resized {
		return
	}
	for n := range b.Plan.Nodes {
		switch node := &b.Plan.Nodes[n]; {
		case node.Block == plan.None:
		case node.Table != nil:
			b.Blocks[node.Block].Growth *= b.Plan.Query.Rels[node.Rels.First()].Scale
		default:
			links := 0
			for a := node.FirstArc; a != plan.None; a = b.Plan.Arcs[a].Next {
				if b.Plan.Arcs[a].Link != nil {
					links++
				}
			}
			fixed := b.Plan.Blocks[node.Block].Root == n || node.Filter != plan.None && b.Filters[node.Filter].ListsKeys()
			if !fixed {
				links--
			}
			b.Blocks[node.Block].Growth *= math.Pow(b.KeyGrowth(node.Domain), float64(-links))
		}
	}
}

// KeyGrowth returns a domain's keys now over those at the build.
func (b *Binding) KeyGrowth(d *catalog.Domain) float64 {
	keys := 1.0
	for i := 0; i < len(b.Plan.Query.Rels) && b.Plan.Resized; i++ {
		r := &b.Plan.Query.Rels[i]
		for _, l := range r.Table.Links {
			if l.Identity && l.Domain == d && r.Scale > 0 {
				keys = r.Scale
			}
		}
	}
	return keys
}

// ListsKeys reports whether a hub's filter lets through a number of keys that does not grow with the domain.
func (f *Filter) ListsKeys() bool {
	return slices.ContainsFunc(f.Constraints, func(c Constraint) bool {
		return c.Column.Placement == fbs.PlacementKey && !c.Grown && countValues(&c) < math.Inf(1)
	})
}
