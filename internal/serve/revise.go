package serve

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/internal/serve/drift"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
)

const (
	// nearly is the factor within which a filter's rows are not worth correcting.
	nearly = 1.01
	// mostOnKey is the factor by which the model may fall short on a key. Rows that it
	// lacks can be spread over a table, but not over the keys that a filter lists.
	mostOnKey = 1.5
	// unlikeRecent is the share of the newest rows that are not like the last ones in the model.
	unlikeRecent = 0.05
	// maxMixed bounds the filters of one table that get rows the model lacks. Each doubles the work on it.
	maxMixed = 5
)

// reviser corrects the filters of a request on a database that has changed. The planner
// knows how many rows each keeps now, and the model which rows those are likely to be.
type reviser struct {
	probe     scope
	revisions []revision // by clause; empty if no table has changed
	mixed     [protocol.MaxTables]int
	arena     valueset.Arena
	named     []protocol.Column
}

// revision makes a filter true of a share of the model's rows for it, and of a share of any.
type revision struct {
	dropped, added float64
	// newest, if it has a name, is a column whose values past the model's stand in for the filter.
	newest protocol.Column
}

// weighClauses finds the revisions. It comes before the query is built, since it may disown a column.
func (s *session) weighClauses(clauses []protocol.Clause) (err error) {
	s.revisions = s.revisions[:0]
	unlike := 0.0
	for i := range s.changed.Each() {
		unlike = max(unlike, s.bound[i].Unlike)
	}
	clear(s.mixed[:])
	for i := 0; s.changed != 0 && i < len(clauses) && err == nil; i++ {
		c, r := &clauses[i], revision{}
		if c.Tables.Count() == 1 && c.Tables.Within(s.known) && c.Selectivity != protocol.Unstated && (c.Tables.Within(s.changed) || unlike > 0) {
			r, err = s.weigh(c, unlike)
		}
		s.revisions = append(s.revisions, r)
	}
	return err
}

func (s *session) weigh(c *protocol.Clause, unlike float64) (r revision, err error) {
	s.probe.begin()
	cond, priced := s.probe.cond(&c.Cond)
	s.named = appendColumns(s.named[:0], &c.Cond)
	if !priced || len(s.named) == 0 {
		return r, nil
	}
	own, err := s.rowsOf(c.Tables, cond)
	t := &s.bound[c.Tables.First()]
	handle, _ := s.column(t.table, s.named[0].Name)
	column, set := &drift.Column{}, valueset.All()
	if len(s.named) == 1 {
		s.arena.Release(0)
		column, set = t.Column(handle), drift.SetOf(&c.Cond, handle.Type(), false, &s.arena)
	}
	rows := t.presentRows(own, c.Selectivity, column, set)
	if rows > own*nearly && isBeyond(column, set) && err == nil {
		var newest float64
		s.probe.begin()
		newest, err = s.rowsOf(c.Tables, s.probe.newest(s.named[0]))
		if rows < newest*mostOnKey {
			r.newest, own = s.named[0], newest
		}
	}
	if rows < own/nearly {
		r.dropped = 1 - rows/own
	}
	if s.mixed[c.Tables.First()] == maxMixed || slices.ContainsFunc(s.named, s.isInKey) {
		if rows > max(1, own*mostOnKey) {
			t.disowned = append(t.disowned, handle)
		}
		return r, err
	}
	if r.newest.Name != "" || isBeyond(column, set) {
		unlike = max(unlike, unlikeRecent)
	}
	if unlike > 0 || rows > own*nearly {
		r.dropped += (1 - r.dropped) * unlike
		kept := (1 - r.dropped) * own
		r.added = min(1, max(0, rows-kept)/max(1, t.Rows-kept))
		s.mixed[c.Tables.First()]++
	}
	return r, err
}

// presentRows returns how many rows meet a filter now, given the model's count and the planner's share.
func (t *boundTable) presentRows(own, selectivity float64, column *drift.Column, set valueset.Set) float64 {
	planned := selectivity * t.Rows
	if v := column.View; v != nil {
		least, most := v.Bounds(set)
		if own < least-max(0, v.Rows-t.Rows) || own > most+max(0, t.Rows-v.Rows) {
			return planned
		}
	}
	// A value that the model never saw is no evidence of no rows.
	if own < 1 || isBeyond(column, set) {
		return max(own, min(planned, t.Share*t.Rows))
	}
	return own + t.Share*(planned-own)
}

// isBeyond reports whether a set has only values past the greatest of an ascending column.
func isBeyond(c *drift.Column, set valueset.Set) bool {
	return !c.Greatest.IsNull() && !set.Null && len(set.Intervals) > 0 && valueset.Compare(set.Intervals[0].Lo, c.Beyond) >= 0
}

func (s *session) rowsOf(table algebra.Rels, cond runtime.Cond) (float64, error) {
	s.probe.query.Where(cond)
	return s.estimator.Subplan(s.probe.query, s.probe.relsOf(table))
}

func (s *scope) newest(c protocol.Column) runtime.Cond {
	col, _, _ := s.col(c)
	return s.query.Compare(col, runtime.Greater, s.stateOf(c).Greatest)
}

// stateOf returns how a column stands, or nil for one that the model lacks.
func (t *tables) stateOf(c protocol.Column) *drift.Column {
	handle, _ := t.column(t.bound[c.Table].table, c.Name)
	return t.bound[c.Table].Column(handle)
}

func (t *tables) isInKey(c protocol.Column) bool { return t.stateOf(c).Joins }

// distrusts reports whether a condition has a column that the model has, and that is left to the planner.
func (s *session) distrusts(c *protocol.Cond) bool {
	s.named = appendColumns(s.named[:0], c)
	return slices.ContainsFunc(s.named, func(c protocol.Column) bool {
		_, _, trusted := s.col(c)
		return !trusted && s.stateOf(c) != nil
	})
}

// appendColumns appends those of a condition's columns that dst lacks.
func appendColumns(dst []protocol.Column, c *protocol.Cond) []protocol.Column {
	for _, column := range [2]protocol.Column{c.Column, c.Other} {
		if column.Name != "" && !slices.Contains(dst, column) {
			dst = append(dst, column)
		}
	}
	for i := range c.Operands {
		dst = appendColumns(dst, &c.Operands[i])
	}
	return dst
}

// revised returns a clause's condition with its revision.
func (s *session) revised(index int, c *protocol.Clause, cond runtime.Cond) runtime.Cond {
	if len(s.revisions) == 0 {
		return cond
	}
	r, q, rels := s.revisions[index], s.query, s.relsOf(c.Tables)
	if r.newest.Name != "" {
		cond = s.newest(r.newest)
	}
	if r.dropped > 0 {
		cond = q.And(q.Assume(rels, rels, 1-r.dropped, ""), cond)
	}
	if r.added > 0 {
		cond = q.Or(q.Assume(rels, rels, r.added, ""), cond)
	}
	return cond
}

// outweighsChange reports whether a sub-plan's rows are more than its tables' changes could
// make of them. An anti join keeps the rows without a match, which are mostly the new ones.
func (s *session) outweighsChange(tables algebra.Rels, rows float64) bool {
	for _, j := range s.joins {
		if j.Kind != algebra.Anti || !j.Spans(tables) || j.All()&tables&s.changed == 0 {
			continue
		}
		share := 0.0
		for i := range (j.All() & tables).Each() {
			share += s.bound[i].Share
		}
		input, err := s.estimator.Subplan(s.query, s.relsOf(tables&^j.Right))
		if err != nil || rows < min(1, 2*share)*input {
			return false
		}
	}
	return true
}
