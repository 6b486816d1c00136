package eval

import (
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// mode says what a product holds for a row.
type mode uint8

const (
	// counting is the number of tuples that the row joins.
	counting mode = 0
	// existing is the chance that it joins any.
	existing mode = 1
	// matching leaves out what is filtered only after an outer join.
	matching mode = 2
)

// gather returns a node's product over all its arcs but one.
func (e *Evaluator) gather(node, except int, m mode) product {
	n := &e.p.Nodes[node]
	v := start(len(n.Regions.Sizes))
	if n.Table == nil && !n.KeepsNull {
		v.data, v.state = n.Domain.Joinable, borrowed
	}
	e.absorb(&v, node, except, m)
	return v
}

// absorb multiplies v by a node's filters, and by the messages on all its arcs
// but one. What needs no matrix comes first, so that regions it empties need no message.
func (e *Evaluator) absorb(v *product, node, except int, m mode) {
	p := e.p
	e.own(v, node, m)
	waiting := false
	for a := p.Nodes[node].FirstArc; a != plan.None && v.scale > 0; a = p.Arcs[a].Next {
		switch arc := &p.Arcs[a]; {
		case a == except || a == e.cut:
		case arc.Block == plan.None && arc.Link.Identity:
			e.crossIdentity(v, a, m)
		default:
			waiting = true
		}
	}
	for a := p.Nodes[node].FirstArc; waiting && a != plan.None && v.scale > 0; a = p.Arcs[a].Next {
		switch arc := &p.Arcs[a]; {
		case a == except || a == e.cut:
		case arc.Block != plan.None:
			e.crossBlock(v, node, a, m)
		case arc.Link.Identity:
		case p.Nodes[node].Table != nil:
			e.fromHub(v, a, m)
		case m&existing != 0:
			e.anyFromTable(v, a, e.asker(except), m)
		default:
			e.fromTable(v, a, m)
		}
	}
}

// own multiplies v by what applies to a node itself.
func (e *Evaluator) own(v *product, node int, m mode) {
	n := &e.p.Nodes[node]
	if n.Filter != plan.None {
		e.filter(v, n, e.filterAt(n.Filter), m)
	}
	if n.AfterJoin != plan.None && m&matching == 0 {
		e.filter(v, n, e.filterAt(n.AfterJoin), m)
	}
	if e.closes(n) {
		e.multiply(v, e.stratum, 1)
	}
	if e.b.HasFactors(n) {
		e.factors(v, node, m)
	}
}

func (e *Evaluator) factors(v *product, node int, m mode) {
	for i := range e.p.Factors {
		if f := &e.p.Factors[i]; f.Node == node {
			e.multiply(v, f.Vector, coding.MaxFactor)
			v.scale *= f.Scale
		}
	}
	for i := range e.b.Uniques {
		if unique := &e.b.Uniques[i]; unique.Node == node {
			keys := start(len(v.data))
			e.box(&keys, &e.p.Nodes[node], &unique.Box)
			v.scale *= min(1, unique.Most/max(1, e.sum(&keys, node)))
		}
	}
	for i := range e.p.Blocks {
		switch b := &e.p.Blocks[i]; {
		case b.RightTable == node:
			v.scale *= e.b.Blocks[i].Selectivity
		case b.Parent == node && b.Root == plan.None:
			e.crossKeyless(v, i, m)
		}
	}
}

// crossIdentity absorbs the other end of a link between a table and the hub that has its regions.
func (e *Evaluator) crossIdentity(v *product, a int, m mode) {
	to, width := &e.p.Nodes[e.p.Arcs[a].To], len(v.data)
	e.resize(v, len(to.Regions.Sizes))
	if to.Table != nil && !e.masksKeys(to) {
		e.multiply(v, to.Table.Ones, 1) // the keys that the table lacks
	}
	e.absorb(v, e.p.Arcs[a].To, a^1, m)
	e.resize(v, width)
}

// masksKeys reports whether a table's leaf will set the elements past its regions to zero.
func (e *Evaluator) masksKeys(n *plan.Node) bool {
	return n.Filter != plan.None && len(e.filterAt(n.Filter).Terms) > 0 && !e.filterAt(n.Filter).Split
}

// fromTable multiplies a hub's product by the tuples that a key has through a table.
func (e *Evaluator) fromTable(v *product, a int, m mode) {
	arc := &e.p.Arcs[a]
	if to := &e.p.Nodes[arc.To]; to.Degree == 1 && e.isPlain(to) {
		e.multiply(v, arc.Link.Fanouts, arc.Link.MaxFanout)
		return
	}
	rows := e.gather(arc.To, a^1, m)
	e.up(&rows, arc.Link, wanted(v))
	e.combine(v, &rows)
}

// fromHub multiplies a table's product by the tuples that a row has through a hub.
func (e *Evaluator) fromHub(v *product, a int, m mode) {
	arc := &e.p.Arcs[a]
	hub := &e.p.Nodes[arc.To]
	if e.isPlain(hub) && hub.KeepsNull && hub.Degree == 1 {
		return
	}
	if e.isPlain(hub) && !hub.KeepsNull && hub.Degree == 2 && m&existing == 0 && arc.Link.Paired != nil {
		other := &e.p.Arcs[hub.FirstArc]
		if hub.FirstArc == a^1 {
			other = &e.p.Arcs[other.Next]
		}
		if to := &e.p.Nodes[other.To]; other.Block == plan.None && to.Degree == 1 && e.isPlain(to) {
			e.multiply(v, arc.Link.Paired[other.Link.InDomain], other.Link.MaxFanout)
			return
		}
	}
	keys := e.gather(arc.To, a^1, m)
	e.down(&keys, arc.Link, wanted(v))
	e.combine(v, &keys)
}

// wanted returns a vector that is zero in the regions that need no message, or nil.
func wanted(v *product) []float32 {
	if v.state != owned {
		return nil
	}
	return v.data
}

// up turns a table's product into its message to a hub.
func (e *Evaluator) up(v *product, l *catalog.Link, want []float32) {
	if l.Identity {
		e.multiply(v, l.Table.Ones, 1)
		e.resize(v, len(l.Domain.Sizes))
		return
	}
	out := e.take(len(l.Domain.Sizes))
	l.Up.Apply(out, v.data, want, e.masks[:])
	v.data, v.state, v.bound = out, owned, v.bound*l.MaxFanout
	e.keepInRange(v)
}

// down turns a hub's product into its message to a table.
func (e *Evaluator) down(v *product, l *catalog.Link, want []float32) {
	if l.Identity {
		e.resize(v, len(l.Table.Sizes))
		return
	}
	out := e.take(len(l.Table.Sizes))
	l.Down.Apply(out, v.data, want, e.masks[:])
	v.data, v.state = out, owned
}

// asker returns the link whose rows ask, across an arc, what their keys match.
func (e *Evaluator) asker(a int) *catalog.Link {
	switch {
	case a == plan.None:
		return nil
	case e.p.Arcs[a].Link == nil:
		return e.leftKey(&e.p.Blocks[e.p.Arcs[a].Block], ^e.without).Link
	}
	return e.p.Arcs[a].Link
}

// leftKey returns the key by which a block joins its left side, in a sub-plan of some tables.
func (e *Evaluator) leftKey(b *plan.Block, rels algebra.Rels) plan.TableKey {
	for _, key := range e.p.LeftKeys[b.FirstKey:b.EndKey] {
		if rels.Has(key.Rel) {
			return key
		}
	}
	return plan.TableKey{Link: b.LeftKey}
}
