package plan

import (
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// Warnings describes what the plans assume for want of statistics.
func (s *Set) Warnings() []string {
	var all []string
	s.each(func(p *Plan) {
		p.warn(func(text string) {
			if !slices.Contains(all, text) {
				all = append(all, text)
			}
		})
	})
	return all
}

// each visits the plans that give the rows.
func (s *Set) each(visit func(*Plan)) {
	for i := range s.Terms {
		s.Terms[i].each(visit)
	}
	for i := 0; i < len(s.Plans) && len(s.Terms) == 0; i++ {
		visit(&s.Plans[i])
	}
}

// IsMeasured reports whether the model has measured every join of the plans.
func (s *Set) IsMeasured() bool {
	measured := true
	s.each(func(p *Plan) {
		for i := range p.Residuals {
			measured = measured && p.Residuals[i].Op != schema.Equal && !p.isInterval(i)
		}
		for _, g := range p.Guesses {
			measured = measured && g.Cond != None && !isJoin(&p.Query.Conds[g.Cond])
		}
	})
	return measured
}

func isJoin(c *logic.Cond) bool {
	return c.Kind == logic.Columns && c.Op == schema.Equal && c.Rels.Count() > 1
}

// isInterval reports whether a residual and a later one put a column between two of one other table.
func (p *Plan) isInterval(residual int) bool {
	r := &p.Residuals[residual]
	return r.A.Rel != r.B.Rel && r.Span == nil && !r.IsShare() && slices.ContainsFunc(p.Residuals[residual+1:], func(x Residual) bool {
		return x.Span == nil && x.A.Set()|x.B.Set() == r.A.Set()|r.B.Set() && (x.A.Col == r.A.Col || x.A.Col == r.B.Col || x.B.Col == r.A.Col || x.B.Col == r.B.Col)
	})
}

func (p *Plan) warn(say func(string)) {
	q := p.Query
	for _, c := range q.Clauses {
		p.warnOpaque(&q.Conds[c.Cond], say)
	}
	for i, r := range p.Residuals {
		switch {
		case r.Op == schema.Equal:
			say(p.describeEquality(r.A.Col, r.B.Col))
		case p.isInterval(i):
			say(fmt.Sprintf("%s %s %s is priced as independent of the other bound, which is far too many rows for narrow intervals", q.Name(r.A.Col), r.Op, q.Name(r.B.Col)))
		}
	}
	for _, g := range p.Guesses {
		if g.Cond == None {
			say(p.describeEquality(g.A, g.B))
			continue
		}
		switch c := &q.Conds[g.Cond]; {
		case g.Varies || g.Span != nil:
		case c.Kind == logic.Columns && c.Op == schema.Equal:
			say(p.describeEquality(c.A, c.B))
		case c.Kind == logic.Columns:
			say(fmt.Sprintf("%s %s %s is priced from the two columns alone, whatever else is filtered", q.Name(c.A), c.Op, q.Name(c.B)))
		case g.OnLeft && c.Kind != logic.Opaque:
			say("a condition in ON, on a table that is not the join's own left table, is priced as if it were independent of the join")
		case c.IsJunction():
			say("a condition with OR across tables is priced as if its columns were independent")
		}
	}
	if p.flattened {
		say("a FULL join on the nullable side of another join is priced as a LEFT join")
	}
}

func (p *Plan) warnOpaque(c *logic.Cond, say func(string)) {
	switch {
	case c.IsJunction():
		for _, operand := range p.Query.OperandsOf(c) {
			p.warnOpaque(&p.Query.Conds[operand], say)
		}
	case c.Kind != logic.Opaque:
	case c.A.Column != nil && c.A.Column.Placement == fbs.PlacementExcluded:
		say(fmt.Sprintf("the values of %s were excluded from the model; assuming that its filter keeps %.3g of the rows", c.A.Column, c.Selectivity))
	case c.Text != "":
		say(fmt.Sprintf("cannot price %s; assuming that it keeps %s of the rows", c.Text, portion(c.Selectivity)))
	}
}

func portion(share float64) string {
	if share == 1 {
		return "all"
	}
	return fmt.Sprintf("%.3g", share)
}

func (p *Plan) describeEquality(a, b logic.Col) string {
	text := p.Query.Name(a) + " = " + p.Query.Name(b)
	if areJoinable(a.Column, b.Column) && p.Nodes[p.NodeOf[a.Rel]].Tree == p.Nodes[p.NodeOf[b.Rel]].Tree {
		return text + " closes a cycle that was not measured; to measure it, compile with this query in a --workload file"
	}
	return text + " is no declared join, so it is priced from the two columns' distributions;" +
		" declare it as a FOREIGN KEY, or compile with this query in a --workload file"
}

// areJoinable reports whether two columns have the same place in keys of one domain.
func areJoinable(a, b *catalog.Column) bool {
	for _, x := range a.Table.Links {
		at := slices.Index(x.Columns, a)
		if at >= 0 && slices.ContainsFunc(x.Domain.Links, func(y *catalog.Link) bool { return y.Columns[at] == b }) {
			return true
		}
	}
	return false
}
