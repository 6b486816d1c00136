package eval

import (
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// A search starts afresh once it keeps more than these.
const (
	maxKeptElements = 1 << 21
	maxKeptProducts = 1 << 16
)

// sharing computes each product that sub-plans have in common once.
type sharing struct {
	shared  Evaluator
	forest  *forest // that the evaluator is set to
	bundles bundles
	memo    memo
}

func (s *sharing) forget() {
	s.forest, s.shared.top = nil, 0
	s.memo.reset()
}

// subtree returns the rows of a sub-plan whose last node is top.
func (s *sharing) subtree(f *forest, top *rooted, rels algebra.Rels) float64 {
	if s.shared.top > maxKeptElements || s.memo.used > maxKeptProducts {
		s.forget()
	}
	if s.forest != f {
		s.forest = f
		s.shared.use(f.binding)
	}
	rows, left, right := s.product(top.rows, rels), s.product(top.halves[0], rels), s.product(top.halves[1], rels)
	return kernel.Dot3(rows.data, left.data, right.data) * rows.scale * left.scale * right.scale * f.binding.Blocks[0].Selectivity
}

// neutral is the product of no factors, for a node of any width.
var neutral = start(catalog.MaxRegions)

// product returns a bundle's product in a sub-plan. The caller must not change it.
func (s *sharing) product(index uint32, rels algebra.Rels) *product {
	b := &s.bundles.all[index]
	rels &= b.rels
	switch {
	case b.kind >= armBundle:
		if rels == 0 {
			return &neutral
		}
	case rels&s.forest.nodes[b.node].adjacent != 0:
		rels = s.typical(b, rels)
	}
	if found := s.memo.slot(index, rels); found.epoch == s.memo.epoch {
		return found.product
	}
	v := s.compute(index, rels)
	s.memo.put(index, rels, v)
	return v
}

// typical returns one set for all the sub-plans that give a bundle of a hub the same product.
// Unless it is keyed, the tables that meet there count only by being two, and as the blocks' left keys.
func (s *sharing) typical(b *bundle, rels algebra.Rels) algebra.Rels {
	e, n := &s.shared, &s.forest.nodes[b.node]
	if n.keyed {
		return rels
	}
	present := rels & n.adjacent
	if b.kind != blockBundle && present&(present-1) == 0 {
		return rels
	}
	typical := rels | n.adjacent
	for i := n.own + 1; i < n.rows; i++ {
		block := &e.p.Blocks[e.p.Arcs[s.bundles.all[i].first].Block]
		if block.Rels&rels == 0 {
			continue
		}
		for _, key := range e.p.LeftKeys[block.FirstKey:block.EndKey] {
			if rels.Has(key.Rel) {
				break
			}
			typical &^= 1 << key.Rel
		}
	}
	return typical
}

func (s *sharing) compute(index uint32, rels algebra.Rels) *product {
	switch b := &s.bundles.all[index]; b.kind {
	case ownBundle:
		v, n := s.own(b.node, rels), &s.forest.nodes[b.node]
		for i := index + 1; i < n.rows; i++ {
			if s.bundles.all[i].rels&n.blocks&rels != 0 {
				v = s.both(v, s.product(i, rels))
			}
		}
		return v
	case rowsBundle:
		v := s.memo.clone(s.product(b.first, rels))
		s.shared.multiply(v, s.shared.p.Nodes[b.node].Regions.Sizes, 1<<32)
		return v
	case blockBundle:
		e, v := &s.shared, s.unit(b.node)
		e.without = ^rels
		e.crossBlock(v, b.node, int(b.first), counting)
		e.without = 0
		return v
	case armBundle:
		return s.message(b.node, &s.shared.p.Arcs[b.first], rels)
	default:
		return s.both(s.product(b.first, rels), s.product(b.second, rels))
	}
}

func (s *sharing) unit(node int) *product {
	v := s.memo.clone(&neutral)
	v.data = v.data[:len(s.shared.p.Nodes[node].Regions.Sizes)]
	return v
}

// both returns the product of two, which may be one of them.
func (s *sharing) both(a, b *product) *product {
	if b.state != unit && a.state == unit || a == &neutral {
		a, b = b, a
	}
	if b.state == unit && b.scale == 1 {
		return a
	}
	v := s.memo.clone(a)
	v.scale = min(v.scale*b.scale, maxRows)
	if b.state != unit {
		v.steps += b.steps
		s.shared.multiply(v, b.data, b.bound)
	}
	return v
}

// own returns what applies to a node itself in a sub-plan.
func (s *sharing) own(node int, rels algebra.Rels) *product {
	e, place, v := &s.shared, &s.forest.nodes[node], s.unit(node)
	n, mark := &e.p.Nodes[node], e.mark()
	if !place.filtered.Within(rels) {
		e.replace(n.Filter, e.store.Vary(n.Filter, bind.Change{Without: ^rels}))
	}
	if n.Table != nil {
		v.scale = e.p.Query.Rels[n.Rels.First()].Scale
	} else {
		if n.Filter == plan.None || !e.p.Resized || !e.filterAt(n.Filter).ListsKeys() {
			v.scale = e.b.KeyGrowth(n.Domain)
		}
		if s.joins(node, rels) {
			e.multiply(v, n.Domain.Joinable, 1)
		}
	}
	e.without = ^rels
	e.own(v, node, counting)
	e.without = 0
	e.undo(mark)
	return v
}

// joins reports whether a hub joins tables of a sub-plan, and is not just there for its filter or its blocks.
func (s *sharing) joins(hub int, rels algebra.Rels) bool {
	present := rels & s.forest.nodes[hub].adjacent
	return present == 0 || !present.Within(s.shared.p.Nodes[s.shared.p.NodeOf[present.First()]].Rels)
}

// message returns what a sub-plan sends to a node, against an arc.
func (s *sharing) message(node int, arc *plan.Arc, rels algebra.Rels) *product {
	e, n := &s.shared, &s.forest.nodes[arc.To]
	toTable := e.p.Nodes[node].Table != nil
	if rels&n.below == 0 && (!toTable || rels&n.filtered == 0) {
		return &neutral
	}
	v := s.memo.clone(s.both(s.product(n.own, rels), s.product(n.arms, rels)))
	v.scale /= e.b.KeyGrowth(arc.Link.Domain)
	switch {
	case toTable:
		e.down(v, arc.Link, nil)
	case v.state == unit:
		v.data, v.bound, v.state = arc.Link.Fanouts, arc.Link.MaxFanout, borrowed
	default:
		e.up(v, arc.Link, nil)
	}
	return v
}
