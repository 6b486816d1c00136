package serve

import (
	"time"

	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/schema"
)

// cond builds a condition, or reports that the model cannot price some part of it.
func (s *session) cond(c *protocol.Cond) (runtime.Cond, bool) {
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

func (s *session) junction(c *protocol.Cond) (runtime.Cond, bool) {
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

func (s *session) filter(c *protocol.Cond) (runtime.Cond, bool) {
	col, kind, ok := s.col(c.Column)
	values := make([]runtime.Value, len(c.Values))
	for i := 0; ok && i < len(values); i++ {
		values[i], ok = constant(c.Values[i], kind)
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

func (s *session) compareColumns(a protocol.Column, op runtime.Op, b protocol.Column) (runtime.Cond, bool) {
	left, leftType, leftKnown := s.col(a)
	right, rightType, rightKnown := s.col(b)
	if !leftKnown || !rightKnown || !valueset.Comparable(leftType, rightType) {
		return runtime.Cond{}, false
	}
	return s.query.CompareColumns(left, op, right), true
}

func (s *session) col(c protocol.Column) (runtime.Col, schema.Type, bool) {
	if !s.known.Has(c.Table) {
		return runtime.Col{}, 0, false
	}
	t := &s.bound[c.Table]
	column, ok := s.column(t.table, c.Name)
	return t.rel.Col(column), column.Type(), ok
}

// constant converts a value, and reports whether a column of some type can be compared with it.
func constant(v protocol.Value, column schema.Type) (runtime.Value, bool) {
	switch v.Kind {
	case protocol.Int:
		return runtime.Int(v.Int), valueset.Comparable(schema.Integer, column)
	case protocol.Float:
		return runtime.Float(v.Float), valueset.Comparable(schema.Decimal, column)
	case protocol.Bool:
		return runtime.Bool(v.Int != 0), column == schema.Boolean
	case protocol.Time:
		return runtime.Time(time.UnixMicro(v.Int)), valueset.Comparable(schema.Timestamp, column)
	case protocol.Text:
		return runtime.Text(v.Text), column == schema.Text
	}
	return runtime.Null(), true
}
