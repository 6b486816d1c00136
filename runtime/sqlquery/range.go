package sqlquery

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime/sqlquery/internal/constant"
	"github.com/glue-cardest/glue/schema"
)

// ends is a range. An end that is the constant NULL is absent.
type ends struct {
	low, high         *term
	lowOpen, highOpen bool
}

// endsAmong returns the ends of a column of ranges, or nil if a table's columns lack them.
func endsAmong(fields []field, column string) *ends {
	var found [2]*term
	for i, name := range sqltree.RangeEnds(column) {
		at := slices.IndexFunc(fields, func(f field) bool { return f.Name == name })
		if at < 0 {
			return nil
		}
		found[i] = fields[at].Value
	}
	return &ends{low: found[0], high: found[1], highOpen: true}
}

// constructedRange returns the ends of a call such as daterange(a, b), or nil.
func constructedRange(function string, args []*term) *ends {
	if !slices.Contains([]string{"int4range", "int8range", "numrange", "daterange", "tsrange", "tstzrange"}, function) {
		return nil
	}
	switch {
	case len(args) == 2:
		return &ends{low: args[0], high: args[1], highOpen: true}
	case len(args) == 3 && args[2].isText() && len(args[2].value().Text) == 2:
		return &ends{args[0], args[1], args[2].value().Text[0] == '(', args[2].value().Text[1] == ')'}
	}
	return nil
}

// rangeOf returns the ends of a term that is a range or spells one, or nil.
func rangeOf(t *term) *ends {
	if !t.isText() {
		return t.ends
	}
	text := strings.TrimSpace(t.value().Text)
	low, high, ok := strings.Cut(text, ",")
	if !ok || low == "" || high == "" || !strings.ContainsAny(low[:1], "[(") || !strings.ContainsAny(high[len(high)-1:], "])") {
		return nil
	}
	end := func(text string) *term {
		if text == "" {
			return null()
		}
		return literal(constant.Text(strings.Trim(text, `" `)))
	}
	return &ends{end(low[1:]), end(high[:len(high)-1]), low[0] == '(', high[len(high)-1] == ')'}
}

// rangeTest returns "left operator right" for overlap and containment, or nil if that is not one of ranges.
func (b *binder) rangeTest(node *pg.Node, left *term, operator string, right *term) *term {
	if operator == "<@" {
		left, operator, right = right, "@>", left
	}
	isRange := left.ends != nil || right.ends != nil || right.form == columnTerm && right.column.Type != schema.Text
	if operator != "@>" && operator != "&&" || !isRange || left.isNullConstant() || right.isNullConstant() {
		return nil
	}
	x, y := rangeOf(left), rangeOf(right)
	switch {
	case x == nil:
		return nil
	case y != nil && operator == "&&":
		return b.overlap(node, x, y)
	case y != nil && (y.low.isNullConstant() && !x.low.isNullConstant() || y.high.isNullConstant() && !x.high.isNullConstant()):
		return nil
	case y != nil:
		return and(b.before(node, x.low, y.low, x.lowOpen && !y.lowOpen), b.before(node, y.high, x.high, x.highOpen && !y.highOpen))
	case operator == "@>" && (right.form == columnTerm || right.form == constantTerm):
		return and(b.before(node, x.low, right, x.lowOpen), b.before(node, right, x.high, x.highOpen))
	}
	return nil
}

func (b *binder) overlap(node *pg.Node, x, y *ends) *term {
	return and(b.before(node, x.low, y.high, x.lowOpen || y.highOpen), b.before(node, y.low, x.high, y.lowOpen || x.highOpen))
}

// before compares two ends. One that is absent is beyond every other.
func (b *binder) before(node *pg.Node, lesser, greater *term, strictly bool) *term {
	switch {
	case lesser.isNullConstant() || greater.isNullConstant():
		return literal(constant.Bool(true))
	case strictly:
		return b.compare(node, lesser, schema.Less, greater)
	}
	return b.compare(node, lesser, schema.LessOrEqual, greater)
}
