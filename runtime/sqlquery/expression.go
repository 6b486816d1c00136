package sqlquery

import (
	"errors"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/resolve"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime/sqlquery/internal/constant"
	"github.com/glue-cardest/glue/schema"
)

// expression resolves any expression. One that is absent is NULL.
func (b *binder) expression(node *pg.Node, in *scope) *term {
	if node.GetNode() == nil || !b.spend(1) {
		return null()
	}
	t := b.translate(node, in)
	if t.node == nil && t.form != columnTerm {
		t.node = node
	}
	return t
}

func (b *binder) expressions(nodes []*pg.Node, in *scope) []*term {
	terms := make([]*term, len(nodes))
	for i, node := range nodes {
		terms[i] = b.expression(node, in)
	}
	return terms
}

func (b *binder) translate(node *pg.Node, in *scope) *term {
	switch n := node.GetNode().(type) {
	case *pg.Node_AConst:
		return b.trace(node, b.constant(node))
	case *pg.Node_ParamRef:
		return b.parameter(int(n.ParamRef.GetNumber()))
	case *pg.Node_ColumnRef:
		return b.column(node, in)
	case *pg.Node_TypeCast:
		return b.cast(node, b.expression(n.TypeCast.GetArg(), in))
	case *pg.Node_RowExpr:
		return compose(rowTerm, b.expressions(n.RowExpr.GetArgs(), in)...)
	case *pg.Node_AArrayExpr:
		return compose(arrayTerm, b.expressions(n.AArrayExpr.GetElements(), in)...)
	case *pg.Node_AExpr:
		return b.operation(node, in)
	case *pg.Node_BoolExpr:
		return b.logical(n.BoolExpr, in)
	case *pg.Node_NullTest:
		return b.nullTest(node, b.expression(n.NullTest.GetArg(), in), n.NullTest.GetNulltesttype() == pg.NullTestType_IS_NOT_NULL)
	case *pg.Node_BooleanTest:
		return b.booleanTest(node, in)
	case *pg.Node_SubLink:
		return b.sublink(node, in)
	case *pg.Node_FuncCall:
		return b.call(node, in)
	}
	return opaque(node, otherShare, b.operands(node, in)...)
}

// column resolves the name of a column or of a whole row.
func (b *binder) column(node *pg.Node, in *scope) *term {
	fields, isRow := b.reference(node, in)
	switch {
	case b.err != nil:
		return null()
	case isRow:
		return opaque(node, otherShare, resolve.Values(fields)...)
	}
	return fields[0].Value
}

// reference returns the columns that a name means, and notes that they are read.
func (b *binder) reference(node *pg.Node, in *scope) (fields []field, isRow bool) {
	fields, isRow = b.names.Reference(node.GetColumnRef(), in)
	for _, f := range fields {
		b.touched |= f.Value.uses
		b.spend(1 + f.Value.weight)
	}
	return fields, isRow
}

// operands resolves the expressions under a node of any kind.
func (b *binder) operands(node *pg.Node, in *scope) (terms []*term) {
	for _, child := range sqltree.Children(node) {
		switch child.GetNode().(type) {
		case nil, *pg.Node_String_, *pg.Node_Integer, *pg.Node_AStar: // parts of names
		default:
			terms = append(terms, b.expression(child, in))
		}
	}
	return terms
}

func (b *binder) constant(node *pg.Node) *term {
	switch c := node.GetAConst().GetVal().(type) {
	case nil:
		return null()
	case *pg.A_Const_Ival:
		return literal(constant.Int(int64(c.Ival.GetIval())))
	case *pg.A_Const_Fval:
		v, err := constant.Number(c.Fval.GetFval())
		return b.folded(node, v, err)
	case *pg.A_Const_Boolval:
		return literal(constant.Bool(c.Boolval.GetBoolval()))
	case *pg.A_Const_Sval:
		return literal(constant.Text(c.Sval.GetSval()))
	}
	return opaque(node, otherShare)
}

// folded returns the term for the outcome of an operation on constants.
func (b *binder) folded(node *pg.Node, v constant.Value, err error) *term {
	if errors.Is(err, constant.ErrNotFolded) {
		return opaque(node, otherShare, null())
	}
	if err != nil {
		b.invalidf("%v", err)
	}
	b.spend(len(v.Text) / resolve.NamesPerStep) // || can double a text at each level
	return literal(v)
}

func (b *binder) parameter(n int) *term {
	if n < 1 {
		b.invalidf("parameters are numbered from $1")
	}
	b.params = max(b.params, n)
	return &term{form: paramTerm, param: n}
}

// operation resolves an operator, or a test that is spelt with keywords.
func (b *binder) operation(node *pg.Node, in *scope) *term {
	e := node.GetAExpr()
	left := b.expression(e.GetLexpr(), in)
	list := e.GetRexpr().GetList().GetItems()
	switch kind := e.GetKind(); kind {
	case pg.A_Expr_Kind_AEXPR_IN:
		negated := sqltree.LastWord(e.GetName()) == "<>"
		return b.quantified(node, left, schema.Equal, b.expressions(list, in), negated)
	case pg.A_Expr_Kind_AEXPR_BETWEEN, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN,
		pg.A_Expr_Kind_AEXPR_BETWEEN_SYM, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM:
		return b.between(node, left, b.expressions(list, in))
	case pg.A_Expr_Kind_AEXPR_OP_ANY, pg.A_Expr_Kind_AEXPR_OP_ALL:
		return b.overArray(node, left, b.expression(e.GetRexpr(), in))
	case pg.A_Expr_Kind_AEXPR_DISTINCT, pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return b.distinctFrom(node, left, b.expression(e.GetRexpr(), in), kind == pg.A_Expr_Kind_AEXPR_DISTINCT)
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		return opaque(node, otherShare, left, b.expression(e.GetRexpr(), in)).strictIn(left)
	default:
		return b.operator(node, left, in)
	}
}

func (b *binder) operator(node *pg.Node, left *term, in *scope) *term {
	e := node.GetAExpr()
	name := sqltree.LastWord(e.GetName())
	if name == "~~" || name == "!~~" {
		return b.like(node, left, in)
	}
	right := b.expression(e.GetRexpr(), in)
	if e.GetLexpr() == nil {
		if name != "-" && name != "+" {
			return opaque(node, otherShare, right).strictIn(right)
		}
		left = literal(constant.Int(0))
	}
	if op, ok := sqltree.Operator(e.GetName()); ok {
		return b.compare(node, left, op, right)
	}
	if t := b.rangeTest(node, left, name, right); t != nil {
		return t
	}
	if left.form == intervalTerm && name == "+" {
		left, right = right, left
	}
	switch {
	case left.form == constantTerm && right.form == constantTerm && operatorShare(name) == otherShare:
		by := right.value()
		return b.derived(node, left, func(v constant.Value) (constant.Value, error) { return constant.Apply(v, name, by) })
	case left.form == constantTerm && right.form == intervalTerm:
		by := right.interval
		return b.derived(node, left, func(v constant.Value) (constant.Value, error) { return v.Shift(name, by) })
	}
	return opaque(node, operatorShare(name), left, right).strictIn(left, right)
}
