package serve

import (
	"math"
	"math/bits"
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
)

// growthTolerance is how far a planner's count of a table may be from the model's
// before the table is taken to have changed. That count is itself an estimate.
const growthTolerance = 0.05

// session turns one worker's requests into queries on one model.
type session struct {
	names
	query     *runtime.Query
	estimator *runtime.Estimator

	known    algebra.Rels
	bound    [protocol.MaxTables]boundTable
	joins    []join
	subplans []runtime.Subplan

	// A sub-plan has no estimate if it needs a clause without a price: if it has all
	// tables of a gap, or a table and one that is apart from it.
	gaps  []algebra.Rels
	apart [protocol.MaxTables]algebra.Rels
}

type boundTable struct {
	table runtime.Table
	rel   runtime.Rel
}

func newSession(model *runtime.Model) *session {
	return &session{
		names: names{model: model, tables: map[tableName]runtime.Table{}, columns: map[columnName]runtime.Column{}},
		query: model.NewQuery(), estimator: model.NewEstimator(),
	}
}

func (s *session) answer(request *protocol.Request, reply *protocol.Reply) error {
	s.query.Reset()
	s.known, s.gaps = 0, s.gaps[:0]
	clear(s.apart[:])
	for i, t := range request.Tables {
		s.addTable(i, t)
	}
	s.beginJoins(request.Joins)
	for _, class := range request.Classes {
		s.addClass(class)
	}
	for i := range request.Clauses {
		c := &request.Clauses[i]
		if !c.Tables.Within(s.known) {
			continue
		}
		priced := s.addClause(c)
		if !priced {
			reply.Unpriced = append(reply.Unpriced, i)
		}
	}
	s.endJoins()
	reply.Unknown = request.All() &^ s.known
	switch {
	case s.closed:
		return runtime.ErrClosed
	case s.known == 0:
		return nil
	case len(request.Want) > 0:
		return s.estimateSome(request.Want, reply)
	}
	return s.estimateAll(reply)
}

func (s *session) addTable(index int, t protocol.Table) {
	table, ok := s.table(t)
	if !ok {
		return
	}
	grown := t.Rows != protocol.Unstated && math.Abs(t.Rows-table.Rows()) > growthTolerance*table.Rows()
	if grown && table.Rows() == 0 {
		return // the model has seen none of its rows
	}
	rel := s.query.From(table, "")
	s.known |= 1 << index
	s.bound[index] = boundTable{table, rel}
	if grown {
		s.query.Resize(rel, t.Rows)
	}
}

// addClause reports whether the model prices the clause.
func (s *session) addClause(c *protocol.Clause) bool {
	cond, priced := s.cond(&c.Cond)
	if !priced {
		if c.Selectivity == protocol.Unstated {
			s.gaps = append(s.gaps, c.Tables)
			return false
		}
		cond = s.query.Assume(s.rels(c.Tables), 0, c.Selectivity, "")
	}
	if c.On > 0 {
		s.addToJoin(c.On-1, cond)
	} else {
		s.place(c.Tables, cond)
	}
	return priced
}

func (s *session) estimateAll(reply *protocol.Reply) (err error) {
	s.subplans, err = s.estimator.Subplans(s.subplans[:0], s.query)
	for _, subplan := range s.subplans {
		if tables := s.set(subplan.Rels); s.covers(tables) {
			reply.Subplans = append(reply.Subplans, protocol.Subplan{Tables: tables, Rows: subplan.Rows})
		}
	}
	return err
}

func (s *session) estimateSome(want []algebra.Rels, reply *protocol.Reply) error {
	for _, tables := range want {
		if !s.covers(tables) {
			continue
		}
		rows, err := s.estimator.Subplan(s.query, s.rels(tables))
		if err != nil {
			return err
		}
		reply.Subplans = append(reply.Subplans, protocol.Subplan{Tables: tables, Rows: rows})
	}
	return nil
}

func (s *session) covers(tables algebra.Rels) bool {
	for rest := uint64(tables); rest != 0; rest &= rest - 1 {
		if s.apart[bits.TrailingZeros64(rest)]&tables != 0 {
			return false
		}
	}
	return tables.Within(s.known) && !slices.ContainsFunc(s.gaps, func(gap algebra.Rels) bool { return gap.Within(tables) })
}

// rels returns the query's tables for the known ones of a set.
func (s *session) rels(tables algebra.Rels) (rels runtime.Rels) {
	for rest := uint64(tables & s.known); rest != 0; rest &= rest - 1 {
		rels |= s.bound[bits.TrailingZeros64(rest)].rel.Set()
	}
	return rels
}

// set is the inverse of rels.
func (s *session) set(rels runtime.Rels) (tables algebra.Rels) {
	for rest := s.known; rels != 0; rest, rels = rest&(rest-1), rels>>1 {
		if rels&1 != 0 {
			tables |= rest & -rest
		}
	}
	return tables
}
