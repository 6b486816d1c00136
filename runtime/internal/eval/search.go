package eval

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// maxViews bounds the plans whose messages one search keeps.
const maxViews = 48

// Search estimates the sub-plans of one query. It finds for each a wider plan of which
// it is a subtree, and keeps that plan's messages, so that one more sub-plan costs about
// one dot product. One with a residual, a floor or an OR over a key or across tables is planned by itself.
type Search struct {
	Plugins []Plugin
	// Alone counts the sub-plans that were planned by themselves.
	Alone int

	query       *logic.Query
	extrapolate bool
	views       []*view
	tables      []algebra.Rels // of the views in use
	sharing
	alone     view
	evaluator Evaluator // of that
}

// view is the plans of the join of some tables.
type view struct {
	plans    plan.Set
	bindings bind.Set
	forests  []forest // by plan
	serves   bool     // or else the sub-plans that meet its needs are priced alone
}

// Start begins a search among the sub-plans of a bound query.
func (s *Search) Start(q *logic.Query, extrapolate bool) {
	s.query, s.extrapolate, s.tables = q, extrapolate, s.tables[:0]
	s.shared.Plugins, s.evaluator.Plugins = s.Plugins, s.Plugins
	s.bundles.reset()
	s.forget()
}

// Estimate returns the rows of the join of some of the query's tables.
func (s *Search) Estimate(rels algebra.Rels) (float64, error) {
	for tables := s.query.All(); ; {
		v, err := s.view(tables)
		if err != nil {
			return 0, err
		}
		if v == nil {
			break
		}
		lacking := v.plans.Lacking(rels)
		if lacking == 0 {
			var rows float64
			var ok bool
			rows, lacking, ok = s.subtrees(v, rels)
			if ok {
				return tidy(rows), nil
			}
		}
		if lacking == 0 {
			break
		}
		tables &^= lacking
	}
	s.Alone++
	if err := s.alone.plans.BuildJoin(s.query, rels, s.extrapolate); err != nil {
		return 0, err
	}
	if err := s.alone.bindings.Bind(&s.alone.plans); err != nil {
		return 0, err
	}
	return s.evaluator.Estimate(&s.alone.bindings), nil
}

// IsMeasured reports whether the model has measured every join among some of the query's tables.
func (s *Search) IsMeasured(rels algebra.Rels) (bool, error) {
	err := s.alone.plans.BuildJoin(s.query, rels, s.extrapolate)
	return err == nil && s.alone.plans.IsMeasured(), err
}

// view returns the plans of some tables, or nil if there is no room for more.
func (s *Search) view(tables algebra.Rels) (*view, error) {
	if i := slices.Index(s.tables, tables); i >= 0 {
		return s.views[i], nil
	}
	if len(s.tables) == maxViews {
		return nil, nil
	}
	if len(s.views) == len(s.tables) {
		s.views = append(s.views, new(view))
	}
	v := s.views[len(s.tables)]
	if err := v.plans.BuildShared(s.query, tables, s.extrapolate); err != nil {
		return nil, err
	}
	if err := v.bindings.Bind(&v.plans); err != nil {
		return nil, err
	}
	s.tables, v.forests = append(s.tables, tables), slices.Grow(v.forests[:0], len(v.plans.Plans))[:len(v.plans.Plans)]
	v.serves = len(v.plans.Floors)+len(v.plans.Terms) == 0 && !slices.ContainsFunc(v.plans.Plans, func(p plan.Plan) bool { return len(p.Residuals)+len(p.Disjunctive) > 0 })
	for i := range v.forests {
		s.bundles.root(&v.forests[i], &v.bindings.Bindings[i])
	}
	return v, nil
}

// subtrees returns the rows of a sub-plan that meets a view's needs, if it is a subtree
// of each of its plans. If not, it may return a table without which it could be.
func (s *Search) subtrees(v *view, rels algebra.Rels) (rows float64, lacking algebra.Rels, ok bool) {
	for i := range v.forests {
		top, lacking := v.forests[i].top(rels)
		if top == nil {
			return 0, lacking, false
		}
		if v.serves {
			rows += s.subtree(&v.forests[i], top, rels)
		}
	}
	return rows, 0, v.serves
}
