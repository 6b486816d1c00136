package plan

import (
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// placeFilters gives each filter to the node that prices it.
func (b *builder) placeFilters() {
	for i := range b.clauses {
		if c := &b.clauses[i]; c.role == tableFilter || c.role == afterFilter {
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
		if c := b.matches[i].col(b.matches[i].shape.Closing.Right); c.Column.KeyDomain() == nil || !b.joinsOn(c) {
			b.rejectNull(c)
		}
	}
	for i := range b.clauses {
		switch c := &b.clauses[i]; {
		case !c.rels.Within(b.rels):
		case c.role == leftFilter:
			b.placeLeftFilter(c)
		case c.role == attachment:
			b.Guesses = append(b.Guesses, Guess{Cond: None, A: c.a, B: c.b, Block: c.block})
		case c.role == guess:
			b.Guesses = append(b.Guesses, Guess{Cond: c.cond, A: c.a, B: c.b, Block: c.block, Interval: c.interval})
		}
	}
}

func (b *builder) rejectNull(c logic.Col) {
	if c.Column.Frozen.Nulls > 0 && c.Column.Placement != fbs.PlacementExcluded {
		at := b.site(c).Node
		b.addConjunct(&b.Nodes[at].Filter, at, Conjunct{Cond: None, Column: c.Column, Rel: c.Rel, Joined: true})
	}
}

func (b *builder) placeFilter(c *clause) {
	conjunct := Conjunct{Cond: c.cond, Rel: c.rels.First()}
	at := int(b.NodeOf[conjunct.Rel])
	if b.Query.Conds[c.cond].Single {
		col := c.a
		col, conjunct.Joined = b.pricedAs(col)
		at, conjunct.Column = b.site(col).Node, col.Column
		if own := int(b.NodeOf[conjunct.Rel]); col != c.a && c.role == tableFilter && b.hasCompound(c.rels) {
			b.addConjunct(&b.Nodes[own].Filter, own, Conjunct{Cond: c.cond, Column: c.a.Column, Rel: conjunct.Rel, Implied: true})
		}
	} else if c.role == tableFilter && c.block == 0 {
		b.reserveHubs(at, &b.Query.Conds[c.cond])
	}
	if c.role == afterFilter {
		b.FiltersAfterJoin = true
		b.addConjunct(&b.Nodes[at].AfterJoin, at, conjunct)
	} else {
		b.addConjunct(&b.Nodes[at].Filter, at, conjunct)
	}
}

func (b *builder) hasCompound(rel algebra.Rels) bool {
	return slices.ContainsFunc(b.clauses, func(c clause) bool { return c.rels == rel && b.Query.Conds[c.cond].IsJunction() })
}

// reserveHubs makes room on a table's hubs for what a condition on several columns asks of them.
func (b *builder) reserveHubs(node int, c *logic.Cond) {
	if c.IsJunction() {
		for _, operand := range b.Query.OperandsOf(c) {
			b.reserveHubs(node, &b.Query.Conds[operand])
		}
	} else if c.Single && c.A.Column.Link != nil && c.A.Column.Table == b.Nodes[node].Table {
		hub := b.ensureHub(node, c.A.Column.Link)
		b.ensureFilter(&b.Nodes[hub].Filter, hub)
		if !slices.Contains(b.Disjunctive, node) && len(b.Disjunctive) < maxDisjunctive {
			b.Disjunctive = append(b.Disjunctive, node)
		}
	}
}

// maxDisjunctive bounds the tables whose boxes each take a pass over the query, since those multiply.
const maxDisjunctive = 2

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
		unjoined := x.Column.KeyDomain() == nil || !b.joinsOn(x.Col)
		score := count(x.detached || x.Column.Placement == fbs.PlacementExcluded)<<2 | count(x.Column.KeyDomain() == nil)<<1 | count(unjoined)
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

// placeLeftFilter prices an ON condition on the left side by region if it is on the
// table that the block hangs from, given that table's own filter.
func (b *builder) placeLeftFilter(c *clause) {
	block := &b.Blocks[c.block]
	left := b.leftTable(c.block)
	if cond := &b.Query.Conds[c.cond]; !c.rels.Within(b.Nodes[left].Rels) || cond.Kind == logic.Columns {
		b.Guesses = append(b.Guesses, Guess{Cond: c.cond, Block: c.block, OnLeft: true, Varies: c.rests != 0})
		return
	}
	if on := b.Nodes[left].Filter; block.LeftFilter == None && on != None {
		for a := b.Filters[on].FirstConjunct; a != None; a = b.Conjuncts[a].Next {
			b.addConjunct(&block.LeftFilter, left, b.Conjuncts[a])
		}
	}
	conjunct := Conjunct{Cond: c.cond, Rel: c.rels.First()}
	if b.Query.Conds[c.cond].Single {
		conjunct.Column = c.a.Column
	}
	b.addConjunct(&block.LeftFilter, left, conjunct)
}

// placeResiduals lists the comparisons that no hub enforces.
func (b *builder) placeResiduals() {
	for _, pair := range b.leftovers {
		b.addResidual(b.members[pair[0]].Col, schema.Equal, b.members[pair[1]].Col, None)
	}
	for i := range b.clauses {
		if c := &b.clauses[i]; c.role == residual {
			c.a.Rel, c.b.Rel = int(b.same[c.a.Rel]), int(b.same[c.b.Rel])
			if c.interval.Span != nil {
				b.placeInterval(c)
			} else {
				b.addResidual(c.a, b.Query.Conds[c.cond].Op, c.b, c.cond)
			}
		}
	}
	b.addFactors()
}

func (b *builder) addResidual(x logic.Col, op schema.Op, y logic.Col, cond int) {
	if op != schema.Equal && b.equals(x, y) {
		if op != schema.LessOrEqual && op != schema.GreaterOrEqual {
			b.Blocks[0].Empty = true
		} else {
			b.rejectNull(x)
		}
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
	r.Cycle = op <= schema.NotEqual && x.Column.KeyDomain() != nil && x.Column.KeyDomain() == y.Column.KeyDomain()
	b.ensureFilter(&b.Nodes[r.A.Node].Filter, r.A.Node)
	b.ensureFilter(&b.Nodes[r.B.Node].Filter, r.B.Node)
	b.Residuals = append(b.Residuals, r)
	if last := &b.Residuals[len(b.Residuals)-1]; op != schema.Equal {
		last.Measured = b.matchShape(last)
	}
}
