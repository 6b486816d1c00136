package plan

import (
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// keyDomain returns the domain of which a column is a whole key, or nil.
func keyDomain(c *catalog.Column) *catalog.Domain {
	if c.Placement != fbs.PlacementKey {
		return nil
	}
	return c.Link.Domain
}

// placeFilters gives each filter to the node that prices it.
func (b *builder) placeFilters() {
	for i := range b.clauses {
		if c := &b.clauses[i]; c.role == onFilter || c.role == postFilter {
			b.placeFilter(c)
		}
	}
	for m := range b.members {
		if b.members[m].self {
			b.rejectNull(b.members[m].Col)
		}
	}
	for i := range b.matches {
		// A cycle's rate is measured among the rows that have a value to close on.
		if c := b.matches[i].col(b.matches[i].shape.Closing.Right); keyDomain(c.Column) == nil || !b.joinsOn(c) {
			b.rejectNull(c)
		}
	}
	for i := range b.clauses {
		switch c := &b.clauses[i]; {
		case !c.rels.Within(b.rels):
		case c.role == gate:
			b.placeGate(c)
		case c.role == attachment:
			b.Guesses = append(b.Guesses, Guess{Cond: None, A: c.a, B: c.b, Block: c.block})
		case c.role == guess:
			b.Guesses = append(b.Guesses, Guess{Cond: c.cond, Block: c.block})
		}
	}
}

func (b *builder) rejectNull(c logic.Col) {
	if c.Column.Frozen.Nulls > 0 && c.Column.Placement != fbs.PlacementExcluded {
		at := b.site(c).Node
		b.addAtom(&b.Nodes[at].On, at, Atom{Cond: None, Column: c.Column, Rel: c.Rel, Joined: true})
	}
}

func (b *builder) placeFilter(c *clause) {
	atom := Atom{Cond: c.cond, Rel: c.rels.First()}
	at := int(b.NodeOf[atom.Rel])
	if b.Query.Conds[c.cond].Single {
		col := c.a
		col, atom.Joined = b.pricedAs(col)
		at, atom.Column = b.site(col).Node, col.Column
		if own := int(b.NodeOf[atom.Rel]); col != c.a && c.role == onFilter && b.hasCompound(c.rels) {
			b.addAtom(&b.Nodes[own].On, own, Atom{Cond: c.cond, Column: c.a.Column, Rel: atom.Rel, Elsewhere: true})
		}
		if atom.Joined && (!b.meetAt(col, at) || b.Query.Conds[c.cond].Strict == 0) {
			b.Separable = false // a sub-plan may price it on another node, or let its NULLs through
		}
	} else if c.role == onFilter && c.block == 0 {
		b.branchOut(at, &b.Query.Conds[c.cond])
	}
	if c.role == postFilter {
		b.Posted = true
		b.addAtom(&b.Nodes[at].Post, at, atom)
	} else {
		b.addAtom(&b.Nodes[at].On, at, atom)
	}
}

func (b *builder) hasCompound(rel algebra.Rels) bool {
	return slices.ContainsFunc(b.clauses, func(c clause) bool { return c.rels == rel && isJunction(&b.Query.Conds[c.cond]) })
}

// meetAt reports whether all columns of a class are keys of one hub.
func (b *builder) meetAt(c logic.Col, hub int) bool {
	class := b.classOf(c.Rel, c.Column)
	return !slices.ContainsFunc(b.members, func(m member) bool {
		return m.class == class && b.rels.Has(m.Rel) && (keyDomain(m.Column) == nil || b.HubOf(int(b.NodeOf[m.Rel]), m.Column.Link) != hub)
	})
}

// branchOut makes room on a table's hubs for what a condition on several columns asks of them.
func (b *builder) branchOut(node int, c *logic.Cond) {
	if isJunction(c) {
		for _, operand := range b.Query.OperandsOf(c) {
			b.branchOut(node, &b.Query.Conds[operand])
		}
	} else if c.Single && c.A.Column.Link != nil && c.A.Column.Table == b.Nodes[node].Table {
		hub := b.ensureHub(node, c.A.Column.Link)
		b.ensureFilter(&b.Nodes[hub].On, hub)
		b.Separable = false
		if !slices.Contains(b.Branching, node) && len(b.Branching) < maxBranching {
			b.Branching = append(b.Branching, node)
		}
	}
}

// maxBranching bounds the tables whose boxes each take a pass over the query, since those multiply.
const maxBranching = 2

// pricedAs returns the one column of c's class on which the class's filters are
// priced, and whether c is equal to any other. A whole key is best, then a
// column of the smallest table, whose regions are the finest.
func (b *builder) pricedAs(c logic.Col) (logic.Col, bool) {
	c.Rel = int(b.same[c.Rel])
	class := b.classOf(c.Rel, c.Column)
	if class == None {
		return c, false
	}
	best, bestScore, members := c, 0, 0
	for m := range b.members {
		x := &b.members[m]
		if x.class != class || !b.rels.Has(x.Rel) {
			continue
		}
		unjoined := keyDomain(x.Column) == nil || !b.joinsOn(x.Col)
		score := count(x.detached || x.Column.Placement == fbs.PlacementExcluded)<<2 | count(keyDomain(x.Column) == nil)<<1 | count(unjoined)
		score = (score<<6|int(b.rank[x.Rel]))<<16 | x.Column.Index
		members++
		if members == 1 || score < bestScore {
			best, bestScore = x.Col, score
		}
	}
	if best.Column.Placement == fbs.PlacementExcluded {
		best = c
	}
	return best, members > 1
}

func (b *builder) joinsOn(c logic.Col) bool {
	hub := b.HubOf(int(b.NodeOf[c.Rel]), c.Column.Link)
	return hub != None && !b.Nodes[hub].KeepsNull
}

// placeGate prices an ON condition on the left side by region if it is on the
// table that the block hangs from, given that table's own filter.
func (b *builder) placeGate(c *clause) {
	block := &b.Blocks[c.block]
	left := b.leftTable(c.block)
	if cond := &b.Query.Conds[c.cond]; !c.rels.Within(b.Nodes[left].Rels) || cond.Kind == logic.Columns {
		b.Guesses = append(b.Guesses, Guess{Cond: c.cond, Block: c.block, Gate: true})
		return
	}
	if on := b.Nodes[left].On; block.Gate == None && on != None {
		for a := b.Filters[on].FirstAtom; a != None; a = b.Atoms[a].Next {
			b.addAtom(&block.Gate, left, b.Atoms[a])
		}
	}
	atom := Atom{Cond: c.cond, Rel: c.rels.First()}
	if b.Query.Conds[c.cond].Single {
		atom.Column = c.a.Column
	}
	b.addAtom(&block.Gate, left, atom)
}

// placeResiduals lists the comparisons that no hub enforces.
func (b *builder) placeResiduals() {
	for _, pair := range b.leftovers {
		b.addResidual(b.members[pair[0]].Col, schema.Equal, b.members[pair[1]].Col, None)
	}
	for i := range b.clauses {
		if c := &b.clauses[i]; c.role == residual {
			c.a.Rel, c.b.Rel = int(b.same[c.a.Rel]), int(b.same[c.b.Rel])
			b.addResidual(c.a, b.Query.Conds[c.cond].Op, c.b, c.cond)
		}
	}
	b.addFactors()
}

func (b *builder) addResidual(x logic.Col, op schema.Op, y logic.Col, cond int) {
	if op != schema.Equal && b.equals(x, y) {
		if op != schema.LessOrEqual && op != schema.GreaterOrEqual {
			b.Blocks[0].Never = true
		} else {
			b.rejectNull(x)
		}
		b.Separable = false
		return
	}
	if block := int(b.blockOf[x.Rel]); block != 0 || x.Column.Histogram == nil || y.Column.Histogram == nil {
		b.Guesses = append(b.Guesses, Guess{Cond: cond, A: x, B: y, Block: block})
		return
	}
	// The values of A are cut into slices, which is the more exact the fewer they are.
	if p, q := x.Column.Frozen.Distinct, y.Column.Frozen.Distinct; q < p || q == p && b.rank[y.Rel] < b.rank[x.Rel] {
		x, op, y = y, op.Flip(), x
	}
	r := Residual{A: b.site(x), B: b.site(y), Op: op}
	r.Cycle = op <= schema.NotEqual && keyDomain(x.Column) != nil && keyDomain(x.Column) == keyDomain(y.Column)
	b.ensureFilter(&b.Nodes[r.A.Node].On, r.A.Node)
	b.ensureFilter(&b.Nodes[r.B.Node].On, r.B.Node)
	b.Residuals = append(b.Residuals, r)
	if last := &b.Residuals[len(b.Residuals)-1]; op != schema.Equal {
		last.Measured = b.matchShape(last)
	}
}
