package sqlquery

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/runtime/sqlquery/internal/constant"
	"github.com/glue-cardest/glue/schema"
)

// condition resolves an expression that must be a boolean.
func (b *binder) condition(node *pg.Node, in *scope) *term {
	t := b.expression(node, in)
	switch {
	case t.form == columnTerm && t.column.Type == schema.Boolean:
		return b.compare(node, t, schema.Equal, literal(constant.Bool(true)))
	case t.form == columnTerm:
		b.invalidf("a condition must be boolean, and %s is %s", b.columnName(t), t.column.Type)
	case t.form == paramTerm:
		return opaque(node, otherShare, t)
	case t.form == opaqueTerm || t.isPredicate():
		return t
	case t.form == constantTerm && (t.isText() || !t.fixed.Valid || t.fixed.Type == schema.Boolean):
		v, err := t.value().Cast(schema.Boolean)
		return b.folded(node, v, err)
	default:
		b.invalidf("a condition must be boolean, and %s is not", describe(node))
	}
	return null()
}

func (b *binder) logical(e *pg.BoolExpr, in *scope) *term {
	args := make([]*term, len(e.GetArgs()))
	for i, arg := range e.GetArgs() {
		args[i] = b.condition(arg, in)
	}
	if e.GetBoolop() == pg.BoolExprType_OR_EXPR {
		return or(args...)
	}
	return notIf(e.GetBoolop() == pg.BoolExprType_NOT_EXPR, and(args...))
}

func isTrue(t *term) *term { return compose(isTrueTerm, t) }

func (b *binder) booleanTest(node *pg.Node, in *scope) *term {
	t := b.condition(node.GetBooleanTest().GetArg(), in)
	switch test := node.GetBooleanTest().GetBooltesttype(); test {
	case pg.BoolTestType_IS_TRUE, pg.BoolTestType_IS_NOT_TRUE:
		return notIf(test == pg.BoolTestType_IS_NOT_TRUE, isTrue(t))
	case pg.BoolTestType_IS_FALSE, pg.BoolTestType_IS_NOT_FALSE:
		return notIf(test == pg.BoolTestType_IS_NOT_FALSE, isTrue(not(t)))
	default:
		return b.nullTest(node, t, test == pg.BoolTestType_IS_NOT_UNKNOWN)
	}
}

// nullTest returns "t IS NULL" or, with negated, "t IS NOT NULL".
func (b *binder) nullTest(node *pg.Node, t *term, negated bool) *term {
	switch {
	case t.form == columnTerm:
		return notIf(negated, compose(isNullTerm, t))
	case t.form == constantTerm:
		return literal(constant.Bool(t.fixed.Valid == negated))
	case t.form == rowTerm: // both tests ask it of every value
		tests := make([]*term, len(t.args))
		for i, arg := range t.args {
			tests[i] = b.nullTest(node, arg, negated)
		}
		return and(tests...)
	case t.form == compareTerm && t.args[1].isValue():
		return b.nullTest(node, t.args[0], negated)
	case t.isPredicate() && b.spend(t.weight):
		return notIf(!negated, or(isTrue(t), isTrue(not(t))))
	case negated:
		return opaque(node, 1-nullShare, t)
	}
	return opaque(node, nullShare, t)
}

// distinctFrom returns "left IS NOT DISTINCT FROM right", or with distinct its opposite.
func (b *binder) distinctFrom(node *pg.Node, left, right *term, distinct bool) *term {
	if left.isValue() && !right.isNullConstant() {
		left, right = right, left
	}
	if right.isNullConstant() && left.form != rowTerm {
		return b.nullTest(node, left, distinct)
	}
	if left.form == rowTerm && right.form == rowTerm && b.sameLength(left.args, right.args) {
		pairs := make([]*term, len(left.args))
		for i := range pairs {
			pairs[i] = part(b.distinctFrom(node, left.args[i], right.args[i], false), distinct)
		}
		return notIf(distinct, and(pairs...))
	}
	same := b.compare(node, left, schema.Equal, right)
	switch {
	case same.form == opaqueTerm && distinct:
		return opaque(node, 1-same.share, left, right)
	case same.form == opaqueTerm:
		return opaque(node, same.share, left, right)
	case right.form == columnTerm:
		same = or(same, and(b.nullTest(node, left, false), b.nullTest(node, right, false)))
	}
	return notIf(distinct, isTrue(same))
}
