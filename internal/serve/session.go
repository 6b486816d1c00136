package serve

import (
	"math/bits"
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/serve/drift"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
)

// session turns one worker's requests into queries on one model.
type session struct {
	scope
	ledger    *drift.Ledger
	estimator *runtime.Estimator
	reviser

	joins    []join
	subplans []runtime.Subplan
	measured bool // every join of the query is

	// A sub-plan has no estimate if it needs a clause without a price: if it has all
	// tables of a gap, or a table and one that is apart from it.
	gaps  []algebra.Rels
	apart [protocol.MaxTables]algebra.Rels
}

// tables are those of a request that the model may estimate.
type tables struct {
	names
	known, changed algebra.Rels
	bound          [protocol.MaxTables]boundTable
}

type boundTable struct {
	table runtime.Table
	drift.Change
	planned  float64          // its rows by the planner
	disowned []runtime.Column // left to the planner for this request
}

func newSession(model *loaded) *session {
	shared := &tables{names: names{model: model.Model, tables: map[tableName]runtime.Table{}, columns: map[columnName]runtime.Column{}}}
	return &session{
		scope: scope{tables: shared, query: model.NewQuery()}, ledger: model.ledger, estimator: model.NewEstimator(),
		reviser: reviser{probe: scope{tables: shared, query: model.NewQuery()}},
	}
}

func (s *session) answer(request *protocol.Request, reply *protocol.Reply) error {
	if request.Survey != nil {
		return s.record(request.Survey)
	}
	s.known, s.changed, s.gaps = 0, 0, s.gaps[:0]
	clear(s.apart[:])
	for i, t := range request.Tables {
		if err := s.addTable(i, t, reply); err != nil {
			return err
		}
	}
	if err := s.weighClauses(request.Clauses); err != nil {
		return err
	}
	s.begin()
	s.beginJoins(request.Joins)
	for _, class := range request.Classes {
		s.addClass(class)
	}
	for i := range request.Clauses {
		c := &request.Clauses[i]
		if !c.Tables.Within(s.known) {
			continue
		}
		priced := s.addClause(i, c)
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
	}
	s.measured = request.Version < 2 // a client of version 1 is owed an answer for every join
	if !s.measured {
		s.measured, _ = s.estimator.IsMeasured(s.query, s.relsOf(s.known)) // the estimates meet the same error
	}
	if len(request.Want) > 0 {
		return s.estimateSome(request.Want, reply)
	}
	return s.estimateAll(reply)
}

func (s *session) record(survey *protocol.Survey) error {
	table, ok := s.table(survey.Table)
	switch {
	case s.closed:
		return runtime.ErrClosed
	case !ok || survey.Stamp == 0: // another model may have asked for it
		return nil
	}
	return s.ledger.Record(survey, table, s.query, s.estimator)
}

func (s *session) addTable(index int, t protocol.Table, reply *protocol.Reply) error {
	table, ok := s.table(t)
	if !ok {
		return nil
	}
	state, err := s.ledger.Find(t, table)
	if err != nil {
		return err
	}
	if state == nil {
		wanted, err := s.ledger.Want(table)
		wanted.Table = index
		reply.Wanted = append(reply.Wanted, wanted)
		return err
	}
	if now := state.Now(t.Rows); now.IsTrusted() {
		s.known |= 1 << index
		s.bound[index] = boundTable{table, now, t.Rows, s.bound[index].disowned[:0]}
		if now.Share > 0 {
			s.changed |= 1 << index
		}
	}
	return nil
}

// addClause reports whether the model prices the clause.
func (s *session) addClause(index int, c *protocol.Clause) bool {
	cond, priced := s.cond(&c.Cond)
	switch {
	case priced:
		cond = s.revised(index, c, cond)
	case c.Selectivity == protocol.Unstated || c.Tables.Count() > 1 && s.distrusts(&c.Cond):
		s.gaps = append(s.gaps, c.Tables)
		return false
	default:
		cond = s.query.Assume(s.relsOf(c.Tables), 0, c.Selectivity, "")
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
		if tables := s.set(subplan.Rels); s.covers(tables) && s.isSound(tables, subplan.Rows) {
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
		rows, err := s.estimator.Subplan(s.query, s.relsOf(tables))
		if err != nil {
			return err
		}
		if s.isSound(tables, rows) {
			reply.Subplans = append(reply.Subplans, protocol.Subplan{Tables: tables, Rows: rows})
		}
	}
	return nil
}

// isSound reports whether the model has grounds for a sub-plan's rows.
func (s *session) isSound(tables algebra.Rels, rows float64) bool {
	measured := s.measured || tables.Count() == 1
	if !measured {
		measured, _ = s.estimator.IsMeasured(s.query, s.relsOf(tables)) // it has just been planned
	}
	return measured && s.outweighsChange(tables, rows)
}

func (s *session) covers(tables algebra.Rels) bool {
	for rest := uint64(tables); rest != 0; rest &= rest - 1 {
		if s.apart[bits.TrailingZeros64(rest)]&tables != 0 {
			return false
		}
	}
	return tables.Within(s.known) && !slices.ContainsFunc(s.gaps, func(gap algebra.Rels) bool { return gap.Within(tables) })
}

// set is the inverse of relsOf.
func (s *session) set(rels runtime.Rels) (tables algebra.Rels) {
	for rest := s.known; rels != 0; rest, rels = rest&(rest-1), rels>>1 {
		if rels&1 != 0 {
			tables |= rest & -rest
		}
	}
	return tables
}
