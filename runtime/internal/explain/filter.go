package explain

import (
	"slices"
	"strings"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/runtime/internal/plan"
	"github.com/glue-cardest/glue/schema"
)

// Filter is a step's conjuncts on one column, or any other that is no equi-join.
type Filter struct {
	Text        string
	Selectivity float64
	PricedBy    string
}

// Filters returns the query's filters, in the order of their steps.
func (x *Explainer) Filters() []Filter {
	var filters []Filter
	for _, conds := range x.filterConds() {
		filters = append(filters, Filter{x.filterText(conds), x.selectivity(conds, x.extrapolates()), x.pricedBy(conds[0])})
	}
	return filters
}

func (x *Explainer) filterConds() (filters [][]int) {
	x.root.walk(func(s *Step) { filters = slices.Concat(filters, x.byColumn(s.on), x.byColumn(s.where)) })
	return slices.DeleteFunc(filters, func(conds []int) bool {
		c := &x.query.Conds[conds[0]]
		return c.Kind == logic.Columns && c.Op == schema.Equal && c.A.Rel != c.B.Rel
	})
}

func (x *Explainer) filterText(conds []int) string { return strings.Join(x.texts(conds), " AND ") }

// byColumn puts the conjuncts on one column together, and leaves each other by itself.
func (x *Explainer) byColumn(conds []int) (groups [][]int) {
	at := map[logic.Col]int{}
	for _, cond := range conds {
		c := &x.query.Conds[cond]
		if i, seen := at[c.A]; seen && c.Single {
			groups[i] = append(groups[i], cond)
			continue
		}
		if c.Single {
			at[c.A] = len(groups)
		}
		groups = append(groups, []int{cond})
	}
	return groups
}

// selectivity returns the share of their tables' cross product that some conjuncts keep, with no other applied.
func (x *Explainer) selectivity(conds []int, extrapolate bool) float64 {
	first := &x.query.Conds[conds[0]]
	if first.Kind == logic.Opaque || first.Rels == 0 {
		return x.compoundShare(first)
	}
	alone := *x.query
	alone.Rels, alone.Joins, alone.Clauses = slices.Clone(alone.Rels), nil, nil
	for _, cond := range conds {
		alone.AddClause(cond, first.Rels, -1)
	}
	all := 1.0
	for rest := first.Rels; rest != 0; rest &= rest - 1 {
		r := &alone.Rels[rest.First()]
		r.Scale, all = 1, min(all*max(1, r.Table.Total), maxRows)
	}
	return min(1, x.estimate(&alone, first.Rels, extrapolate)/all)
}

// pricedBy says what prices a conjunct in the query's plans.
func (x *Explainer) pricedBy(cond int) string {
	c := &x.query.Conds[cond]
	if c.Kind == logic.Opaque {
		return "assumption"
	}
	if x.whole.IsUnion(cond) {
		return "its operands, each in the whole join"
	}
	for i := range x.whole.Plans {
		p := &x.whole.Plans[i]
		if filter, conjunct := findConjunct(p, cond); conjunct != nil {
			node := &p.Nodes[p.Filters[filter].Node]
			if node.AfterJoin == filter {
				return x.conjunctText(node, conjunct) + ", after its outer join"
			}
			return x.conjunctText(node, conjunct)
		}
		if slices.ContainsFunc(p.Guesses, func(g plan.Guess) bool { return g.Cond == cond }) && c.Rels != 0 {
			return "each column alone"
		}
		if at := slices.IndexFunc(p.Residuals, func(r plan.Residual) bool { return isResidual(p, r, c) }); at >= 0 {
			if p.Residuals[at].Measured {
				return "measured shape"
			}
			return "both columns by region"
		}
	}
	return "logic alone"
}

func findConjunct(p *plan.Plan, cond int) (filter int, found *plan.Conjunct) {
	for i, f := range p.Filters {
		for a := f.FirstConjunct; a != plan.None; a = p.Conjuncts[a].Next {
			if conjunct := &p.Conjuncts[a]; conjunct.Cond == cond && !conjunct.Implied {
				return i, conjunct
			}
		}
	}
	return plan.None, nil
}

func isResidual(p *plan.Plan, r plan.Residual, c *logic.Cond) bool {
	is := func(s plan.Site, col logic.Col) bool {
		return s.Column == col.Column && p.NodeOf[s.Rel] == p.NodeOf[col.Rel]
	}
	return c.Kind == logic.Columns && (r.Op == c.Op && is(r.A, c.A) && is(r.B, c.B) || r.Op == c.Op.Flip() && is(r.A, c.B) && is(r.B, c.A))
}

var leafNames = map[fbs.LeafKind]string{fbs.LeafKindHistogram: "histogram", fbs.LeafKindSPN: "SPN", fbs.LeafKindSample: "sample"}

func (x *Explainer) conjunctText(n *plan.Node, conjunct *plan.Conjunct) string {
	switch c := conjunct.Column; {
	case c != nil && c.Placement == fbs.PlacementKey:
		return "key directory of " + hubText(c.Link.Domain)
	case c != nil && c.Link != nil:
		return "hub of " + hubText(c.Link.Domain)
	case n.Table.Index < len(x.eval.Plugins) && x.eval.Plugins[n.Table.Index] != nil:
		return "plug-in leaf of " + label.Table(n.Table.Frozen)
	}
	return leafNames[n.Table.Frozen.Leaf] + " leaf of " + label.Table(n.Table.Frozen)
}

// hubText names a hub by the key of its owner, or else by its first.
func hubText(d *catalog.Domain) string {
	key := d.Links[max(0, slices.IndexFunc(d.Links, func(l *catalog.Link) bool { return l.Index == int(d.Frozen.Owner) }))]
	var columns []uint32
	for _, c := range key.Columns {
		columns = append(columns, uint32(c.Index))
	}
	return label.Table(key.Table.Frozen) + "." + label.Key(key.Table.Frozen, columns)
}
