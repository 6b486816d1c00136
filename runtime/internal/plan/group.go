package plan

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

// placeGroups finds what the query's groups differ in. A unique key stands for
// its table's rows, a link's columns for its hub's keys, and whatever those
// determine is left out.
func (b *builder) placeGroups() {
	b.Grouped = b.Query.Grouped && b.whole
	if !b.Grouped {
		return
	}
	null, _ := b.nullsBelow(logic.Clause{Scope: b.rels, Join: None})
	b.grouped = b.grouped[:0]
	for _, c := range b.Query.Groups {
		c = b.resolve(c, null)
		if !null.Has(c.Rel) && !b.isGrouped(c) {
			c, _ = b.pricedAs(c)
			b.grouped = append(b.grouped, c)
		}
	}
	// The largest tables come first: a row of one fixes the rows that it refers to.
	var fixed algebra.Rels
	for _, rel := range slices.Backward(b.ranked) {
		if node := int(b.NodeOf[rel]); !fixed.Has(rel) && b.groupsByRow(rel) {
			fixed |= b.fixedBy(node, None)
			b.Groups = slices.DeleteFunc(b.Groups, func(g Group) bool { return b.Nodes[g.Table].Rels.Within(fixed) })
			b.Groups = append(b.Groups, Group{Site{Node: node}, node})
		}
	}
	for _, rel := range b.ranked {
		if fixed.Has(rel) {
			for i := range b.Query.Rels[rel].Table.Columns {
				b.ungroup(logic.Col{Column: &b.Query.Rels[rel].Table.Columns[i], Rel: rel})
			}
		}
	}
	b.groupByKeys()
	for _, c := range b.grouped {
		b.Groups = append(b.Groups, Group{b.site(c), int(b.NodeOf[c.Rel])})
	}
	for i := range b.Groups {
		b.moveBeside(&b.Groups[i])
	}
	b.findDeterminant()
}

// moveBeside moves a group that is alone on its table to an equal column of another
// group's table, where the dependence of the two is known.
func (b *builder) moveBeside(g *Group) {
	c := g.Col
	if t := b.Nodes[g.Node].Table; c.Column == nil && t != nil {
		if key := slices.IndexFunc(t.Links, func(l *catalog.Link) bool { return l.Identity && len(l.Columns) == 1 }); key >= 0 {
			c = logic.Col{Column: t.Links[key].Columns[0], Rel: b.Nodes[g.Node].Rels.First()}
		}
	}
	class := b.classOf(c.Rel, c.Column)
	if class == None || slices.ContainsFunc(b.Groups, func(x Group) bool { return x != *g && x.Table == g.Table }) {
		return
	}
	for _, m := range b.members {
		node := int(b.NodeOf[m.Rel])
		if m.class == class && node != g.Table && m.Column.KeyDomain() != nil && slices.ContainsFunc(b.Groups, func(x Group) bool { return x.Table == node }) {
			*g = Group{b.site(m.Col), node}
			return
		}
	}
}

func (b *builder) findDeterminant() {
	var tables algebra.Rels
	for _, g := range b.Groups {
		tables |= b.Nodes[g.Table].Rels
	}
	b.Determinant = None
	for _, rel := range b.ranked {
		if node := int(b.NodeOf[rel]); b.blockOf[rel] == 0 && tables.Within(b.fixedBy(node, None)) {
			b.Determinant = node
			return
		}
	}
}

func (b *builder) isGrouped(c logic.Col) bool {
	return slices.ContainsFunc(b.grouped, func(g logic.Col) bool { return b.equals(g, c) })
}

func (b *builder) ungroup(c logic.Col) {
	b.grouped = slices.DeleteFunc(b.grouped, func(g logic.Col) bool { return b.equals(g, c) })
}

// groupsByRow reports whether a unique key of a table is among the grouping columns.
func (b *builder) groupsByRow(rel int) bool {
	t := b.Query.Rels[rel].Table
keys:
	for _, key := range t.Frozen.Unique {
		for _, i := range key.Columns {
			if !b.isGrouped(logic.Col{Column: &t.Columns[i], Rel: rel}) {
				continue keys
			}
		}
		return true
	}
	return false
}

// fixedBy returns the tables of which one row of a node joins at most one row.
func (b *builder) fixedBy(node, except int) algebra.Rels {
	rels := b.Nodes[node].Rels
	for a := b.Nodes[node].FirstArc; a != None; a = b.Arcs[a].Next {
		if arc := &b.Arcs[a]; a != except && (b.Nodes[arc.To].Table == nil || arc.Link.Identity) {
			rels |= b.fixedBy(arc.To, a^1)
		}
	}
	return rels
}

// groupByKeys replaces the columns of each composite key, none of them NULL, with its hub.
func (b *builder) groupByKeys() {
	for _, rel := range b.ranked {
		var widest *catalog.Link
		for _, l := range b.Query.Rels[rel].Table.Links {
			apart := func(c *catalog.Column) bool {
				return c.Frozen.Nulls > 0 || !b.isGrouped(logic.Col{Column: c, Rel: rel})
			}
			if len(l.Columns) > 1 && !slices.ContainsFunc(l.Columns, apart) && (widest == nil || len(l.Columns) > len(widest.Columns)) {
				widest = l
			}
		}
		if widest != nil {
			node := int(b.NodeOf[rel])
			b.Groups = append(b.Groups, Group{Site{Node: b.ensureHub(node, widest)}, node})
			for _, c := range widest.Columns {
				b.ungroup(logic.Col{Column: c, Rel: rel})
			}
		}
	}
}
