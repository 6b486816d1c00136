// Package explain says how the estimate of a query comes about. It reads the
// query's plans, and estimates parts of the query by themselves. Unlike the
// rest of the runtime, it allocates freely.
package explain

import (
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/eval"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// Explainer explains one bound query, which must not change meanwhile.
type Explainer struct {
	query *logic.Query
	whole *plan.Set
	bound *bind.Set // of whole
	eval  *eval.Evaluator

	joins     []algebra.Join // as the plans take them
	root      *Step
	part      plan.Set
	partBound bind.Set
	err       error
}

// New builds a query's join tree and estimates its steps.
func New(whole *plan.Set, bound *bind.Set, e *eval.Evaluator) *Explainer {
	x := &Explainer{query: whole.Plans[0].Query, whole: whole, bound: bound, eval: e, joins: whole.Joins()}
	x.root = x.finish(x.arrange(x.query.All()))
	x.placeClauses()
	x.measure(x.root, classes{})
	return x
}

// Err returns the first error so far. Whatever was returned since is of no use.
func (x *Explainer) Err() error { return x.err }

// Tree returns the last step of the query, whose rows are its estimate.
func (x *Explainer) Tree() *Step { return x.root }

func (x *Explainer) extrapolates() bool { return x.whole.Plans[0].Extrapolate }

// estimate returns the rows of the join of some of a query's tables, and leaves its plans in part.
func (x *Explainer) estimate(q *logic.Query, rels algebra.Rels, extrapolate bool) float64 {
	if x.err == nil {
		x.err = x.part.BuildJoin(q, rels, extrapolate)
	}
	if x.err == nil {
		x.err = x.partBound.Bind(&x.part)
	}
	if x.err != nil {
		return 0
	}
	return x.eval.Estimate(&x.partBound)
}

// measure sets the rows of a step, and of those below it.
func (x *Explainer) measure(s *Step, equal classes) {
	for _, input := range s.Inputs {
		x.measure(input, equal)
	}
	switch {
	case s.Operation == Limit:
		s.Rows = x.query.Limited(s.Inputs[0].Rows)
	case s.Operation == Group || s.Rels == x.query.All() && !x.query.Grouped:
		s.Rows = x.eval.Estimate(x.bound)
	default:
		s.Rows = x.estimate(x.query, s.Rels, x.extrapolates())
	}
	before := x.tableRows(s.Rels.First())
	if s.Operation != Scan {
		before = s.Inputs[0].Rows
	}
	if before > 0 {
		s.Fanout = min(s.Rows/before, maxRows)
	}
	s.Independent = x.textbook(s, equal)
	s.On, s.Where = x.texts(s.on), x.texts(s.where)
}
