package sqlquery

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/resolve"
)

// stepsPerSelect is about what a SELECT costs beyond its terms, in terms.
const stepsPerSelect = 16

// statement returns the block whose rows are the statement's estimate.
func (b *binder) statement(node *pg.Node) *block {
	rows, _ := b.selection(node, nil, loneCount(node.GetSelectStmt()))
	if rows.tables == 0 {
		b.unsupported("a SELECT with no table in FROM")
	}
	return rows
}

// selection resolves a SELECT. Given its lone COUNT, it returns the rows which that counts.
func (b *binder) selection(node *pg.Node, outer *scope, count *pg.Node) (*block, []field) {
	query := node.GetSelectStmt()
	b.refuse(node)
	if !b.spend(stepsPerSelect) {
		return &block{}, nil
	}
	if query.GetWithClause().GetRecursive() {
		b.unsupported("WITH RECURSIVE")
	}
	defined := b.names.With(query.GetWithClause(), outer)
	rows, in := b.names.From(query.GetFromClause(), defined)
	if rows == nil {
		rows = &block{}
	}
	if where := query.GetWhereClause(); where != nil {
		b.filter(rows, where, b.rowCondition(where, in, "WHERE"))
	}
	result := b.project(query.GetTargetList(), in)
	for _, order := range query.GetSortClause() {
		b.resultItem(order.GetSortBy().GetNode(), result, in, "ORDER BY")
	}
	b.expressions(query.GetWindowClause(), in)
	if count != nil {
		b.count(rows, count, in)
		b.limitCount(rows, query, defined)
	} else {
		b.aggregate(rows, query, result, in)
		b.distinct(rows, query.GetDistinctClause(), result, in)
		b.limit(rows, query, defined)
	}
	b.checkUnused(defined, outer)
	return rows, result
}

// refuse fails for a statement that is not a plain SELECT.
func (b *binder) refuse(node *pg.Node) {
	switch query := node.GetSelectStmt(); {
	case query == nil:
		b.unsupported(statementName(node) + ", which is not a SELECT")
	case query.GetLarg() != nil:
		b.unsupported(strings.TrimPrefix(query.GetOp().String(), "SETOP_"))
	case len(query.GetValuesLists()) > 0:
		b.unsupported("VALUES")
	case query.GetIntoClause() != nil:
		b.unsupported("SELECT INTO")
	}
}

// rowCondition resolves a condition on single rows.
func (b *binder) rowCondition(node *pg.Node, in *scope, clause string) *term {
	before := in.Aggregates
	t := b.condition(node, in)
	if in.Aggregates > before {
		b.invalidf("an aggregate is not allowed in %s", clause)
	}
	return t
}

// filter applies a condition to a block that may be grouped already. One on the
// keys of groups can as well be applied to their rows.
func (b *binder) filter(rows *block, node *pg.Node, condition *term) {
	switch {
	case rows.limit != nil:
		b.unsupported("a condition on a derived table or WITH query that has LIMIT or OFFSET")
	case rows.oneRow:
		rows.notes = append(rows.notes, note{node: node})
	case b.err == nil:
		rows.where(condition)
	}
}

// project resolves a select list.
func (b *binder) project(targets []*pg.Node, in *scope) (result []field) {
	for _, node := range targets {
		target := node.GetResTarget()
		if resolve.IsStar(target.GetVal()) {
			fields, _ := b.reference(target.GetVal(), in)
			result = append(result, fields...)
		} else {
			result = append(result, field{Name: b.names.ResultName(target), Value: b.expression(target.GetVal(), in)})
		}
		if b.err != nil {
			break
		}
	}
	return result
}

// resultItem resolves an item of ORDER BY or DISTINCT ON.
func (b *binder) resultItem(node *pg.Node, result []field, in *scope, clause string) *term {
	t, ok := b.names.ResultColumn(node, result, clause)
	if !ok {
		return b.expression(node, in)
	}
	return t
}

// checkUnused finds the errors in the WITH queries, from inner out to outer, that nothing has read.
func (b *binder) checkUnused(inner, outer *scope) {
	before, touched := len(b.sources), b.touched
	for unused := range inner.Unused(outer) {
		b.names.Expand(unused)
		b.sources, b.touched = b.sources[:before], touched
	}
}
