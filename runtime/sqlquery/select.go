package sqlquery

import (
	"cmp"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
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

// query resolves a nested SELECT into its rows and its columns.
func (b *binder) query(node *pg.Node, outer *scope) (*block, []field) {
	return b.selection(node, outer, nil)
}

// selection resolves a SELECT. Given its lone COUNT, it returns the rows which that counts.
func (b *binder) selection(node *pg.Node, outer *scope, count *pg.Node) (*block, []field) {
	query := node.GetSelectStmt()
	b.refuse(node)
	if !b.spend(stepsPerSelect) {
		return &block{}, nil
	}
	defined := b.with(query.GetWithClause(), outer)
	from := b.from(query.GetFromClause(), defined)
	rows, in := from.block, &scope{names: from.names, outer: defined}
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
	before := in.aggregates
	t := b.condition(node, in)
	if in.aggregates > before {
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
		value := target.GetVal()
		if ref := value.GetColumnRef(); ref != nil && sqltree.LastWord(ref.GetFields()) == "" {
			result = append(result, b.reference(value, in)...)
		} else {
			result = append(result, field{cmp.Or(target.GetName(), defaultName(value)), b.expression(value, in)})
		}
		if b.err != nil {
			break
		}
	}
	return result
}

// defaultName returns the name of a result column that has no alias, or "".
func defaultName(node *pg.Node) string {
	switch n := node.GetNode().(type) {
	case *pg.Node_ColumnRef:
		return sqltree.LastWord(n.ColumnRef.GetFields())
	case *pg.Node_FuncCall:
		return sqltree.LastWord(n.FuncCall.GetFuncname())
	case *pg.Node_TypeCast:
		return defaultName(n.TypeCast.GetArg())
	case *pg.Node_CoalesceExpr:
		return "coalesce"
	}
	return ""
}

// resultItem resolves an item of ORDER BY, DISTINCT ON or GROUP BY: a position in
// the result, the name of one of its columns, or an expression.
func (b *binder) resultItem(node *pg.Node, result []field, in *scope, clause string) *term {
	if position := node.GetAConst().GetIval(); position != nil {
		n := int(position.GetIval())
		if n < 1 || n > len(result) {
			b.invalidf("%s position %d is not in the select list", clause, n)
			return null()
		}
		return result[n-1].term
	}
	name := bareName(node)
	if name == "" || !b.spend(len(result)/namesPerStep) {
		return b.expression(node, in)
	}
	found := fieldsNamed(result, name)
	if found == nil {
		return b.expression(node, in)
	}
	first := result[found[0]].term
	for _, i := range found {
		if result[i].term != first {
			b.invalidf("%s %q is ambiguous", clause, name)
		}
	}
	return first
}

// bareName returns the name that a node is, or "" if it is anything else.
func bareName(node *pg.Node) string {
	if parts := node.GetColumnRef().GetFields(); len(parts) == 1 {
		return sqltree.LastWord(parts)
	}
	return ""
}
