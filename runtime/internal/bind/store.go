package bind

import (
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/leaf"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// Store binds the filters of one plan, and is the memory behind them.
type Store struct {
	plan *plan.Plan

	Arena       valueset.Arena
	pieces      histogram.Cover
	constraints []Constraint
	terms       []leaf.Term
	boxes       []Box
	shares      []float32

	pending  []Constraint // the box being gathered
	implied  []Constraint // what equal columns are filtered on
	compound []int        // its conjuncts on several columns
	splitter
}

// Use empties the store, and makes it that of a plan.
func (s *Store) Use(p *plan.Plan) {
	s.plan = p
	s.Release(Mark{})
}

// Mark is a state of a Store.
type Mark struct{ arena, pieces, constraints, terms, boxes int }

// Mark returns the state for Release.
func (s *Store) Mark() Mark {
	return Mark{s.Arena.Mark(), len(s.pieces), len(s.constraints), len(s.terms), len(s.boxes)}
}

// Release ends the life of all that was bound since the mark.
func (s *Store) Release(m Mark) {
	s.Arena.Release(m.arena)
	s.pieces, s.constraints, s.terms, s.boxes = s.pieces[:m.pieces], s.constraints[:m.constraints], s.terms[:m.terms], s.boxes[:m.boxes]
}
