package plan

import (
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

func (p *Plan) reset(q *logic.Query, extrapolate bool) {
	p.Query, p.Extrapolate, p.flattened, p.FiltersAfterJoin = q, extrapolate, false, false
	p.Nodes, p.Arcs, p.Blocks, p.Trees = p.Nodes[:0], p.Arcs[:0], p.Blocks[:0], p.Trees[:0]
	p.Filters, p.Conjuncts, p.Factors, p.LeftKeys = p.Filters[:0], p.Conjuncts[:0], p.Factors[:0], p.LeftKeys[:0]
	p.Residuals, p.Guesses, p.Groups, p.Disjunctive = p.Residuals[:0], p.Guesses[:0], p.Groups[:0], p.Disjunctive[:0]
}

func (p *Plan) addNode(n Node) int {
	n.FirstArc, n.Filter, n.AfterJoin, n.Tree = None, None, None, None
	p.Nodes = append(p.Nodes, n)
	return len(p.Nodes) - 1
}

func (p *Plan) addHub(d *catalog.Domain, block int, keepsNull bool) int {
	return p.addNode(Node{Domain: d, Regions: &d.Regions, Block: block, KeepsNull: keepsNull})
}

func (p *Plan) connect(a, b int, link *catalog.Link, block int) {
	for _, ends := range [2][2]int{{a, b}, {b, a}} {
		from := &p.Nodes[ends[0]]
		p.Arcs = append(p.Arcs, Arc{To: ends[1], Next: from.FirstArc, Link: link, Block: block})
		from.FirstArc = len(p.Arcs) - 1
		from.Degree++
	}
}

// ensureHub is HubOf, but adds a hub that keeps NULL where there is none.
func (p *Plan) ensureHub(node int, link *catalog.Link) int {
	hub := p.HubOf(node, link)
	if hub == None {
		hub = p.addHub(link.Domain, p.Nodes[node].Block, true)
		p.connect(node, hub, link, None)
	}
	return hub
}

// site returns where a column is priced by itself.
func (p *Plan) site(c logic.Col) Site {
	node := int(p.NodeOf[c.Rel])
	if c.Column.Link != nil {
		node = p.ensureHub(node, c.Column.Link)
	}
	return Site{c, node}
}

// addConjunct adds a conjunct to the filter in slot, making the filter if need be.
func (p *Plan) addConjunct(slot *int, node int, a Conjunct) {
	f := &p.Filters[p.ensureFilter(slot, node)]
	a.Next, f.FirstConjunct = f.FirstConjunct, len(p.Conjuncts)
	f.Rels |= 1 << a.Rel
	p.Conjuncts = append(p.Conjuncts, a)
}

func (p *Plan) ensureFilter(slot *int, node int) int {
	if *slot == None {
		*slot = len(p.Filters)
		p.Filters = append(p.Filters, Filter{Node: node, FirstConjunct: None})
	}
	return *slot
}

// findTrees labels the connected parts, and lists those that hang from no block's Root.
func (p *Plan) findTrees() {
	for n := range p.Nodes {
		if node := &p.Nodes[n]; node.Tree == None && node.Block != None {
			tree := len(p.Trees)
			p.Trees = append(p.Trees, Tree{Block: node.Block, First: n})
			p.label(n, tree)
			if root := p.Blocks[node.Block].Root; root != None && p.Nodes[root].Tree == tree {
				p.Trees[tree].Block = None
			}
		}
	}
}

func (p *Plan) label(n, tree int) {
	p.Nodes[n].Tree = tree
	for a := p.Nodes[n].FirstArc; a != None; a = p.Arcs[a].Next {
		if arc := &p.Arcs[a]; arc.Block == None && p.Nodes[arc.To].Tree == None {
			p.label(arc.To, tree)
		}
	}
}
