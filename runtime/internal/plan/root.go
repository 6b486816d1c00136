package plan

// selective is the share of a node's rows below which most of its regions are likely to be empty.
const selective = 0.02

// chooseRoots starts each tree at a selective node, whose empty regions need no
// message. Without one, it starts where the matrices are crossed at least cost.
func (p *Plan) chooseRoots() {
	for t := range p.Trees {
		tree := &p.Trees[t]
		if tree.Block == None {
			continue
		}
		best, least := tree.First, selective
		for n := range p.Nodes {
			if node := &p.Nodes[n]; node.Tree == t && node.On != None && p.Filters[node.On].Share < least {
				best, least = n, p.Filters[node.On].Share
			}
		}
		if least == selective {
			best, _ = p.cheapest(tree.First, None)
		}
		tree.Root = best
	}
}

// cheapest returns the best root at or beyond a node, and its cost less that of the node as the root.
func (p *Plan) cheapest(node, except int) (best int, least float32) {
	best = node
	for a := p.Nodes[node].FirstArc; a != None; a = p.Arcs[a].Next {
		if arc := &p.Arcs[a]; a != except && arc.Block == None {
			root, cost := p.cheapest(arc.To, a^1)
			cost += p.crossing(node, a^1) - p.crossing(arc.To, a)
			if cost < least {
				best, least = root, cost
			}
		}
	}
	return best, least
}

// crossing returns the cost of a node's message, which an arc leads to it to fetch.
func (p *Plan) crossing(from, a int) float32 {
	n, link := &p.Nodes[from], p.Arcs[a].Link
	switch {
	case link.Identity || p.isFrozen(from, a^1):
		return 0
	case n.Table != nil:
		return link.Up.Cost()
	}
	return link.Down.Cost()
}

// isFrozen reports whether a node's message along one of its arcs is in the model as it is.
func (p *Plan) isFrozen(node, along int) bool {
	n := &p.Nodes[node]
	if !p.IsPlain(n) || n.Degree > 2 || n.Table != nil && n.Degree > 1 {
		return false
	}
	for a := n.FirstArc; a != None; a = p.Arcs[a].Next {
		if a != along && (p.Arcs[a].Block != None || !p.isFrozen(p.Arcs[a].To, a^1)) {
			return false
		}
	}
	return true
}

// IsPlain reports whether a node changes no vector by itself.
func (p *Plan) IsPlain(n *Node) bool {
	return (n.On == None || !p.Filters[n.On].Active) && n.Post == None && n.Mask == nil && !n.Adorned
}
