package drift

import (
	"math"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/schema"
)

// blindTolerance is how far a planner's count of a table without a survey may be from the
// model's before the table is taken to have changed. That count is itself an estimate.
const blindTolerance = 0.05

// State is how a table stood against the model at a survey. It is immutable.
type State struct {
	// Cause says why the table is left to the planner, or is "".
	Cause string

	stamp                uint64
	built, rows, planned float64 // its rows in the model, at the survey, and by the planner then
	changed              bool
	// rewritten and strange are shares of its rows: those that took the place of others, and those like none in the model.
	rewritten, strange float64
	columns            map[runtime.Column]*Column
}

// Column is how a column stood.
type Column struct {
	// Cause says why the column is left to the planner, or is "".
	Cause string
	// View is nil unless the table has changed and the planner has looked since.
	View *View
	// Joins means that the column is part of a key, or is priced with one.
	Joins bool
	// Beyond is above the model's values, if the column ascends, and Greatest is the last of them.
	Beyond   valueset.Cut
	Greatest runtime.Value
}

func newState(table runtime.Table, frozen *catalog.Table) (*State, error) {
	s := &State{built: frozen.Total, rows: frozen.Total, planned: protocol.Unstated, columns: map[runtime.Column]*Column{}}
	for i := range frozen.Columns {
		c := &frozen.Columns[i]
		handle, err := table.Column(c.Name)
		if err != nil {
			return nil, err
		}
		s.columns[handle] = &Column{Joins: isInKey(c)}
		if h := c.Histogram; c.Ascent() > 0 && h != nil && h.Listed() > 0 {
			s.columns[handle].Beyond, s.columns[handle].Greatest = valueset.AfterKey(h.Value(h.Listed()-1).Key), constantOf(h.Value(h.Listed()-1))
		}
	}
	return s, nil
}

func isInKey(c *catalog.Column) bool {
	for _, l := range c.Table.Links {
		if slices.Contains(l.Columns, c) {
			return true
		}
	}
	return c.Link != nil || slices.ContainsFunc(c.Table.Frozen.Unique, func(k *fbs.UniqueKeyT) bool { return slices.Contains(k.Columns, uint32(c.Index)) })
}

func constantOf(v valueset.Literal) runtime.Value {
	if v.Type == schema.Integer {
		return runtime.Int(value.KeyInt(v.Key))
	}
	return runtime.Text(value.Format(v.Type, v.Key))
}

// Column returns how one of the table's columns stood.
func (s *State) Column(c runtime.Column) *Column { return s.columns[c] }

func (s *State) added(rows float64) float64   { return max(0, rows-s.built) / max(1, rows) }
func (s *State) removed(rows float64) float64 { return max(0, s.built-rows) / max(1, s.built) }

// Change is how a table stands at a request.
type Change struct {
	*State
	Rows float64
	// Share is that of its rows which the model has not seen, or that it has and which are gone.
	Share float64
	// Unlike is the share of its rows that need not follow the model's dependences.
	Unlike float64
}

const (
	// leastChange is the share of a table that is taken to have changed, where there is proof of no more than some.
	leastChange = 0.002
	// unlikeNew is the share of the strange new rows that are taken to depend on nothing. It keeps
	// an estimate off zero. More would put new rows where only old ones are, such as on the heaviest keys.
	unlikeNew = 0.05
)

// Now returns how the table stands, given the planner's count of it.
func (s *State) Now(planned float64) Change {
	c := Change{State: s, Rows: s.rows}
	switch {
	case planned == protocol.Unstated:
	case s.stamp == 0 && math.Abs(planned-s.built) > blindTolerance*s.built:
		c.Rows = planned
	case s.planned > 0:
		c.Rows *= planned / s.planned
	}
	if added := s.added(c.Rows); s.changed || c.Rows != s.built {
		c.Share = min(1, max(leastChange, added+s.removed(c.Rows)+s.rewritten))
		c.Unlike = min(1, s.rewritten+unlikeNew*min(added, s.strange))
	}
	return c
}

// IsTrusted reports whether the model may estimate the table.
func (c Change) IsTrusted() bool { return c.Cause == "" && (c.built > 0 || c.Rows == 0) }
