package runtime

import (
	"fmt"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/eval"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// Estimator holds one goroutine's working memory.
type Estimator struct {
	model  *Model
	stripe stripe
	eval   eval.Evaluator

	search   eval.Search
	searched *Query
	binding  uint64 // of the searched query
	graph    plan.Graph
	sets     []algebra.Rels
}

// NewEstimator returns an Estimator for queries on the model.
func (m *Model) NewEstimator() *Estimator { return &Estimator{model: m, stripe: m.nextStripe()} }

// Estimate returns the number of rows that the query is expected to return. It
// is finite and not negative, and may have a fraction.
func (e *Estimator) Estimate(q *Query) (float64, error) {
	var rows float64
	err := e.run(q, func() error {
		rows = e.eval.Estimate(&q.values)
		return nil
	})
	if err != nil {
		return 0, err
	}
	return q.logic.Limited(rows), nil
}

// run binds a query and calls f, while the model is sure to stay mapped.
func (e *Estimator) run(q *Query, f func() error) error {
	if q == nil || e.model == nil || q.model != e.model {
		return fmt.Errorf("%w: it is not on the estimator's model", ErrInvalidQuery)
	}
	err := e.model.read(e.stripe, func() error {
		if err := q.bind(); err != nil {
			return err
		}
		return f()
	})
	if err != nil {
		e.searched = nil // a search may have been cut short
	}
	return err
}
