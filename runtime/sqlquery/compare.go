package sqlquery

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/resolve"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime/sqlquery/internal/constant"
	"github.com/glue-cardest/glue/schema"
)

// compare returns "left op right", as part of node.
func (b *binder) compare(node *pg.Node, left *term, op schema.Op, right *term) *term {
	if left.isValue() && !right.isValue() {
		left, op, right = right, op.Flip(), left
	}
	switch {
	case !b.spend(1), left.isNullConstant(), right.isNullConstant():
		return null()
	case left.form == constantTerm && right.form == constantTerm:
		v, err := constant.Compare(left.value(), op, right.value())
		return b.folded(node, v, err)
	case left.form == columnTerm && (right.form == columnTerm || right.isValue()):
		t := compose(compareTerm, left, right)
		t.op = op
		return t
	case left.form == rowTerm && right.form == rowTerm:
		return b.compareRows(node, left.args, op, right.args)
	case op == schema.Equal && fillsNull(left) && fillsNull(right) && left.args[1].value() == right.args[1].value():
		return b.distinctFrom(node, left.args[0], right.args[0], false) // the filler is taken to be no value of theirs
	case left.isPredicate() && right.form == constantTerm && right.fixed.Type == schema.Boolean && op <= schema.NotEqual:
		b.spend(left.weight)
		return notIf((op == schema.Equal) != (right.value() == constant.Bool(true)), left)
	}
	return opaque(node, compareShare(op), left, right).strictIn(left, right)
}

// fillsNull reports whether a term is COALESCE of a column and a constant.
func fillsNull(t *term) bool {
	return t.form == opaqueTerm && t.node.GetCoalesceExpr() != nil && len(t.args) == 2 &&
		t.args[0].form == columnTerm && t.args[1].form == constantTerm && !t.args[1].isNullConstant()
}

func (b *binder) sameLength(left, right []*term) bool {
	if len(left) != len(right) || len(left) == 0 {
		b.invalidf("a row of %d values is compared with one of %d", len(left), len(right))
	}
	return b.err == nil
}

// compareRows orders rows by their first pair of values that differ.
func (b *binder) compareRows(node *pg.Node, left []*term, op schema.Op, right []*term) *term {
	if !b.sameLength(left, right) {
		return null()
	}
	if op <= schema.NotEqual {
		pairs := make([]*term, len(left))
		for i := range left {
			pairs[i] = b.compare(node, left[i], schema.Equal, right[i])
		}
		return notIf(op == schema.NotEqual, and(pairs...))
	}
	decisive := schema.Greater
	if op == schema.Less || op == schema.LessOrEqual {
		decisive = schema.Less
	}
	last := len(left) - 1
	t := b.compare(node, left[last], op, right[last])
	for i := last - 1; i >= 0; i-- {
		t = or(b.compare(node, left[i], decisive, right[i]), and(b.compare(node, left[i], schema.Equal, right[i]), t))
	}
	return t
}

// whole returns one opaque term for all of a node, which tests a value against others.
func whole(node *pg.Node, share float64, negated bool, tested *term, others ...*term) *term {
	if negated {
		share = 1 - share
	}
	return opaque(node, share, append([]*term{tested}, others...)...).strictIn(tested)
}

// part returns t, which stands for node or, with negated, for its opposite. An opaque part
// of such a node is named by all of it, so a warning can give the sense that was written.
func part(t *term, negated bool) *term {
	if t.form != opaqueTerm || !negated {
		return t
	}
	flipped := *t
	flipped.share = 1 - t.share
	return not(&flipped)
}

// quantified returns "tested op ANY (items)", or its negation.
func (b *binder) quantified(node *pg.Node, tested *term, op schema.Op, items []*term, negated bool) *term {
	if tested.form == opaqueTerm && len(items) > 0 && !slices.ContainsFunc(items, (*term).isNullConstant) {
		return whole(node, anyShare(op, len(items)), negated, tested, items...)
	}
	listed := []*term{tested}
	var cases []*term
	for _, item := range items {
		if tested.form == columnTerm && op == schema.Equal && item.isValue() && !item.isNullConstant() {
			listed = append(listed, item)
		} else {
			cases = append(cases, part(b.compare(node, tested, op, item), negated))
		}
	}
	if len(listed) > 1 {
		cases = append(cases, compose(inTerm, listed...))
	}
	return notIf(negated, or(cases...))
}

// overArray resolves "tested op ANY (array)" and ALL, which is true unless the opposite is true of ANY.
func (b *binder) overArray(node *pg.Node, tested, array *term) *term {
	e := node.GetAExpr()
	all := e.GetKind() == pg.A_Expr_Kind_AEXPR_OP_ALL
	op, ok := sqltree.Operator(e.GetName())
	if !ok {
		return whole(node, otherShare, false, tested, array)
	}
	if all {
		op = op.Negate()
	}
	if array.isNullConstant() {
		return array
	}
	items, ok := b.elements(array)
	if !ok || slices.ContainsFunc(items, func(t *term) bool { return t.form == arrayTerm }) {
		return whole(node, anyShare(op, arrayLength), all, tested, array)
	}
	return b.quantified(node, tested, op, items, all)
}

func (b *binder) between(node *pg.Node, tested *term, bounds []*term) *term {
	if len(bounds) != 2 {
		b.invalidf("BETWEEN needs two bounds")
		return null()
	}
	kind := node.GetAExpr().GetKind()
	negated := kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN || kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM
	span := func(low, high *term) *term {
		above, below := b.compare(node, tested, schema.GreaterOrEqual, low), b.compare(node, tested, schema.LessOrEqual, high)
		if above.form == opaqueTerm && below.form == opaqueTerm {
			return whole(node, betweenShare, false, tested, bounds...)
		}
		return and(part(above, negated), part(below, negated))
	}
	t := span(bounds[0], bounds[1])
	if t.form == opaqueTerm {
		return whole(node, t.share, negated, tested, bounds...)
	}
	if kind == pg.A_Expr_Kind_AEXPR_BETWEEN_SYM || kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM {
		t = or(t, span(bounds[1], bounds[0]))
	}
	return notIf(negated, t)
}

// like resolves LIKE and NOT LIKE, of which a fixed text and a prefix can be priced.
func (b *binder) like(node *pg.Node, tested *term, in *scope) *term {
	e := node.GetAExpr()
	negated := sqltree.LastWord(e.GetName()) == "!~~"
	written := []*pg.Node{e.GetRexpr(), pg.MakeAConstStrNode(`\`, 0)}
	if call := e.GetRexpr().GetFuncCall(); sqltree.LastWord(call.GetFuncname()) == "like_escape" && len(call.GetArgs()) == 2 {
		written = call.GetArgs() // as the parser spells ESCAPE
	}
	args := b.expressions(written, in)
	switch pattern, escape := args[0], args[1]; {
	case tested.form == columnTerm && tested.column.Type != schema.Text:
		b.invalidf("LIKE needs text, and %s is %s", b.columnName(tested), tested.column.Type)
	case pattern.isNullConstant() || escape.isNullConstant():
		return null()
	case tested.form == columnTerm && pattern.isText() && escape.isText():
		t := b.match(node, tested, pattern, escape.value().Text)
		if t != nil {
			return notIf(negated, t)
		}
	}
	return whole(node, matchShare, negated, tested, args...)
}

// match returns "column LIKE pattern", or nil if that cannot be priced.
func (b *binder) match(node *pg.Node, column, pattern *term, escape string) *term {
	b.spend(len(pattern.fixed.Text) / resolve.NamesPerStep)
	p, err := constant.ParsePattern(pattern.fixed.Text, escape)
	if err != nil {
		b.invalidf("%v", err)
	}
	if err != nil || p.Rest != "" && !p.IsPrefix() {
		pattern.pin()
		return nil
	}
	fixed := b.derived(node, pattern, func(v constant.Value) (constant.Value, error) {
		other, err := constant.ParsePattern(v.Text, escape)
		if err == nil && other.Rest != p.Rest {
			err = constant.ErrNotFolded // it makes another condition
		}
		return constant.Text(other.Fixed), err
	})
	if p.Rest == "" {
		return b.compare(node, column, schema.Equal, fixed)
	}
	return compose(prefixTerm, column, fixed)
}

func (b *binder) columnName(t *term) string { return b.sources[t.source].alias + "." + t.column.Name }
