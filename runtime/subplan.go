package runtime

import (
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
)

// MaxSubplans is the most connected sub-plans that [Estimator.Subplans] lists: those of a star of 16 tables.
const MaxSubplans = 1 << 16

var errNoTables = fmt.Errorf("%w: a sub-plan needs one or more of its tables", ErrInvalidQuery)

// Subplan is the estimate for the join of some of a query's tables.
type Subplan struct {
	Rels Rels
	Rows float64
}

// Subplan returns the rows of the join of some of a query's tables: the estimate
// of a query with those tables alone, the conditions among them, the equalities
// that the others imply, and no grouping or limit. An outer, semi or anti join
// counts if the set has tables of both its sides. A condition that is always
// false, such as x = NULL in SQL, is on no table. It empties every set, or on the
// right side of such a join, that side.
//
// Calls for one Query share their work, until it is changed or another is searched.
func (e *Estimator) Subplan(q *Query, rels Rels) (float64, error) {
	var rows float64
	err := e.run(q, func() (err error) {
		if rels == 0 || !algebra.Rels(rels).Within(q.logic.All()) {
			return errNoTables
		}
		e.searchIn(q)
		rows, err = e.search.Estimate(algebra.Rels(rels))
		return err
	})
	if err != nil {
		return 0, err
	}
	return rows, nil
}

// IsMeasured reports whether the model has measured every join of a [Estimator.Subplan]. If
// not, [Query.Warnings] says which, and a planner may do better with its own estimate.
func (e *Estimator) IsMeasured(q *Query, rels Rels) (measured bool, err error) {
	err = e.run(q, func() (err error) {
		switch {
		case rels == 0 || !algebra.Rels(rels).Within(q.logic.All()):
			return errNoTables
		case algebra.Rels(rels) == q.logic.All():
			measured = q.plans.IsMeasured()
			return nil
		}
		e.searchIn(q)
		measured, err = e.search.IsMeasured(algebra.Rels(rels))
		return err
	})
	return measured, err
}

// Subplans appends the [Estimator.Subplan] of every connected set of a query's
// tables to dst, in ascending order of Rels, so each comes after its subsets. With
// more than [MaxSubplans] it estimates none, and returns [ErrTooManySubplans].
func (e *Estimator) Subplans(dst []Subplan, q *Query) ([]Subplan, error) {
	all := dst
	err := e.run(q, func() (err error) {
		all, err = e.subplans(dst, q)
		return err
	})
	if err != nil {
		return dst, err
	}
	return all, nil
}

func (e *Estimator) subplans(dst []Subplan, q *Query) ([]Subplan, error) {
	e.searchIn(q)
	q.plans.Graph(&e.graph)
	var ok bool
	e.sets, ok = e.graph.AppendConnected(e.sets[:0], len(q.logic.Rels), MaxSubplans)
	if !ok {
		return dst, fmt.Errorf("%w: the query has more than %d; ask for them one by one", ErrTooManySubplans, MaxSubplans)
	}
	slices.Sort(e.sets)
	for _, rels := range e.sets {
		rows, err := e.search.Estimate(rels)
		if err != nil {
			return dst, err
		}
		dst = append(dst, Subplan{Rels(rels), rows})
	}
	return dst, nil
}

func (e *Estimator) searchIn(q *Query) {
	if e.searched != q || e.binding != q.bindings {
		e.searched, e.binding = q, q.bindings
		e.search.Start(&q.logic, !e.model.options.frozen)
	}
}
