package oracle

// truth is SQL's three values, in the order that makes AND the least and OR the greatest.
type truth uint8

const (
	no truth = iota
	unknown
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

// Cond is a condition on a row.
type Cond interface {
	SQL() string
	test(e *evaluation, r row) truth
}

// And is true when all its terms are.
type And []Cond

// SQL returns the terms, or TRUE for none.
func (a And) SQL() string {
	if len(a) == 0 {
		return "TRUE"
	}
	return list(a, " AND ")
}

func (a And) test(e *evaluation, r row) truth {
	t := yes
	for _, term := range a {
		t = min(t, term.test(e, r))
	}
	return t
}

// Or is true when any of its terms is.
type Or []Cond

// SQL returns the terms in parentheses, or FALSE for none.
func (o Or) SQL() string {
	if len(o) == 0 {
		return "FALSE"
	}
	return "(" + list(o, " OR ") + ")"
}

func (o Or) test(e *evaluation, r row) truth {
	t := no
	for _, term := range o {
		t = max(t, term.test(e, r))
	}
	return t
}

// Not returns the negation of c, which is unknown where c is.
func Not(c Cond) Cond { return negation{c} }

type negation struct{ of Cond }

func (n negation) SQL() string {
	if p, ok := n.of.(predicate); ok {
		return p.before + "NOT " + p.after
	}
	return "NOT (" + n.of.SQL() + ")"
}

func (n negation) test(e *evaluation, r row) truth { return yes - n.of.test(e, r) }
