// Package logic records a query as its caller states it: tables, joins and
// conditions in negation normal form. It prices nothing.
package logic

import (
	"errors"
	"fmt"
	"math"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/valueset"
)

// MaxParams is the most parameters, as in PostgreSQL's protocol.
const MaxParams = math.MaxUint16

// ErrInvalid is wrapped by every error in how a query was put together.
var ErrInvalid = errors.New("invalid query")

// Rel is one occurrence of a table.
type Rel struct {
	Table *catalog.Table
	Alias string
	Scale float64 // its rows now over its rows in the artifact
}

// Col is a column of one of the query's tables.
type Col struct {
	Column *catalog.Column
	Rel    int
	// Else is 1 + the index in Query.Fallbacks of the column that stands in where
	// an outer join finds no row of Rel, or 0.
	Else int
}

// Set returns the set of the column's table.
func (c Col) Set() algebra.Rels { return 1 << c.Rel }

// Clause is one conjunct and the place where it applies.
type Clause struct {
	Cond  int
	Scope algebra.Rels // the tables whose join it filters, where Join < 0
	Join  int          // the join whose ON it is part of, or -1
}

// Value is a literal, or the parameter of that number.
type Value struct {
	valueset.Literal
	Param int
}

// Stage is how much of a query's preparation still holds.
type Stage uint8

// The stages.
const (
	Described Stage = iota
	Planned         // its joins are covered by key domains
	Bound           // its values are placed in buckets too
)

// Holder lets the packages beside runtime reach the Query within a type that embeds it.
type Holder struct{ inner *Query }

// Hold returns a Holder of q.
func Hold(q *Query) Holder { return Holder{q} }

func (h *Holder) held() *Query { return h.inner }

// Of returns the Query that a Holder has.
func Of(h interface{ held() *Query }) *Query { return h.held() }

// Query is a whole query. Reset makes it ready for use.
type Query struct {
	Catalog   *catalog.Catalog
	Rels      []Rel
	Joins     []algebra.Join
	Clauses   []Clause
	Conds     []Cond
	Operands  []int
	Values    []Value
	Params    []Value // Param is 0 in one that has no value yet
	Fallbacks []Col
	Groups    []Col
	Grouped   bool
	Offset    float64
	Limit     float64
	Err       error
	// Stage outlasts no change, and Edits counts the changes of anything but values.
	Stage Stage
	Edits uint64
}

// Reset empties the query and keeps its memory.
func (q *Query) Reset() {
	*q = Query{
		Catalog: q.Catalog, Rels: q.Rels[:0], Joins: q.Joins[:0], Clauses: q.Clauses[:0], Conds: q.Conds[:0],
		Operands: q.Operands[:0], Values: q.Values[:0], Params: q.Params[:0], Fallbacks: q.Fallbacks[:0],
		Groups: q.Groups[:0], Limit: math.MaxFloat64, Edits: q.Edits + 1,
	}
	q.Conds = append(q.Conds, Cond{Kind: True, Size: 1}, Cond{Kind: False, Size: 1})
}

// Fail records the query's first error.
func (q *Query) Fail(cause string) {
	if q.Err == nil {
		q.Err = fmt.Errorf("%w: %s", ErrInvalid, cause)
	}
}

// All returns the set of the query's tables.
func (q *Query) All() algebra.Rels { return algebra.FirstN(len(q.Rels)) }

// Limited returns how many of some rows the query's offset and limit leave.
func (q *Query) Limited(rows float64) float64 { return min(max(rows-q.Offset, 0), q.Limit) }

// Name returns a column's name after its table's alias.
func (q *Query) Name(c Col) string { return q.Rels[c.Rel].Alias + "." + c.Column.Name }

// Literal returns what value i stands for.
func (q *Query) Literal(i int) (valueset.Literal, error) {
	v := &q.Values[i]
	if v.Param == 0 {
		return v.Literal, nil
	}
	if q.Params[v.Param-1].Param == 0 {
		return v.Literal, fmt.Errorf("%w: parameter $%d has no value", ErrInvalid, v.Param)
	}
	return q.Params[v.Param-1].Literal, nil
}

// SameValue reports whether two of the query's values are known to be one constant.
func (q *Query) SameValue(i, j int) bool {
	x, y := q.Values[i], q.Values[j]
	if x.Param != 0 && x.Param == y.Param {
		return true
	}
	if x.Param != 0 {
		x = q.Params[x.Param-1]
	}
	if y.Param != 0 {
		y = q.Params[y.Param-1]
	}
	return x.Valid && x.Literal == y.Literal
}

// AddValue appends a value for the condition that is being made.
func (q *Query) AddValue(v Value) {
	if v.Param < 0 || v.Param > MaxParams {
		q.Fail(fmt.Sprintf("parameters are numbered from 1 to %d", MaxParams))
		v.Param = 0
	}
	for len(q.Params) < v.Param {
		q.Params = append(q.Params, Value{})
	}
	q.Values = append(q.Values, v)
}

// AddClause applies a condition, conjunct by conjunct, to a scope or in a join's ON.
func (q *Query) AddClause(cond int, scope algebra.Rels, join int) {
	switch c := &q.Conds[cond]; {
	case !c.Rels.Within(scope):
		q.Fail("a condition uses a table outside its join")
	case c.Kind == And:
		for _, operand := range q.OperandsOf(c) {
			q.AddClause(operand, scope, join)
		}
	case c.Kind != True:
		q.Clauses = append(q.Clauses, Clause{cond, scope, join})
	}
}

// AddJoin joins two sets of tables on a condition.
func (q *Query) AddJoin(j algebra.Join, on int) {
	if j.Left == 0 || j.Right == 0 || j.Left&j.Right != 0 || !j.All().Within(q.All()) {
		q.Fail("a join needs two separate sets of the query's tables")
		return
	}
	if j.Kind == algebra.Inner {
		q.AddClause(on, j.All(), -1)
		return
	}
	for _, k := range q.Joins {
		if j.All()&k.All() != 0 && !j.Inside(k) && !k.Inside(j) {
			q.Fail("two joins overlap, and neither is inside one side of the other")
			return
		}
	}
	q.Joins = append(q.Joins, j)
	q.AddClause(on, j.All(), len(q.Joins)-1)
}
