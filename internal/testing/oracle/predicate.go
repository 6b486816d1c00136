package oracle

import "strings"

// Op is a comparison operator.
type Op string

// The comparison operators.
const (
	Equal          Op = "="
	NotEqual       Op = "<>"
	Less           Op = "<"
	LessOrEqual    Op = "<="
	Greater        Op = ">"
	GreaterOrEqual Op = ">="
)

// Compare returns the condition "left op right".
func Compare(left Operand, op Op, right Operand) Cond { return comparison{left, op, right} }

type comparison struct {
	left  Operand
	op    Op
	right Operand
}

func (c comparison) SQL() string { return c.left.SQL() + " " + string(c.op) + " " + c.right.SQL() }

func (c comparison) test(e *evaluation, r row) truth {
	a, b := c.left.value(e, r), c.right.value(e, r)
	if a.IsNull() || b.IsNull() {
		return unknown
	}
	if a.kind != b.kind {
		e.failf("%s compares two types", c.SQL())
	}
	switch order := Order(a, b); {
	case order < 0:
		return truthOf(c.op == Less || c.op == LessOrEqual || c.op == NotEqual)
	case order > 0:
		return truthOf(c.op == Greater || c.op == GreaterOrEqual || c.op == NotEqual)
	default:
		return truthOf(c.op == Equal || c.op == LessOrEqual || c.op == GreaterOrEqual)
	}
}

// predicate is a condition that SQL negates with a NOT between two parts of its text.
type predicate struct {
	before, after string
	holds         func(e *evaluation, r row) truth
}

func (p predicate) SQL() string { return p.before + p.after }

func (p predicate) test(e *evaluation, r row) truth { return p.holds(e, r) }

// IsNull returns the condition "c IS NULL".
func (c Col) IsNull() Cond {
	return predicate{c.SQL() + " IS ", "NULL", func(e *evaluation, r row) truth {
		return truthOf(c.value(e, r).IsNull())
	}}
}

// Between returns the condition "c BETWEEN low AND high".
func (c Col) Between(low, high Value) Cond {
	both := And{Compare(c, GreaterOrEqual, low), Compare(c, LessOrEqual, high)}
	return predicate{c.SQL() + " ", "BETWEEN " + low.SQL() + " AND " + high.SQL(), both.test}
}

// In returns the condition "c IN (values)".
func (c Col) In(values ...Value) Cond {
	var either Or
	for _, v := range values {
		either = append(either, Compare(c, Equal, v))
	}
	return predicate{c.SQL() + " ", "IN (" + list(values, ", ") + ")", either.test}
}

// HasPrefix returns the condition "c LIKE 'prefix%'", with wildcards in the prefix escaped.
func (c Col) HasPrefix(prefix string) Cond {
	pattern := Text(strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`).Replace(prefix) + "%")
	return predicate{c.SQL() + " ", "LIKE " + pattern.SQL(), func(e *evaluation, r row) truth {
		v := c.value(e, r)
		if v.IsNull() {
			return unknown
		}
		if v.kind != text {
			e.failf("%s is not text", c.SQL())
		}
		return truthOf(strings.HasPrefix(v.text, prefix))
	}}
}

// Exists returns the condition "EXISTS (sub)". The subquery may name the tables around it.
func Exists(sub Query) Cond {
	return predicate{"", "EXISTS (" + sub.selecting("1") + ")", func(e *evaluation, r row) truth {
		return truthOf(len(sub.rows(e, r)) > 0)
	}}
}

// InQuery returns the condition "c IN (SELECT target FROM ...)".
func (c Col) InQuery(target Col, sub Query) Cond {
	return predicate{c.SQL() + " ", "IN (" + sub.selecting(target.SQL()) + ")", func(e *evaluation, r row) truth {
		var either Or
		for _, inner := range sub.rows(e, r) {
			either = append(either, Compare(c, Equal, target.value(e, inner)))
		}
		return either.test(e, r)
	}}
}
