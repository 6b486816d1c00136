package runtime

import (
	"fmt"
	"math"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// MaxTables is the most tables that one Query may join.
const MaxTables = algebra.MaxRels

// Query describes a query. Its tables form a cross product, which conditions
// and joins then restrict. A mistake in building it is kept, and returned by
// [Query.Err] and by every estimate, so the methods that build it return no error.
type Query struct {
	model  *Model
	stripe stripe
	logic  logic.Query
	plans  plan.Set
	values bind.Set
	epoch  uint32 // counts resets, to tell a stale Rel, Col or Cond
	holder
	bindings uint64 // counts them, to tell when a search's messages are stale
}

type holder = logic.Holder

// Rel is one occurrence of a table in a Query.
type Rel struct {
	handle
	index int
}

// Rels is a set of a Query's tables: bit i is the table added i-th.
type Rels uint64

// Col is a column of a Rel.
type Col struct {
	handle
	col logic.Col
}

// handle ties a part of a query to the Query that made it.
type handle struct {
	query *Query
	epoch uint32
}

// Set returns the set of just this table.
func (r Rel) Set() Rels { return 1 << r.index }

// Col returns one of the table's columns.
func (r Rel) Col(c Column) Col { return Col{r.handle, logic.Col{Column: c.column, Rel: r.index}} }

// JoinKind says which rows a join returns.
type JoinKind uint8

// The kinds of join.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	RightJoin
	FullJoin
	// SemiJoin keeps the left rows that have a match: EXISTS, or IN (subquery).
	SemiJoin
	// AntiJoin keeps the left rows that have none: NOT EXISTS.
	AntiJoin
	// NotInJoin is AntiJoin with the NULL rule of NOT IN (subquery). The first
	// conjunct of its condition is the equality that NOT IN stands for.
	NotInJoin
)

// NewQuery returns an empty Query on the model's tables.
func (m *Model) NewQuery() *Query {
	q := &Query{model: m, stripe: m.nextStripe(), logic: logic.Query{Catalog: m.catalog}}
	q.holder = logic.Hold(&q.logic)
	q.Reset()
	return q
}

// Model returns the model that the query is on.
func (q *Query) Model() *Model { return q.model }

// Reset empties the query for another use, and keeps its memory.
func (q *Query) Reset() {
	q.logic.Reset()
	q.epoch++
}

// Err returns the first mistake made in building the query, or nil.
func (q *Query) Err() error { return q.logic.Err }

// edit starts a change to the query, and returns the handle of what it makes.
func (q *Query) edit() handle {
	if q.logic.Conds == nil { // the zero Query can be built, though never estimated
		q.Reset()
	}
	q.logic.Stage = logic.Described
	q.logic.Edits++
	return handle{q, q.epoch}
}

// From adds a table. The alias names it in messages; "" stands for the table's name.
func (q *Query) From(t Table, alias string) Rel {
	h := q.edit()
	switch {
	case t.model != q.model || t.table == nil:
		q.logic.Fail("a table is not of the query's model")
	case len(q.logic.Rels) == MaxTables:
		q.logic.Fail(fmt.Sprintf("more than %d tables", MaxTables))
	default:
		if alias == "" {
			alias = t.table.Name
		}
		q.logic.Rels = append(q.logic.Rels, logic.Rel{Table: t.table, Alias: alias, Scale: 1})
		return Rel{h, len(q.logic.Rels) - 1}
	}
	return Rel{}
}

// Aliases returns the aliases of the query's tables, in the order they were added.
func (q *Query) Aliases() []string {
	aliases := make([]string, len(q.logic.Rels))
	for i, r := range q.logic.Rels {
		aliases[i] = r.Alias
	}
	return aliases
}

// Resize says how many rows a table has now. Estimates scale with its growth since the build.
// Serial keys and dates that ascend with them grow past their greatest value, at the pace
// of the table's last rows, and the new rows are taken to be like those.
func (q *Query) Resize(r Rel, rows float64) {
	if r.handle != q.edit() || !(rows >= 0) || math.IsInf(rows, 0) {
		q.logic.Fail("Resize needs a table of this query and a number of rows")
		return
	}
	rel := &q.logic.Rels[r.index]
	rel.Scale = min(rows, math.MaxInt64) / max(1, rel.Table.Total)
}

// Where keeps the rows, of all the query's joins, for which c is true.
func (q *Query) Where(c Cond) { q.WhereWithin(math.MaxUint64, c) }

// WhereWithin applies c to the join of some tables, before they join the rest:
// it is the WHERE of a derived table or a subquery.
func (q *Query) WhereWithin(rels Rels, c Cond) {
	q.logic.AddClause(q.cond(c), algebra.Rels(rels), -1)
}

// Join joins two sets of tables on a condition. Each side holds all tables of
// the joins nested in it. A correlated subquery is the right side of a SemiJoin,
// AntiJoin or NotInJoin, with its WHERE as the condition.
func (q *Query) Join(kind JoinKind, left, right Rels, on Cond) {
	if kind == RightJoin {
		kind, left, right = LeftJoin, right, left
	}
	if kind > NotInJoin {
		q.logic.Fail("unknown kind of join")
		return
	}
	q.logic.AddJoin(algebra.Join{Kind: algebra.JoinKind(kind), Left: algebra.Rels(left), Right: algebra.Rels(right)}, q.cond(on))
}

// Coalesce returns the column that USING makes of a FullJoin's two: first, or
// second in the rows that have no row of first's table.
func (q *Query) Coalesce(first, second Col) Col {
	if !q.owns(first) || !q.owns(second) {
		return Col{}
	}
	if first.col.Else != 0 {
		second = q.Coalesce(Col{first.handle, q.logic.Fallbacks[first.col.Else-1]}, second)
	}
	if first.col.Column.Type != second.col.Column.Type {
		return first
	}
	q.logic.Fallbacks = append(q.logic.Fallbacks, second.col)
	first.col.Else = len(q.logic.Fallbacks)
	return first
}

// GroupBy makes the query return one row for each distinct combination of the
// columns, NULL being a value, as GROUP BY and SELECT DISTINCT do. With no
// columns it returns one row. COUNT(DISTINCT x) is GroupBy(x) where x is not NULL.
func (q *Query) GroupBy(cols ...Col) {
	q.edit()
	q.logic.Grouped, q.logic.Groups = true, q.logic.Groups[:0]
	for _, c := range cols {
		if q.owns(c) {
			q.logic.Groups = append(q.logic.Groups, c.col)
		}
	}
}

// Limit skips offset rows of the result and keeps at most count; a negative count keeps all.
func (q *Query) Limit(offset, count int64) {
	q.logic.Edits++
	q.logic.Offset, q.logic.Limit = float64(max(offset, 0)), float64(count)
	if count < 0 {
		q.logic.Limit = math.MaxFloat64
	}
}

// Params returns the highest parameter number in the query.
func (q *Query) Params() int { return len(q.logic.Params) }

// Set gives parameter n a value, until the next Set. It does not allocate, and
// the query's joins are not planned again, unless two constants on a key become equal or cease to be.
func (q *Query) Set(n int, v Value) error {
	if n < 1 || n > len(q.logic.Params) || v.value.Param != 0 {
		return fmt.Errorf("%w: it has no parameter $%d, or the value is no constant", ErrInvalidQuery, n)
	}
	q.logic.Params[n-1] = logic.Value{Literal: v.value.Literal, Param: n}
	q.logic.Stage = min(q.logic.Stage, logic.Planned)
	return nil
}

// owns reports whether a column is of this query, and records the mistake if not.
func (q *Query) owns(c Col) bool {
	if c.handle != q.edit() || c.col.Column == nil || c.col.Column.Table != q.logic.Rels[c.col.Rel].Table {
		q.logic.Fail("a column is not of its table, or the table is not of this query")
		return false
	}
	return true
}

// Bind plans the query's joins and looks its values up. An estimate does so
// when it has to; calling Bind moves that work, and its errors, earlier.
func (q *Query) Bind() error {
	if q.model == nil || q.logic.Stage == logic.Bound {
		return q.bind() // it reads nothing
	}
	return q.model.read(q.stripe, q.bind)
}

func (q *Query) bind() error {
	if q.logic.Stage == logic.Bound && q.logic.Err == nil {
		return nil
	}
	if q.logic.Stage == logic.Planned && q.plans.IsStale() {
		q.logic.Stage = logic.Described
	}
	if err := q.plan(); err != nil {
		return err
	}
	if err := q.values.Bind(&q.plans); err != nil {
		return err
	}
	q.logic.Stage = logic.Bound
	q.bindings++
	return nil
}

func (q *Query) plan() error {
	if q.model == nil || len(q.logic.Rels) == 0 && q.logic.Err == nil {
		return fmt.Errorf("%w: it has no tables", ErrInvalidQuery)
	}
	if q.logic.Err != nil || q.logic.Stage >= logic.Planned {
		return q.logic.Err
	}
	if err := q.plans.Build(&q.logic, !q.model.options.frozen); err != nil {
		return err
	}
	q.logic.Stage = logic.Planned
	return nil
}

// Warnings describes each part of the query that the model has no statistics
// for, and what is assumed in their place. It needs no parameter values.
func (q *Query) Warnings() []string {
	if q.plan() != nil {
		return nil
	}
	return q.plans.Warnings()
}
