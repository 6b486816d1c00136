package ddl

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// condition adds WHERE or ON to the shape: its conjuncts that compare columns as
// comparisons, and the rest as filters.
func (b *binder) condition(node *pg.Node, in *scope) error {
	if node == nil {
		return nil
	}
	return b.conjunct(node, in, false)
}

func (b *binder) conjunct(node *pg.Node, in *scope, negated bool) error {
	if e := node.GetBoolExpr(); e != nil {
		if e.GetBoolop() == pg.BoolExprType_NOT_EXPR {
			return b.conjunct(e.GetArgs()[0], in, !negated)
		}
		// The negation of an OR is a conjunction too.
		if (e.GetBoolop() == pg.BoolExprType_OR_EXPR) == negated {
			return each(e.GetArgs(), func(arg *pg.Node) error { return b.conjunct(arg, in, negated) })
		}
	}
	e := node.GetAExpr()
	if op, ok := sqltree.Operator(e.GetName()); ok && e.GetKind() == pg.A_Expr_Kind_AEXPR_OP {
		if negated {
			op = op.Negate()
		}
		return b.comparison(e.GetLexpr(), op, e.GetRexpr(), in)
	}
	if bounds := e.GetRexpr().GetList().GetItems(); e.GetKind() == pg.A_Expr_Kind_AEXPR_BETWEEN && !negated {
		if err := b.comparison(e.GetLexpr(), schema.GreaterOrEqual, bounds[0], in); err != nil {
			return err
		}
		return b.comparison(e.GetLexpr(), schema.LessOrEqual, bounds[1], in)
	}
	return b.filter(node, in)
}

func (b *binder) comparison(left *pg.Node, op schema.Op, right *pg.Node, in *scope) error {
	l, err := b.operand(left, in)
	if err != nil {
		return err
	}
	r, err := b.operand(right, in)
	if err != nil {
		return err
	}
	b.compareRows(l, op, r)
	return nil
}

// compareRows pairs up columns. Of the comparisons of longer rows, only equality
// is a conjunction.
func (b *binder) compareRows(left []column, op schema.Op, right []column) {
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
func (b *binder) operand(node *pg.Node, in *scope) ([]column, error) {
	switch n := node.GetNode().(type) {
	case *pg.Node_ColumnRef:
		return in.resolve(n.ColumnRef)
	case *pg.Node_RowExpr:
		var row []column
		err := each(n.RowExpr.GetArgs(), func(arg *pg.Node) error {
			columns, err := b.operand(arg, in)
			row = append(row, columns...)
			return err
		})
		return row, err
	default:
		return make([]column, 1), b.filter(node, in)
	}
}

// filter marks the columns of an expression as used, and adds its subqueries.
func (b *binder) filter(node *pg.Node, in *scope) error {
	switch n := node.GetNode().(type) {
	case nil, *pg.Node_AConst:
		return nil
	case *pg.Node_ColumnRef:
		columns, err := in.resolve(n.ColumnRef)
		b.use(columns...)
		return err
	case *pg.Node_SubLink:
		return b.subquery(n.SubLink, in)
	default:
		return each(sqltree.Children(node), func(child *pg.Node) error { return b.filter(child, in) })
	}
}

// subquery adds a subquery's tables, and the condition on which IN, ANY or ALL
// looks for a row in it.
func (b *binder) subquery(link *pg.SubLink, in *scope) error {
	result, err := b.query(link.GetSubselect().GetSelectStmt(), in)
	if err != nil || link.GetTestexpr() == nil {
		return err
	}
	op, ok := sqltree.Operator(link.GetOperName())
	if !ok && len(link.GetOperName()) > 0 { // IN has no operator, and means equality
		return b.filter(link.GetTestexpr(), in)
	}
	if link.GetSubLinkType() == pg.SubLinkType_ALL_SUBLINK {
		op = op.Negate() // ALL looks for a row that fails
	}
	tested, err := b.operand(link.GetTestexpr(), in)
	if err == nil {
		b.compareRows(tested, op, result)
	}
	return err
}

func each(nodes []*pg.Node, do func(*pg.Node) error) error {
	for _, node := range nodes {
		if err := do(node); err != nil {
			return err
		}
	}
	return nil
}
