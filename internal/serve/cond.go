package serve

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/internal/serve/drift"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/schema"
)

// scope is a query on the tables of a request.
type scope struct {
	*tables
	query *runtime.Query
	rels  [protocol.MaxTables]runtime.Rel
}

// begin makes the query the cross product of the known tables, at their present sizes.
func (s *scope) begin() {
	s.query.Reset()
	for i := range s.known.Each() {
		t := &s.bound[i]
		s.rels[i] = s.query.From(t.table, "")
		if t.Rows != t.table.Rows() {
			s.query.Resize(s.rels[i], t.Rows)
		}
	}
}

// relsOf returns the query's tables for the known ones of a set.
func (s *scope) relsOf(tables algebra.Rels) (rels runtime.Rels) {
	for i := range (tables & s.known).Each() {
		rels |= s.rels[i].Set()
	}
	return rels
}

// cond builds a condition, or reports that the model cannot price some part of it.
func (s *scope) cond(c *protocol.Cond) (runtime.Cond, bool) {
	switch c.Kind {
	case protocol.Opaque:
		return runtime.Cond{}, false
	case protocol.Columns:
		return s.compareColumns(c.Column, c.Op, c.Other)
	case protocol.And, protocol.Or, protocol.Not:
		return s.junction(c)
	}
	return s.filter(c)
}

func (s *scope) junction(c *protocol.Cond) (runtime.Cond, bool) {
	operands := make([]runtime.Cond, len(c.Operands))
	for i := range operands {
		var ok bool
		operands[i], ok = s.cond(&c.Operands[i])
		if !ok {
			return runtime.Cond{}, false
		}
	}
	switch c.Kind {
	case protocol.And:
		return s.query.And(operands...), true
	case protocol.Or:
		return s.query.Or(operands...), true
	}
	return s.query.Not(operands[0]), true
}

func (s *scope) filter(c *protocol.Cond) (runtime.Cond, bool) {
	col, kind, ok := s.col(c.Column)
	values := make([]runtime.Value, len(c.Values))
	for i := 0; ok && i < len(values); i++ {
		values[i], ok = drift.Constant(c.Values[i], kind)
	}
	switch {
	case !ok || c.Kind == protocol.Prefix && kind != schema.Text:
		return runtime.Cond{}, false
	case c.Kind == protocol.Compare:
		return s.query.Compare(col, c.Op, values[0]), true
	case c.Kind == protocol.In:
		return s.query.In(col, values...), true
	case c.Kind == protocol.Prefix:
		return s.query.HasPrefix(col, values[0]), true
	}
	return s.query.IsNull(col), true
}

func (s *scope) compareColumns(a protocol.Column, op runtime.Op, b protocol.Column) (runtime.Cond, bool) {
	left, leftType, leftKnown := s.col(a)
	right, rightType, rightKnown := s.col(b)
	if !leftKnown || !rightKnown || !valueset.Comparable(leftType, rightType) {
		return runtime.Cond{}, false
	}
	return s.query.CompareColumns(left, op, right), true
}

func (s *scope) col(c protocol.Column) (runtime.Col, schema.Type, bool) {
	if !s.known.Has(c.Table) {
		return runtime.Col{}, 0, false
	}
	t := &s.bound[c.Table]
	column, ok := s.column(t.table, c.Name)
	return s.rels[c.Table].Col(column), column.Type(), ok && t.Column(column).Cause == "" && !slices.Contains(t.disowned, column)
}
