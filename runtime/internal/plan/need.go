package plan

import (
	"cmp"
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
)

// A sub-plan's own plan is mostly a subtree of a wider one, and can use its messages.
// But some choices turn on which tables are there: where a filter on equal columns is
// priced, what closes a cycle, what a block hangs from. Each such choice is a Need.

// Need says which sub-plans are planned as their part of a wider plan is: those that
// have no table of If, and those that have all of Of or, with Any, one.
type Need struct {
	If, Of algebra.Rels
	Any    bool
}

// Lacking returns tables that a sub-plan lacks, and that a plan must lack too
// before it can serve it. It returns none if this one meets all its needs.
func (s *Set) Lacking(rels algebra.Rels) algebra.Rels {
	for _, n := range s.Needs {
		switch absent := n.Of &^ rels; {
		case n.If&rels == 0 || absent == 0:
		case !n.Any:
			return absent & -absent
		case absent == n.Of:
			return absent
		}
	}
	return 0
}

func (b *builder) need(having, of algebra.Rels) {
	of &= b.rels
	if of != 0 && (having != of || of.Count() > 1) {
		b.needs = append(b.needs, Need{If: having, Of: of})
	}
}

func (b *builder) needAny(having, of algebra.Rels) {
	b.needs = append(b.needs, Need{If: having, Of: of & b.rels, Any: true})
}

func (b *builder) findNeeds() {
	for i := range b.clauses {
		b.clauseNeeds(&b.clauses[i])
	}
	for _, c := range b.sources {
		if c.Join < 0 && b.Query.Conds[c.Cond].Rels == 0 && b.blockAround(c.Scope) == 0 {
			b.needAny(b.rels, b.rightSideAround(c.Scope))
		}
	}
	for i := range b.joins {
		if j := &b.joins[i]; j.block != None {
			b.blockNeeds(j, j.full || b.uneven>>i&1 == 1)
		}
	}
	for _, pair := range b.leftovers {
		b.need(b.rels, b.members[pair[0]].Set()|b.members[pair[1]].Set())
	}
	for _, m := range b.matches {
		var rels algebra.Rels
		for _, rel := range m.rels[:len(m.shape.Tables)] {
			rels |= 1 << rel
		}
		for _, equal := range b.members { // the shape takes its last column out of their class
			if b.equals(equal.Col, m.col(m.shape.Closing.Left)) {
				rels |= equal.Set()
			}
		}
		b.need(b.rels, rels)
	}
	for n := range b.Nodes {
		b.nodeNeeds(n)
	}
}

func (b *builder) clauseNeeds(c *clause) {
	cond := &b.Query.Conds[c.cond]
	if cond.A.Else != 0 || cond.B.Else != 0 {
		b.need(b.rels, cond.Rels)
	}
	switch c.role {
	case equality:
		if b.same[c.a.Rel] == b.same[c.b.Rel] {
			b.need(c.rels, c.rels)
		}
	case absorbed:
	case settled:
		if c.rests != 0 {
			b.need(b.Blocks[c.block].Rels, c.rests)
		}
	case tableFilter, afterFilter:
		if c.role == afterFilter {
			b.need(b.rels&^b.mainRels(), c.rels)
		}
		if cond.Single {
			b.placementNeeds(c, cond.Strict != 0)
		}
	case attachment, leftFilter, residual, guess:
		if c.block == 0 {
			b.need(b.rels, c.rels)
		} else {
			b.need(b.Blocks[c.block].Rels, c.rels)
		}
	}
}

// mainRels returns the tables of block 0 that are in no other.
func (b *builder) mainRels() (rels algebra.Rels) {
	for _, rel := range b.ranked {
		if b.blockOf[rel] == 0 {
			rels |= 1 << rel
		}
	}
	return rels
}

// placementNeeds keeps a filter on one of some equal columns where it is.
func (b *builder) placementNeeds(c *clause, strict bool) {
	priced, joined := b.pricedAs(c.a)
	if !joined {
		return
	}
	class, hub := b.classOf(priced.Rel, priced.Column), None
	if priced.Column.KeyDomain() != nil {
		hub = b.HubOf(int(b.NodeOf[priced.Rel]), priced.Column.Link)
	}
	var tables algebra.Rels
	anyKey, oneHub := false, hub != None
	for _, m := range b.members {
		if m.class == class && b.rels.Has(m.Rel) {
			isKey := m.Column.KeyDomain() != nil
			tables, anyKey = tables|m.Set(), anyKey || isKey
			oneHub = oneHub && isKey && b.HubOf(int(b.NodeOf[m.Rel]), m.Column.Link) == hub
		}
	}
	switch {
	case oneHub:
	case anyKey: // the choice turns on which of the keys are joined on
		for rel := range tables.Each() {
			tables |= b.neighbours(int(b.NodeOf[rel]))
		}
		b.need(c.rels, tables)
	default:
		b.need(c.rels, priced.Set())
	}
	if !strict { // alone, the table keeps its NULLs
		b.needAny(c.rels, tables&^c.rels)
	}
}

// neighbours returns the tables that share a hub with a table, or that meet at a hub.
func (b *builder) neighbours(node int) (rels algebra.Rels) {
	for a := b.Nodes[node].FirstArc; a != None; a = b.Arcs[a].Next {
		switch arc := &b.Arcs[a]; {
		case arc.Block != None:
		case b.Nodes[node].Table != nil:
			rels |= b.neighbours(arc.To)
		default:
			rels |= b.Nodes[arc.To].Rels
		}
	}
	return rels
}

// blockNeeds lets a sub-plan have all of a block's own tables or none. With everywhere,
// the join also decides how sub-plans without its right side are planned.
func (b *builder) blockNeeds(j *join, everywhere bool) {
	block := &b.Blocks[j.block]
	var own algebra.Rels
	for rel := range block.Rels.Each() {
		if int(b.blockOf[rel]) == j.block {
			own |= 1 << rel
		}
	}
	b.needAny(block.Rels, j.Left)
	b.need(block.Rels, own)
	left := b.Nodes[b.leftTable(j.block)].Rels
	if everywhere || block.Root == None {
		b.need(b.rels, own|left)
	}
	if block.AfterJoin {
		b.need(b.rels&^b.mainRels(), own)
	}
	parent := &b.Nodes[block.Parent]
	if parent.Table != nil || parent.Block != 0 || b.spare {
		b.need(own, left)
	}
	b.needAny(own, b.listLeftKeys(j, block))
	for _, node := range [2]*Node{parent, &b.Nodes[b.NodeOf[left.First()]]} {
		if node.Filter != None && (node == parent || block.LeftFilter != None) {
			b.need(own, b.Filters[node.Filter].Rels)
		}
	}
}

// listLeftKeys lists the keys of a block's left side that meet at its parent, in the
// order in which widestKey prefers them, and returns their tables.
func (b *builder) listLeftKeys(j *join, block *Block) (rels algebra.Rels) {
	parent := &b.Nodes[block.Parent]
	block.FirstKey = len(b.LeftKeys)
	for a := parent.FirstArc; a != None && parent.Table == nil; a = b.Arcs[a].Next {
		if arc := &b.Arcs[a]; arc.Link != nil && b.Nodes[arc.To].Rels&j.Left != 0 {
			b.LeftKeys, rels = append(b.LeftKeys, TableKey{b.Nodes[arc.To].Rels.First(), arc.Link}), rels|b.Nodes[arc.To].Rels
		}
	}
	block.EndKey = len(b.LeftKeys)
	slices.SortFunc(b.LeftKeys[block.FirstKey:], func(x, y TableKey) int {
		return cmp.Or(cmp.Compare(y.Link.Table.Total, x.Link.Table.Total), int(b.rank[x.Rel]-b.rank[y.Rel]))
	})
	return rels
}

func (b *builder) nodeNeeds(index int) {
	n := &b.Nodes[index]
	if n.Table == nil {
		if n.Domain.HasOverlaps {
			tables := b.neighbours(index)
			b.need(tables, tables)
		}
		return
	}
	if n.Rels.Count() > 1 {
		b.need(n.Rels, n.Rels)
	}
	if slices.Contains(b.Disjunctive, index) {
		b.need(b.rels, n.Rels)
	}
	for _, key := range n.Table.Frozen.Unique {
		if len(key.Columns) > 1 {
			b.need(n.Rels, b.filtersOn(index, key.Columns))
		}
	}
}

// filtersOn returns the tables whose conjuncts are on some columns of a node, if each of those may have one.
func (b *builder) filtersOn(node int, columns []uint32) (rels algebra.Rels) {
	for _, i := range columns {
		at := node
		if link := b.Nodes[node].Table.Columns[i].Link; link != nil {
			at = b.HubOf(node, link)
		}
		if at == None || b.Nodes[at].Filter == None {
			return 0
		}
		rels |= b.Filters[b.Nodes[at].Filter].Rels
	}
	return rels
}
