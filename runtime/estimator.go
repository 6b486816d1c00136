package runtime

import (
	"fmt"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/eval"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// Estimator holds one goroutine's working memory.
type Estimator struct {
	model *Model
	eval  eval.Evaluator

	search   eval.Search
	searched *Query
	binding  uint64 // of the searched query
	graph    plan.Graph
	sets     []algebra.Rels
}

// NewEstimator returns an Estimator for queries on the model.
func (m *Model) NewEstimator() *Estimator { return &Estimator{model: m} }

// Estimate returns the number of rows that the query is expected to return. It
// is finite and not negative, and may have a fraction.
func (e *Estimator) Estimate(q *Query) (float64, error) {
	if err := e.admit(q); err != nil {
		return 0, err
	}
	return q.logic.Limited(e.eval.Estimate(&q.values)), nil
}

// admit checks that a query can be estimated, and binds it.
func (e *Estimator) admit(q *Query) error {
	if q == nil || e.model == nil || q.model != e.model {
		return fmt.Errorf("%w: it is not on the estimator's model", ErrInvalidQuery)
	}
	if e.model.closed.Load() {
		return ErrClosed
	}
	return q.Bind()
}
