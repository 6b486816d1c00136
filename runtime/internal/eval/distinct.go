package eval

import (
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/distinct"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// combinations returns the most groups that a query can have.
func combinations(q *logic.Query) float64 {
	most := 1.0
	for _, c := range q.Groups {
		if c.Else != 0 {
			return maxRows
		}
		most = min(most*(float64(c.Column.Frozen.Distinct)+1), maxRows)
	}
	return most
}

// distinct returns the groups that a plan's rows form. closing is the share of
// its trees' rows that are among them.
func (e *Evaluator) distinct(rows, closing float64) float64 {
	if len(e.p.Query.Groups) == 0 {
		return 1
	}
	if len(e.p.Groups) == 0 || rows <= 1 {
		return min(rows, 1)
	}
	kept := closing * e.b.Blocks[0].Selectivity
	if node := e.p.Determinant; node != plan.None && len(e.p.Groups) > 1 {
		present := e.presence(node, kept)
		rows = min(rows, max(1, e.sum(&present, node)))
	}
	// Columns of one table are combined over its rows, each once however often it joins.
	var all distinct.Profile
	for i, g := range e.p.Groups {
		if slices.ContainsFunc(e.p.Groups[:i], func(x plan.Group) bool { return x.Table == g.Table }) {
			continue
		}
		one := e.tableProfile(e.p.Groups[i:], kept)
		if i == 0 {
			all = one
			continue
		}
		all.Stretch(rows)
		one.Stretch(rows)
		all = distinct.Pairs(&all, &one, 1)
	}
	return min(max(all.Values(), 1), rows)
}

// tableProfile returns the combinations of the groups that are on the first one's table.
func (e *Evaluator) tableProfile(groups []plan.Group, kept float64) distinct.Profile {
	first := groups[0]
	all, rows := e.profile(first, kept), -1.0
	for i, g := range groups {
		if i == 0 || g.Table != first.Table {
			continue
		}
		if rows < 0 {
			present := e.presence(first.Table, kept)
			rows = e.sum(&present, first.Table)
			all.Stretch(rows)
		}
		independence := 1.0
		for _, before := range groups[:i] {
			if before.Table == g.Table && before.Column != nil && g.Column != nil {
				independence = min(independence, catalog.Independence(before.Column, g.Column))
			}
		}
		one := e.profile(g, kept)
		one.Stretch(rows)
		all = distinct.Pairs(&all, &one, independence)
	}
	return all
}

// presence returns the chance that a row of a node is in the result, given the
// share of its tuples that conditions on several nodes have kept.
func (e *Evaluator) presence(node int, kept float64) product {
	v := e.gather(node, plan.None, existing)
	if kept >= 1 {
		return v
	}
	was, tuples := v, e.gather(node, plan.None, counting)
	dst, _ := e.rewrite(&v)
	v.scale = 1
	for r := range dst {
		if chance := min(1, was.at(r)); chance > 0 {
			dst[r] = float32(chance * anyOf(max(1, tuples.at(r)/chance), kept))
		} else {
			dst[r] = 0
		}
	}
	return v
}

// profile returns the values that one group takes in the result.
func (e *Evaluator) profile(g plan.Group, kept float64) (out distinct.Profile) {
	n := &e.p.Nodes[g.Node]
	if g.Column == nil || g.Column.Placement == fbs.PlacementKey { // each row of the node is a value
		present := e.presence(g.Node, kept)
		values, rows := e.chances(&present), []float32(nil)
		kernel.Mul(values, values, n.Regions.Sizes)
		if len(e.p.Groups) > 1 {
			tuples := e.gather(g.Node, plan.None, counting)
			rows = e.take(len(values))
			kernel.Mul(rows, tuples.data, n.Regions.Sizes)
			kernel.Scale(rows, rows, float32(min(tuples.scale, maxBound)))
		}
		e.addAll(&out, values, rows)
		return out
	}
	if g.Column.Histogram == nil {
		present := e.presence(g.Node, kept)
		rows, values := e.sum(&present, g.Node), float64(g.Column.Frozen.Distinct+min(g.Column.Frozen.Nulls, 1))
		out.Add(values*anyOf(n.Regions.Total/max(1, values), rows/max(1, n.Regions.Total)), rows)
		return out
	}
	e.addValues(&out, g, kept)
	return out
}

// addAll adds some values, each element with its rows. Those only matter beside another group.
func (e *Evaluator) addAll(out *distinct.Profile, values, rows []float32) {
	if len(e.p.Groups) == 1 {
		out.Add(kernel.AbsSum(values), 0)
		return
	}
	for i, n := range values {
		out.Add(float64(n), float64(rows[i]))
	}
}
