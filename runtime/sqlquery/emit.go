package sqlquery

import (
	"cmp"
	"fmt"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/runtime/sqlquery/internal/constant"
)

// maxAssumed bounds the warnings of a query, each of which costs a call to the C deparser.
const maxAssumed = 1000

// emitter builds the Query for a block.
type emitter struct {
	*binder
	q       *runtime.Query
	rels    []runtime.Rel // by source
	texts   map[*pg.Node]string
	assumed int
}

func (b *binder) emit(rows *block) (*runtime.Query, error) {
	e := emitter{binder: b, q: b.model.NewQuery(), texts: map[*pg.Node]string{}}
	e.addTables(rows.tables)
	for _, s := range rows.steps {
		on := e.cond(s.on, test{})
		if s.right == 0 {
			e.q.WhereWithin(e.relsOf(s.left), on)
		} else {
			e.q.Join(s.kind, e.relsOf(s.left), e.relsOf(s.right), on)
		}
	}
	e.addGrouping(rows)
	if rows.limit != nil {
		e.q.Limit(rows.limit.offset, rows.limit.finiteCount())
	}
	for _, n := range rows.notes {
		e.q.Where(e.assume(0, 0, 1, n.before+e.text(n.node)+n.after))
	}
	e.declareParams(rows.tables)
	return e.q, cmp.Or(b.err, e.q.Err())
}

// addTables adds tables in the statement's order. An alias that is taken gets a number.
func (e *emitter) addTables(tables algebra.Rels) {
	e.rels = make([]runtime.Rel, len(e.sources))
	taken := map[string]bool{}
	for i, s := range e.sources {
		if tables>>i&1 == 0 {
			continue
		}
		alias := s.alias
		for n := 2; taken[alias]; n++ {
			alias = fmt.Sprintf("%s_%d", s.alias, n)
		}
		taken[alias] = true
		e.rels[i] = e.q.From(s.table, alias)
	}
}

func (e *emitter) relsOf(tables algebra.Rels) (rels runtime.Rels) {
	for i, rel := range e.rels {
		if tables>>i&1 != 0 {
			rels |= rel.Set()
		}
	}
	return rels
}

func (e *emitter) addGrouping(rows *block) {
	keys := keyColumns{seen: map[*term]bool{}}
	for _, key := range rows.keys {
		keys.addKey(key)
	}
	rows.notes = append(rows.notes, keys.notes...)
	if rows.keys == nil && !rows.oneRow || keys.blind {
		return
	}
	cols := make([]runtime.Col, len(keys.columns))
	for i, t := range keys.columns {
		cols[i] = e.col(t)
	}
	e.q.GroupBy(cols...)
}

// declareParams lets a caller set every parameter of the statement, even one that
// has no part in the estimate, by naming the highest in a condition that is never applied.
func (e *emitter) declareParams(tables algebra.Rels) {
	for i, s := range e.sources {
		if e.q.Params() >= e.params {
			return
		}
		if columns := s.table.Schema().Columns; tables>>i&1 != 0 && len(columns) > 0 {
			e.q.In(e.col(&term{source: i, column: columns[0]}), runtime.Param(e.params))
		}
	}
}

func (e *emitter) col(t *term) runtime.Col {
	if len(t.args) == 2 {
		return e.q.Coalesce(e.col(t.args[0]), e.col(t.args[1]))
	}
	column, err := e.sources[t.source].table.Column(t.column.Name)
	e.fail(err)
	return e.rels[t.source].Col(column)
}

// valueOf returns the value that is to be the query's n-th from now.
func (e *emitter) valueOf(t *term, n int) runtime.Value {
	if t.form == paramTerm {
		return runtime.Param(t.param)
	}
	if t.origin != nil {
		e.holes = append(e.holes, hole{len(logic.Of(e.q).Values) + n, t.origin})
	}
	return t.fixed.Runtime()
}

// test is what is asked of a term's three truth values. The zero test asks whether it is true.
type test struct {
	negated bool // it is false, rather than true
	orNull  bool // or it is NULL
}

// cond returns the condition that is true where a term passes a test.
func (e *emitter) cond(t *term, asked test) runtime.Cond {
	if e.err != nil || e.q.Err() != nil {
		return runtime.Cond{}
	}
	switch t.form {
	case notTerm:
		return e.cond(t.args[0], test{!asked.negated, asked.orNull})
	case isTrueTerm:
		return e.cond(t.args[0], test{asked.negated, asked.negated})
	case andTerm, orTerm:
		conds := make([]runtime.Cond, len(t.args))
		for i, arg := range t.args {
			conds[i] = e.cond(arg, asked)
		}
		if (t.form == andTerm) != asked.negated {
			return e.q.And(conds...)
		}
		return e.q.Or(conds...)
	case constantTerm:
		if t.value() == constant.Bool(!asked.negated) || !t.fixed.Valid && asked.orNull {
			return e.q.And()
		}
		return e.q.Or()
	case opaqueTerm:
		return e.guess(t, asked)
	default:
		return e.predicate(t, asked)
	}
}

// predicate is cond for a test of a column.
func (e *emitter) predicate(t *term, asked test) runtime.Cond {
	c := e.atom(t)
	if asked.negated {
		c = e.q.Not(c)
	}
	for _, arg := range t.args {
		if asked.orNull && t.form != isNullTerm && arg.form == columnTerm {
			c = e.q.Or(c, e.q.IsNull(e.col(arg)))
		}
	}
	return c
}

func (e *emitter) atom(t *term) runtime.Cond {
	col := e.col(t.args[0])
	switch {
	case t.form == isNullTerm:
		return e.q.IsNull(col)
	case t.form == prefixTerm:
		return e.q.HasPrefix(col, e.valueOf(t.args[1], 0))
	case t.form == compareTerm && t.args[1].form == columnTerm:
		return e.q.CompareColumns(col, t.op, e.col(t.args[1]))
	case t.form == compareTerm:
		return e.q.Compare(col, t.op, e.valueOf(t.args[1], 0))
	}
	values := make([]runtime.Value, len(t.args)-1)
	for i, arg := range t.args[1:] {
		values[i] = e.valueOf(arg, i)
	}
	return e.q.In(col, values...)
}

// guess is cond for an opaque term.
func (e *emitter) guess(t *term, asked test) runtime.Cond {
	uses, strict, share, text := t.uses, t.strict, t.share, e.text(t.node)
	if asked.negated {
		share, text = 1-share, "NOT ("+text+")"
	}
	if asked.orNull {
		strict = 0
	}
	if t.ofGroup { // it keeps or drops whole groups, whichever tables their rows are of
		uses = 0
	}
	return e.assume(uses, strict, share, text)
}

func (e *emitter) assume(uses, strict algebra.Rels, share float64, text string) runtime.Cond {
	e.assumed++
	if e.assumed > maxAssumed {
		e.invalidf("more than %d conditions that the model cannot price", maxAssumed)
	}
	return e.q.Assume(e.relsOf(uses), e.relsOf(strict), share, text)
}

func (e *emitter) text(node *pg.Node) string {
	if _, known := e.texts[node]; !known && e.err == nil {
		e.texts[node] = describe(node)
		e.pinAll(node)
	}
	return e.texts[node]
}

// describe returns an expression's SQL, for a message.
func describe(node *pg.Node) string {
	if node.GetNode() != nil {
		if text, err := sqltree.Text(node); err == nil {
			return shorten(text)
		}
	}
	return "an expression"
}
