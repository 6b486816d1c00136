package eval

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// forest is a plan's trees with fixed roots, without its blocks.
type forest struct {
	binding *bind.Binding
	nodes   []rooted
	main    algebra.Rels                  // the tables of block 0
	above   [algebra.MaxRels]algebra.Rels // for each of those, the next table towards the root
}

// rooted is a node's place in its tree.
type rooted struct {
	parent   int
	adjacent algebra.Rels // of a hub: the tables that meet at it
	below    algebra.Rels // the tables of its subtree, and of the blocks that hang there
	filtered algebra.Rels // the tables whose conjuncts its filter has
	blocks   algebra.Rels // the tables of the blocks that hang from it
	// keyed means that what applies to a hub depends on all the tables that meet there,
	// and not just on whether there are two and on the blocks' left keys.
	keyed bool

	// Its bundles. With k arms away from the root, the halves have about 2^(k/2)
	// products each, and every sub-plan that meets here is a pair of those.
	own, rows, arms uint32
	halves          [2]uint32
}

// bundle is some factors of a node's product.
type bundle struct {
	kind          bundleKind
	node          int
	first, second uint32
	rels          algebra.Rels // the tables whose presence in a sub-plan it depends on
}

type bundleKind uint8

const (
	ownBundle   bundleKind = iota // what applies to the node itself, with its blocks
	rowsBundle                    // the bundle first, times the regions' sizes
	blockBundle                   // the message of the block along the arc first
	armBundle                     // the message that comes back along the arc first
	pairBundle                    // the bundles first and second
)

// noBundle is the index of a bundle without factors.
const noBundle = 0

// bundles are the products that the sub-plans of some forests share.
type bundles struct {
	all   []bundle
	loose []uint32 // those that wait to be paired
}

func (bs *bundles) reset() {
	bs.all = bs.all[:0]
	bs.add(pairBundle, plan.None, noBundle, noBundle, 0)
}

// root makes f the forest of a binding.
func (bs *bundles) root(f *forest, b *bind.Binding) {
	p := b.Plan
	f.binding, f.nodes, f.main = b, slices.Grow(f.nodes[:0], len(p.Nodes))[:len(p.Nodes)], 0
	for tree := range p.Trees {
		if p.Trees[tree].Block != 0 {
			continue
		}
		start := b.Roots[tree]
		for n := range p.Nodes { // most sub-plans meet where most joins do
			if p.Nodes[n].Tree == tree && p.Nodes[n].Degree > p.Nodes[start].Degree {
				start = n
			}
		}
		bs.descend(f, start, plan.None)
	}
}

func (bs *bundles) descend(f *forest, node, parent int) {
	p := f.binding.Plan
	from, n := &p.Nodes[node], &f.nodes[node]
	*n = rooted{parent: parent, below: from.Rels}
	f.main |= from.Rels
	for rel := range from.Rels.Each() {
		f.above[rel] = 0
		if parent != plan.None && f.nodes[parent].parent != plan.None {
			f.above[rel] = p.Nodes[f.nodes[parent].parent].Rels
		}
	}
	if from.Filter != plan.None {
		n.filtered = p.Filters[from.Filter].Rels
		n.keyed = from.Table == nil && n.filtered != 0 // a key weighs by its rows in the tables that are there
	}
	mark := len(bs.loose)
	for a := from.FirstArc; a != plan.None; a = p.Arcs[a].Next {
		arc := &p.Arcs[a]
		if arc.Block != plan.None {
			n.blocks |= beyond(p, a)
			root := &p.Nodes[p.Blocks[arc.Block].Root]
			n.keyed = n.keyed || from.Table == nil && root.Filter != plan.None && p.Filters[root.Filter].Rels != 0
			continue
		}
		n.adjacent |= p.Nodes[arc.To].Rels
		if arc.To != parent {
			bs.descend(f, arc.To, node)
			n.below |= f.nodes[arc.To].below
			rels := f.nodes[arc.To].below | bs.all[f.nodes[arc.To].own].rels | bs.all[f.nodes[arc.To].arms].rels
			bs.loose = append(bs.loose, bs.add(armBundle, node, uint32(a), noBundle, rels))
		}
	}
	n.below |= n.blocks
	n.halves[0], n.halves[1] = bs.halve(bs.loose[mark:])
	n.arms, bs.loose = bs.pair(n.halves[0], n.halves[1]), bs.loose[:mark]

	own := from.Rels | n.filtered | n.blocks
	if n.filtered|n.blocks != 0 {
		own |= n.adjacent
	}
	n.own = bs.add(ownBundle, node, noBundle, noBundle, own)
	for a := from.FirstArc; a != plan.None; a = p.Arcs[a].Next { // they follow their node's own
		if p.Arcs[a].Block != plan.None {
			bs.add(blockBundle, node, uint32(a), noBundle, beyond(p, a)|n.adjacent|from.Rels)
		}
	}
	n.rows = bs.add(rowsBundle, node, n.own, noBundle, own)
}

// beyond returns the tables that an arc leads to, near or far.
func beyond(p *plan.Plan, arc int) algebra.Rels {
	to := &p.Nodes[p.Arcs[arc].To]
	rels := to.Rels
	for a := to.FirstArc; a != plan.None; a = p.Arcs[a].Next {
		if a != arc^1 {
			rels |= beyond(p, a)
		}
	}
	return rels
}

// halve returns one bundle for each half of some.
func (bs *bundles) halve(some []uint32) (first, second uint32) {
	switch len(some) {
	case 0:
		return noBundle, noBundle
	case 1:
		return some[0], noBundle
	}
	return bs.pair(bs.halve(some[:len(some)/2])), bs.pair(bs.halve(some[len(some)/2:]))
}

func (bs *bundles) pair(first, second uint32) uint32 {
	if second == noBundle {
		return first
	}
	return bs.add(pairBundle, plan.None, first, second, bs.all[first].rels|bs.all[second].rels)
}

func (bs *bundles) add(kind bundleKind, node int, first, second uint32, rels algebra.Rels) uint32 {
	bs.all = append(bs.all, bundle{kind, node, first, second, rels})
	return uint32(len(bs.all) - 1)
}

// top returns the last node, towards the root, that a sub-plan needs. If the sub-plan
// is no subtree it returns nil, and a table that it lacks on the way between two of its own, if there is one.
func (f *forest) top(rels algebra.Rels) (top *rooted, lacking algebra.Rels) {
	p, main := f.binding.Plan, rels&f.main
	if main == 0 {
		return nil, 0
	}
	// All tables whose parent table is absent must hang from one hub.
	highest := plan.None
	for rel := range main.Each() {
		if f.above[rel]&rels != 0 {
			continue
		}
		node := int(p.NodeOf[rel])
		switch hub := f.nodes[node].parent; {
		case highest == plan.None || highest == node:
			highest = node
		case hub == plan.None || hub != f.nodes[highest].parent:
			return nil, f.between(highest, node, rels)
		}
	}
	top = &f.nodes[highest]
	if top.parent != plan.None && (!rels.Within(top.below) || f.nodes[top.parent].filtered&rels != 0) {
		top = &f.nodes[top.parent]
	}
	if !rels.Within(top.below) {
		return nil, 0
	}
	return top, 0
}

// between returns a table that a sub-plan lacks on the way between two nodes, or none if they are in two trees.
func (f *forest) between(a, b int, rels algebra.Rels) algebra.Rels {
	p := f.binding.Plan
	if p.Nodes[a].Tree != p.Nodes[b].Tree {
		return 0
	}
	both := p.Nodes[a].Rels | p.Nodes[b].Rels
	for _, node := range [2]int{a, b} {
		for !both.Within(f.nodes[node].below) {
			node = f.nodes[node].parent
			if lacking := p.Nodes[node].Rels &^ rels; lacking != 0 {
				return lacking
			}
		}
	}
	return 0
}
