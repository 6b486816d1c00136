package explain

import (
	"fmt"
	"math"
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/runtime/internal/plan"
	"github.com/glue-cardest/glue/schema"
)

// noticeable is the least relative change in an estimate that extrapolation is named for.
const noticeable = 1e-3

// Fallbacks returns the query's warnings, and whatever else stands in for a measurement.
func (x *Explainer) Fallbacks() []string {
	all := append([]string{}, x.whole.Warnings()...)
	say := func(format string, args ...any) {
		if text := fmt.Sprintf(format, args...); !slices.Contains(all, text) {
			all = append(all, text)
		}
	}
	for i := range x.whole.Plans {
		x.unmeasured(&x.whole.Plans[i], say)
		x.unsplit(&x.bound.Bindings[i], say)
	}
	x.extrapolated(say)
	for rel, r := range x.query.Rels {
		if r.Scale != 1 {
			say("%s has %.3g times the rows that were compiled, and the new ones are taken to be like the old", x.tableText(rel), r.Scale)
		}
	}
	return all
}

type sayer = func(format string, args ...any)

func (x *Explainer) unmeasured(p *plan.Plan, say sayer) {
	for _, r := range p.Residuals {
		if r.Op != schema.Equal && !r.Measured { // an equality has its warning
			say("%s %s %s was not measured, so the two columns are taken to be independent within regions;"+
				" to measure it, compile with this query in a --workload file", x.columnText(r.A.Col), r.Op, x.columnText(r.B.Col))
		}
	}
	for _, j := range x.joins {
		if j.Kind == algebra.NotIn && slices.ContainsFunc(p.Blocks, func(b plan.Block) bool { return b.Kind == algebra.Anti && b.Rels == j.Right }) {
			say("a correlated NOT IN is priced as NOT EXISTS, without its rule for NULL")
		}
	}
}

// unsplit names the conditions on several columns of a table that were not cut into boxes.
func (x *Explainer) unsplit(b *bind.Binding, say sayer) {
	p := b.Plan
	for i, f := range b.Filters {
		for a := p.Filters[i].FirstConjunct; a != plan.None && !f.Split && f.Weight > 0; a = p.Conjuncts[a].Next {
			if conjunct := p.Conjuncts[a]; conjunct.Column == nil && x.query.Conds[conjunct.Cond].Kind != logic.Opaque {
				say("%s has too many cases, so its columns are taken to be independent", x.text(conjunct.Cond, 0))
			}
		}
	}
}

func (x *Explainer) extrapolated(say sayer) {
	if !x.extrapolates() {
		return
	}
	rows, frozen := x.estimate(x.query, x.query.All(), true), x.estimate(x.query, x.query.All(), false)
	if math.Abs(rows-frozen) <= noticeable*rows {
		return
	}
	for _, conds := range x.filterConds() {
		if x.selectivity(conds, true) != x.selectivity(conds, false) {
			say("%s allows values that were not compiled, and some are expected since; without extrapolation there are %.4g rows, not %.4g",
				x.filterText(conds), frozen, rows)
		}
	}
}
