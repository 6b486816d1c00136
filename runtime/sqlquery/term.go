package sqlquery

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/sqlquery/internal/constant"
	"github.com/glue-cardest/glue/schema"
)

// form is what a term is.
type form uint8

const (
	constantTerm form = iota
	paramTerm
	columnTerm   // with args, the two columns that a FULL join's USING merges
	rowTerm      // of args
	arrayTerm    // of args
	intervalTerm // a constant that is only good for shifting a date
	opaqueTerm   // anything that the model cannot price, computed from args

	compareTerm // args[0], a column, op a column, a constant or a parameter
	inTerm      // args[0], a column, is among the other args, none of them NULL
	prefixTerm  // args[0], a column, starts with args[1]
	isNullTerm  // args[0], a column, IS NULL
	isTrueTerm  // args[0] IS TRUE
	notTerm
	andTerm
	orTerm
)

// term is an expression with its names resolved and its constants folded.
type term struct {
	form form
	args []*term
	node *pg.Node // to name it in a warning

	fixed    constant.Value // read it with value, unless only its type counts
	origin   *origin
	interval constant.Interval
	param    int
	source   int // of a column
	column   schema.Column
	op       schema.Op
	share    float64   // of the rows for which an opaque term is true
	ends     *ends     // of an opaque term that is a range
	subquery *subquery // the join that can take an opaque term's place

	uses    algebra.Rels
	strict  algebra.Rels // the tables without a row of which it is NULL
	ofGroup bool         // it has a value for a group of rows, and none for one row
	weight  int          // the terms under it, a shared one counted at each use
}

func literal(v constant.Value) *term { return &term{form: constantTerm, fixed: v} }

func null() *term { return literal(constant.Value{}) }

func compose(f form, args ...*term) *term {
	t := &term{form: f, args: args}
	for _, arg := range args {
		t.uses |= arg.uses
		t.ofGroup = t.ofGroup || arg.ofGroup
		t.weight += 1 + arg.weight
	}
	return t
}

func not(t *term) *term { return compose(notTerm, t) }

func and(terms ...*term) *term { return junction(andTerm, terms) }

func or(terms ...*term) *term { return junction(orTerm, terms) }

func junction(f form, terms []*term) *term {
	if len(terms) == 1 {
		return terms[0]
	}
	return compose(f, terms...)
}

func notIf(negated bool, t *term) *term {
	if negated {
		return not(t)
	}
	return t
}

// opaque returns a term that the model cannot price, and that may have a value where its args are NULL.
func opaque(node *pg.Node, share float64, args ...*term) *term {
	t := compose(opaqueTerm, args...)
	t.node, t.share, t.weight = node, share, 0
	return t
}

// strictIn records that the term is NULL where one of args is.
func (t *term) strictIn(args ...*term) *term {
	for _, arg := range args {
		t.strict |= arg.strict
	}
	return t
}

func (t *term) isNullConstant() bool { return t.form == constantTerm && !t.fixed.Valid }

func (t *term) isText() bool { return t.form == constantTerm && t.fixed.Type == schema.Text }

// isValue reports whether a Query can compare a column with the term.
func (t *term) isValue() bool { return t.form == constantTerm || t.form == paramTerm }

func (t *term) isPredicate() bool { return t.form >= compareTerm }

// conjuncts appends the terms that are all true just where t is, or with negated, where t is false.
func conjuncts(list []*term, t *term, negated bool) []*term {
	switch {
	case t.form == notTerm:
		return conjuncts(list, t.args[0], !negated)
	case t.form == isTrueTerm && !negated:
		return conjuncts(list, t.args[0], false)
	case t.form == andTerm && !negated, t.form == orTerm && negated:
		for _, arg := range t.args {
			list = conjuncts(list, arg, negated)
		}
		return list
	}
	return append(list, notIf(negated, t))
}
