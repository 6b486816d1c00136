package plan_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/testing/tiny"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

func TestPlans(t *testing.T) {
	tiny.Run(t, func(_ *testing.T, _ string, q *runtime.Query) string {
		out := &printer{}
		out.set(tiny.Part[plan.Set](q), 0)
		for _, warning := range q.Warnings() {
			out.line(0, "warning: %s", warning)
		}
		return out.String()
	})
}

// printer writes each tree from its first node, and a block under the node that it joins.
type printer struct {
	strings.Builder
	*plan.Plan
}

func (p *printer) line(depth int, format string, args ...any) {
	p.WriteString(strings.Repeat("  ", depth) + fmt.Sprintf(format, args...) + "\n")
}

func (p *printer) set(s *plan.Set, depth int) {
	for i := range s.Terms {
		p.line(depth, "%s", []string{"minus", "plus"}[s.Terms[i].Operands%2])
		p.set(&s.Terms[i].Set, depth+1)
	}
	for i := 0; i < len(s.Plans) && len(s.Terms) == 0; i++ {
		if i > 0 {
			p.line(depth, "plus")
		}
		p.Plan = &s.Plans[i]
		p.block(0, depth)
		for _, r := range p.Residuals {
			p.line(depth, "residual %s %s %s", p.Query.Name(r.A.Col), r.Op, p.Query.Name(r.B.Col))
		}
		for _, g := range p.Groups {
			if g.Column == nil {
				p.line(depth, "group by the rows of %s", p.name(g.Node))
			} else {
				p.line(depth, "group by %s", p.Query.Name(g.Col))
			}
		}
	}
	for i := range s.Floors {
		p.line(depth, "at least")
		p.set(&s.Floors[i], depth+1)
	}
}

func (p *printer) block(block, depth int) {
	b := &p.Blocks[block]
	if b.Empty {
		p.line(depth, "no rows")
	}
	if b.LeftFilter != plan.None {
		p.line(depth, "only for%s", p.filter("", b.LeftFilter))
	}
	for _, g := range p.Guesses {
		switch {
		case g.Block != block:
		case g.Cond == plan.None:
			p.line(depth, "guess %s = %s", p.Query.Name(g.A), p.Query.Name(g.B))
		default:
			p.line(depth, "guess on %s", p.aliases(p.Query.Conds[g.Cond].Rels))
		}
	}
	for _, tree := range p.Trees {
		if tree.Block == block {
			p.node(tree.First, plan.None, depth)
		}
	}
}

func (p *printer) node(index, except, depth int) {
	n := &p.Nodes[index]
	text := p.name(index) + p.filter(" where", n.Filter) + p.filter(" after the join", n.AfterJoin)
	if slices.ContainsFunc(p.Factors, func(f plan.Factor) bool { return f.Node == index }) {
		text += ", with factors"
	}
	p.line(depth, "%s", text)
	for a := n.FirstArc; a != plan.None; a = p.Arcs[a].Next {
		switch arc := &p.Arcs[a]; {
		case a == except:
		case arc.Link != nil:
			p.node(arc.To, a^1, depth+1)
		default:
			p.line(depth+1, "%s", p.Blocks[arc.Block].Kind)
			p.block(arc.Block, depth+2)
			p.node(arc.To, a^1, depth+2)
		}
	}
	for i, b := range p.Blocks {
		if b.Parent == index && b.Root == plan.None {
			p.line(depth+1, "%s without a key", b.Kind)
			p.block(i, depth+2)
		}
	}
}

func (p *printer) name(index int) string {
	n := &p.Nodes[index]
	if n.Table != nil {
		return n.Table.Name + " " + p.aliases(n.Rels)
	}
	owner := p.Query.Catalog.Links[n.Domain.Frozen.Owner].Table.Name
	if n.KeepsNull {
		return "hub of " + owner + " or NULL"
	}
	return "hub of " + owner
}

func (p *printer) aliases(rels algebra.Rels) string {
	var names []string
	for rel := range rels.Each() {
		names = append(names, p.Query.Rels[rel].Alias)
	}
	return strings.Join(names, ", ")
}

func (p *printer) filter(word string, filter int) string {
	if filter == plan.None || p.Filters[filter].FirstConjunct == plan.None {
		return ""
	}
	var columns []string
	for at := p.Filters[filter].FirstConjunct; at != plan.None; at = p.Conjuncts[at].Next {
		switch c := &p.Conjuncts[at]; {
		case c.Column == nil:
			columns = append(columns, "several columns")
		case c.Cond == plan.None:
			columns = append(columns, c.Column.Name+" not null")
		case !c.Implied:
			columns = append(columns, c.Column.Name)
		}
	}
	slices.Sort(columns)
	return word + " [" + strings.Join(columns, ", ") + "]"
}
