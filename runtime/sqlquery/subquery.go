package sqlquery

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/resolve"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery/internal/constant"
	"github.com/glue-cardest/glue/schema"
)

// subquery is the question whether a block has a row that passes a test.
type subquery struct {
	rows   *block
	test   *term // nil for EXISTS
	negate bool  // the term is true where the answer is false: ALL
	joined bool  // its tables can be in the Query only once
}

// sublink resolves a subquery in an expression. The term is opaque, and stays so
// unless it turns out to be a conjunct, which a semi or anti join can replace.
func (b *binder) sublink(node *pg.Node, in *scope) *term {
	link := node.GetSubLink()
	tested := b.expression(link.GetTestexpr(), in)
	before, outside, touched := len(b.sources), b.known(), b.touched
	b.touched = 0
	rows, result := b.selection(link.GetSubselect(), in, nil)
	t := opaque(node, otherShare)
	t.uses, t.ofGroup = b.touched&outside|tested.uses, tested.ofGroup
	b.touched = touched | t.uses

	switch link.GetSubLinkType() {
	case pg.SubLinkType_EXISTS_SUBLINK:
		if rows.oneRow && rows.limit == nil && rows.notes == nil {
			t = literal(constant.Bool(true))
		} else if rows.limit == nil || rows.limit.keepsFirst() {
			t.subquery = &subquery{rows: rows}
		}
	case pg.SubLinkType_ANY_SUBLINK, pg.SubLinkType_ALL_SUBLINK:
		t.subquery = b.quantifiedSubquery(node, tested, rows, resolve.Values(result))
	default:
	}
	if t.subquery == nil || rows.oneRow || rows.tables == 0 || b.err != nil {
		t.subquery, b.sources = nil, b.sources[:before]
	}
	return t
}

// quantifiedSubquery returns the question that IN, ANY or ALL asks, or nil if no join can answer it.
func (b *binder) quantifiedSubquery(node *pg.Node, tested *term, rows *block, result []*term) *subquery {
	link := node.GetSubLink()
	op, known := sqltree.Operator(link.GetOperName())
	if len(link.GetOperName()) == 0 { // IN
		op, known = schema.Equal, true
	}
	left := []*term{tested}
	if tested.form == rowTerm {
		left = tested.args
	}
	all := link.GetSubLinkType() == pg.SubLinkType_ALL_SUBLINK
	if all {
		op = op.Negate()
	}
	unpriced := func(t *term) bool { return t.form != columnTerm && !t.isValue() }
	if !b.sameLength(left, result) || !known || rows.limit != nil || slices.ContainsFunc(slices.Concat(left, result), unpriced) {
		return nil
	}
	return &subquery{rows: rows, test: b.compareRows(node, left, op, result), negate: all}
}

// asSubquery returns the subquery that a conjunct stands for, if it can still be
// joined, and whether the conjunct asks for the answer to be false.
func asSubquery(conjunct *term) (s *subquery, negated bool) {
	negated = conjunct.form == notTerm
	if negated {
		conjunct = conjunct.args[0]
	}
	s = conjunct.subquery
	if s == nil || s.joined {
		return nil, false
	}
	return s, negated != s.negate
}

// joinSubquery applies a conjunct as a semi or anti join, and reports whether it could.
func (k *block) joinSubquery(conjunct *term) bool {
	s, negated := asSubquery(conjunct)
	if s == nil {
		return false
	}
	s.joined = true
	kind, on := runtime.SemiJoin, []*term(nil)
	switch {
	case s.test == nil && negated:
		kind = runtime.AntiJoin
	case s.test == nil:
	case !negated:
		on = append(on, s.test)
	case s.isMembership():
		kind, on = runtime.NotInJoin, append(on, s.test)
	default: // the answer is false only if the test is false, not NULL, for every row
		kind, on = runtime.AntiJoin, append(on, not(isTrue(not(s.test))))
	}
	on = append(on, s.rows.release()...)
	k.steps = append(k.steps, step{kind, k.tables, s.rows.tables, and(on...)})
	k.absorb(s.rows)
	return true
}

// isMembership reports whether the test equates a column outside with one inside.
func (s *subquery) isMembership() bool {
	t := s.test
	return t.form == compareTerm && t.op == schema.Equal && t.args[1].form == columnTerm &&
		t.args[0].uses&s.rows.tables == 0 && t.args[1].uses.Within(s.rows.tables)
}

// release returns the conditions on which a subquery's block joins the outer query.
// An EXISTS or IN among them reaches over two levels, which no nested join can.
// It becomes an inner join, as repeated rows do not change the block's answer.
func (k *block) release() (on []*term) {
	for waiting := k.correlated; len(waiting) > 0; waiting = waiting[1:] {
		s, negated := asSubquery(waiting[0])
		if s == nil || negated {
			on = append(on, waiting[0])
			continue
		}
		s.joined = true
		k.absorb(s.rows)
		waiting = append(waiting, s.rows.correlated...)
		if s.test != nil {
			waiting = append(waiting, s.test)
		}
	}
	return on
}
