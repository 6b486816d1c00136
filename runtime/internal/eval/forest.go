package eval

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// forest is a plan's trees with fixed roots, and the products that their sub-plans share.
type forest struct {
	nodes   []rooted
	bundles []bundle
	loose   []uint32 // bundles that wait to be paired
}

// rooted is a node's place in its tree.
type rooted struct {
	parent   int
	below    algebra.Rels // the tables of its subtree
	filtered algebra.Rels // the tables whose conjuncts its filter has

	// Its bundles. With k arms away from the root, the halves have about 2^(k/2)
	// products each, and every sub-plan that meets here is a pair of those.
	own, rows, arms uint32
	halves          [2]uint32
}

func (n *rooted) filters(rels algebra.Rels) bool { return n.filtered&rels != 0 }

// bundle is some factors of a node's product.
type bundle struct {
	kind          bundleKind
	node          int
	first, second uint32
	rels          algebra.Rels // the tables whose presence in a sub-plan it depends on
}

type bundleKind uint8

const (
	ownBundle  bundleKind = iota // what applies to the node itself
	rowsBundle                   // the bundle first, times the regions' sizes
	armBundle                    // the message that comes back along the arc first
	pairBundle                   // the bundles first and second
)

// noBundle is the index of a bundle without factors.
const noBundle = 0

func (f *forest) root(b *bind.Binding) {
	p := b.Plan
	f.nodes, f.bundles = slices.Grow(f.nodes[:0], len(p.Nodes))[:len(p.Nodes)], f.bundles[:0]
	f.add(pairBundle, plan.None, noBundle, noBundle, 0)
	for tree := range p.Trees {
		start := b.Roots[tree]
		for n := range p.Nodes { // most sub-plans meet where most joins do
			if p.Nodes[n].Tree == tree && p.Nodes[n].Degree > p.Nodes[start].Degree {
				start = n
			}
		}
		f.descend(p, start, plan.None)
	}
}

func (f *forest) descend(p *plan.Plan, node, parent int) {
	from, n, mark := &p.Nodes[node], &f.nodes[node], len(f.loose)
	*n = rooted{parent: parent, below: from.Rels}
	if from.Filter != plan.None {
		n.filtered = p.Filters[from.Filter].Rels
	}
	own := from.Rels
	for a := from.FirstArc; a != plan.None; a = p.Arcs[a].Next {
		to := p.Arcs[a].To
		if from.Table == nil && n.filtered != 0 { // a key weighs by its rows in the tables that are there
			own |= p.Nodes[to].Rels
		}
		if to != parent {
			f.descend(p, to, node)
			n.below |= f.nodes[to].below
			rels := f.nodes[to].below | f.bundles[f.nodes[to].own].rels
			f.loose = append(f.loose, f.add(armBundle, node, uint32(a), noBundle, rels))
		}
	}
	n.own = f.add(ownBundle, node, noBundle, noBundle, own)
	n.rows = f.add(rowsBundle, node, n.own, noBundle, own)
	n.halves[0], n.halves[1] = f.halve(f.loose[mark:])
	n.arms, f.loose = f.pair(n.halves[0], n.halves[1]), f.loose[:mark]
}

// halve returns one bundle for each half of some.
func (f *forest) halve(bundles []uint32) (first, second uint32) {
	switch len(bundles) {
	case 0:
		return noBundle, noBundle
	case 1:
		return bundles[0], noBundle
	}
	return f.pair(f.halve(bundles[:len(bundles)/2])), f.pair(f.halve(bundles[len(bundles)/2:]))
}

func (f *forest) pair(first, second uint32) uint32 {
	if second == noBundle {
		return first
	}
	return f.add(pairBundle, plan.None, first, second, f.bundles[first].rels|f.bundles[second].rels)
}

func (f *forest) add(kind bundleKind, node int, first, second uint32, rels algebra.Rels) uint32 {
	f.bundles = append(f.bundles, bundle{})
	b := &f.bundles[len(f.bundles)-1]
	b.kind, b.node, b.first, b.second, b.rels = kind, node, first, second, rels
	return uint32(len(f.bundles) - 1)
}

// top climbs from one of a sub-plan's tables to the last node that the
// sub-plan needs. It returns nil if the tables are in several trees.
func (f *forest) top(node int, rels algebra.Rels) *rooted {
	n := &f.nodes[node]
	for n.parent != plan.None && (!rels.Within(n.below) || f.nodes[n.parent].filters(rels)) {
		n = &f.nodes[n.parent]
	}
	if !rels.Within(n.below) {
		return nil
	}
	return n
}
