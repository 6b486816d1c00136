package bind

import (
	"math"

	"github.com/glue-cardest/glue/fbs"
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
			b.Blocks[node.Block].Growth *= b.hubGrowth(n)
		}
	}
}

func (b *Binding) hubGrowth(hub int) float64 {
	node := &b.Plan.Nodes[hub]
	keys, power := 1.0, 1.0
	for _, r := range b.Plan.Query.Rels {
		for _, l := range r.Table.Links {
			if l.Identity && l.Domain == node.Domain && r.Scale > 0 {
				keys = r.Scale
			}
		}
	}
	for a := node.FirstArc; a != plan.None; a = b.Plan.Arcs[a].Next {
		if b.Plan.Arcs[a].Link != nil {
			power--
		}
	}
	pinned := b.Plan.Blocks[node.Block].Root == hub
	if node.Filter != plan.None {
		for i, c := range b.Filters[node.Filter].Constraints {
			pinned = pinned || c.Column.Placement == fbs.PlacementKey && countValues(&b.Filters[node.Filter].Constraints[i]) < math.Inf(1)
		}
	}
	if pinned {
		power--
	}
	return math.Pow(keys, power)
}
