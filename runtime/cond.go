package runtime

import (
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// Cond is a condition of one Query, with SQL's three-valued logic. It has no
// effect until it is passed to Where or Join. The zero Cond is TRUE.
type Cond struct {
	handle
	index int
}

// Op is a comparison operator.
type Op = schema.Op

// The comparison operators.
const (
	Equal          = schema.Equal
	NotEqual       = schema.NotEqual
	Less           = schema.Less
	LessOrEqual    = schema.LessOrEqual
	Greater        = schema.Greater
	GreaterOrEqual = schema.GreaterOrEqual
)

// cond returns a condition's index, and records the mistake if it is another query's.
func (q *Query) cond(c Cond) int {
	if c.handle != q.edit() && c != (Cond{}) {
		q.logic.Fail("a condition is not of this query")
		return int(logic.True)
	}
	return c.index
}

func (q *Query) knows(op Op) bool {
	if op > GreaterOrEqual {
		q.logic.Fail("unknown operator")
	}
	return op <= GreaterOrEqual
}

func (q *Query) filter(kind logic.Kind, c Col, op Op, values ...Value) Cond {
	if !q.owns(c) || !q.knows(op) {
		return Cond{}
	}
	for _, v := range values {
		q.logic.AddValue(v.value)
	}
	return Cond{c.handle, q.logic.AddFilter(kind, c.col, op, len(values))}
}

// Compare returns the condition "c op v". Text is ordered by its bytes.
func (q *Query) Compare(c Col, op Op, v Value) Cond { return q.filter(logic.Compare, c, op, v) }

// In returns the condition "c IN (values)".
func (q *Query) In(c Col, values ...Value) Cond { return q.filter(logic.In, c, Equal, values...) }

// IsNull returns the condition "c IS NULL".
func (q *Query) IsNull(c Col) Cond { return q.filter(logic.IsNull, c, Equal) }

// HasPrefix returns the condition that a text column starts with v: LIKE 'v%'.
func (q *Query) HasPrefix(c Col, v Value) Cond { return q.filter(logic.Prefix, c, Equal, v) }

// CompareColumns returns the condition "a op b". With Equal it is an equi-join.
func (q *Query) CompareColumns(a Col, op Op, b Col) Cond {
	if !q.owns(a) || !q.owns(b) || !q.knows(op) {
		return Cond{}
	}
	return Cond{a.handle, q.logic.AddColumns(a.col, op, b.col)}
}

// Assume returns a condition on some tables that the model cannot price, and
// that is true of the given share of their rows. It fails for a row in which an
// outer join found no row of a table in strict. Unless text is "", it is named
// by that in [Query.Warnings]. One on no tables thins the result, so with
// [Query.GroupBy] it stands for HAVING.
func (q *Query) Assume(rels, strict Rels, selectivity float64, text string) Cond {
	return Cond{q.edit(), q.logic.AddOpaque(algebra.Rels(rels), algebra.Rels(strict), selectivity, text)}
}

// And returns the condition that all of conds are true; of none, TRUE.
func (q *Query) And(conds ...Cond) Cond { return q.junction(logic.And, conds) }

// Or returns the condition that one of conds is true; of none, FALSE.
func (q *Query) Or(conds ...Cond) Cond { return q.junction(logic.Or, conds) }

func (q *Query) junction(kind logic.Kind, conds []Cond) Cond {
	first := len(q.logic.Operands)
	for _, c := range conds {
		q.logic.Operands = append(q.logic.Operands, q.cond(c))
	}
	return Cond{q.edit(), q.logic.AddJunction(kind, first)}
}

// Not returns the condition that c is false. Where c is NULL, so is that.
func (q *Query) Not(c Cond) Cond { return Cond{q.edit(), q.logic.Negate(q.cond(c))} }
