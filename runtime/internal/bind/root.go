package bind

import "github.com/glue-cardest/glue/runtime/internal/plan"

// selective is the share of a node's rows below which most of its regions are likely to be empty.
const selective = 0.02

// chooseRoots starts each tree at a selective node, whose empty regions need no
// message. Without one, it starts where the matrices are crossed at least cost.
func (b *Binding) chooseRoots() {
	b.Roots = resize(b.Roots, len(b.Plan.Trees))
	for t := range b.Plan.Trees {
		tree := &b.Plan.Trees[t]
		if tree.Block == plan.None {
			continue
		}
		best, least := tree.First, selective
		for n := range b.Plan.Nodes {
			if node := &b.Plan.Nodes[n]; node.Tree == t && node.Filter != plan.None && b.Filters[node.Filter].Share < least {
				best, least = n, b.Filters[node.Filter].Share
			}
		}
		if least == selective {
			best, _ = b.cheapest(tree.First, plan.None)
		}
		b.Roots[t] = best
	}
}

// cheapest returns the best root at or beyond a node, and its cost less that of the node as the root.
func (b *Binding) cheapest(node, except int) (best int, least float32) {
	best = node
	for a := b.Plan.Nodes[node].FirstArc; a != plan.None; a = b.Plan.Arcs[a].Next {
		if arc := &b.Plan.Arcs[a]; a != except && arc.Block == plan.None {
			root, cost := b.cheapest(arc.To, a^1)
			cost += b.crossing(node, a^1) - b.crossing(arc.To, a)
			if cost < least {
				best, least = root, cost
			}
		}
	}
	return best, least
}

// crossing returns the cost of a node's message, which an arc leads to it to fetch.
func (b *Binding) crossing(from, a int) float32 {
	n, link := &b.Plan.Nodes[from], b.Plan.Arcs[a].Link
	switch {
	case link.Identity || b.isFrozen(from, a^1):
		return 0
	case n.Table != nil:
		return link.Up.Cost()
	}
	return link.Down.Cost()
}

// isFrozen reports whether a node's message along one of its arcs is in the model as it is.
func (b *Binding) isFrozen(node, along int) bool {
	n := &b.Plan.Nodes[node]
	if !b.isPlain(n) || n.Degree > 2 || n.Table != nil && n.Degree > 1 {
		return false
	}
	for a := n.FirstArc; a != plan.None; a = b.Plan.Arcs[a].Next {
		if a != along && (b.Plan.Arcs[a].Block != plan.None || !b.isFrozen(b.Plan.Arcs[a].To, a^1)) {
			return false
		}
	}
	return true
}
