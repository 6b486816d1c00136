package ddl

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/resolve"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// conjunct adds WHERE or ON, or a part of it, to the shape: its conjuncts that
// compare columns as comparisons, and the rest as filters.
func (b *shaper) conjunct(node *pg.Node, in *scope, negated bool) {
	logic, e := node.GetBoolExpr(), node.GetAExpr()
	op, compares := sqltree.Operator(e.GetName())
	switch {
	case logic.GetBoolop() == pg.BoolExprType_NOT_EXPR:
		b.conjunct(logic.GetArgs()[0], in, !negated)
	case logic != nil && (logic.GetBoolop() == pg.BoolExprType_OR_EXPR) == negated: // the negation of an OR is a conjunction too
		for _, arg := range logic.GetArgs() {
			b.conjunct(arg, in, negated)
		}
	case compares && e.GetKind() == pg.A_Expr_Kind_AEXPR_OP:
		if negated {
			op = op.Negate()
		}
		b.comparison(e.GetLexpr(), op, e.GetRexpr(), in)
	case e.GetKind() == pg.A_Expr_Kind_AEXPR_BETWEEN && !negated:
		bounds := e.GetRexpr().GetList().GetItems()
		b.comparison(e.GetLexpr(), schema.GreaterOrEqual, bounds[0], in)
		b.comparison(e.GetLexpr(), schema.LessOrEqual, bounds[1], in)
	default:
		b.filter(node, in)
	}
}

func (b *shaper) comparison(left *pg.Node, op schema.Op, right *pg.Node, in *scope) {
	b.compareRows(b.operand(left, in), op, b.operand(right, in))
}

// compareRows pairs up columns. Of the comparisons of longer rows, only equality
// is a conjunction.
func (b *shaper) compareRows(left []column, op schema.Op, right []column) {
	if len(left) != len(right) || len(left) > 1 && op != schema.Equal {
		b.use(left...)
		b.use(right...)
		return
	}
	for i := range left {
		b.compare(left[i], op, right[i])
	}
}

// operand returns one side of a comparison as a row of columns.
func (b *shaper) operand(node *pg.Node, in *scope) (row []column) {
	switch {
	case b.err != nil:
	case node.GetColumnRef() != nil:
		fields, _ := b.names.Reference(node.GetColumnRef(), in)
		row = resolve.Values(fields)
	case isTextCast(node.GetTypeCast()): // as a server writes each varchar in a view
		row = b.operand(node.GetTypeCast().GetArg(), in)
		if len(row) != 1 || !row[0].stored || b.schema.Tables[b.shape.Tables[row[0].ref.Rel]].Columns[row[0].ref.Column].Type != schema.Text {
			b.use(row...)
			row = make([]column, 1)
		}
	case node.GetRowExpr() != nil:
		for _, arg := range node.GetRowExpr().GetArgs() {
			row = append(row, b.operand(arg, in)...)
		}
	default:
		b.filter(node, in)
		row = make([]column, 1)
	}
	return row
}

func isTextCast(cast *pg.TypeCast) bool {
	return cast.GetArg().GetColumnRef() != nil && sqltree.LastWord(cast.GetTypeName().GetNames()) == "text"
}

// filter marks the columns of an expression as used, and adds its subqueries.
func (b *shaper) filter(node *pg.Node, in *scope) {
	switch {
	case b.err != nil, node.GetNode() == nil, node.GetAConst() != nil:
	case node.GetColumnRef() != nil:
		b.use(b.operand(node, in)...)
	case node.GetSubLink() != nil:
		b.subquery(node.GetSubLink(), in)
	default:
		for _, child := range sqltree.Children(node) {
			b.filter(child, in)
		}
	}
}

// subquery adds a subquery's tables, and the condition on which IN, ANY or ALL
// looks for a row in it.
func (b *shaper) subquery(link *pg.SubLink, in *scope) {
	result := b.query(link.GetSubselect().GetSelectStmt(), in)
	op, ok := sqltree.Operator(link.GetOperName())
	if link.GetTestexpr() == nil || !ok && len(link.GetOperName()) > 0 { // IN has no operator, and means equality
		b.filter(link.GetTestexpr(), in)
		return
	}
	if link.GetSubLinkType() == pg.SubLinkType_ALL_SUBLINK {
		op = op.Negate() // ALL looks for a row that fails
	}
	b.compareRows(b.operand(link.GetTestexpr(), in), op, resolve.Values(result))
}
