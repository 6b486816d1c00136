// Package resolve says what the names in a SELECT mean: tables, aliases, WITH
// queries, the columns that USING merges, and the columns of the result.
//
// It walks FROM and keeps the scopes. What a set of rows or a column stands for
// is up to a [Reader]: package sqlquery makes a query of them, and package ddl a
// workload's shape.
package resolve

import (
	"fmt"

	pg "github.com/pganalyze/pg_query_go/v6"
)

// NamesPerStep is how many names can be compared in one step of work, which is
// about the time that reading one node of an expression takes.
const NamesPerStep = 16

// Reader gives a statement its meaning. R stands for some rows, and V for the value
// of a column or a condition. The zero R is given where there is no FROM, and after
// a failure.
type Reader[R any, V comparable] interface {
	// Admit is asked before each item of FROM is read. It must fail, and return
	// false, for any but a table, a sample of one, a subquery and a join.
	Admit(item *pg.Node, outer *Scope[V]) bool
	// Table returns a new occurrence of a stored table.
	Table(name *pg.RangeVar) (R, Relation[V])
	// Select reads a nested statement into its rows and its columns.
	Select(statement *pg.Node, outer *Scope[V]) (R, []Field[V])

	// Joinable is asked before two items are joined. It must fail if it returns false.
	Joinable(left, right R) bool
	// On reads the condition of a join.
	On(condition *pg.Node, in *Scope[V]) V
	// Using returns the condition for one name of USING or NATURAL.
	Using(name string, left, right V) V
	// Nullable returns a column of rows as it is after an outer join that may find none of them.
	Nullable(rows R, column Field[V]) V
	// Coalesce returns the column that a FULL join's USING makes of two.
	Coalesce(name string, left, right V) V
	// Join returns the rows of a join. A comma is an inner join with no conditions.
	Join(kind pg.JoinType, left, right R, on []V) R

	// Spend counts some work, and reports whether to go on, which is never after a failure.
	Spend(steps int) bool
	// Fail takes an error in the statement. The first one counts.
	Fail(err error)
}

// Resolver resolves one statement for a Reader. After a failure its methods still
// return, with something that the Reader must discard.
type Resolver[R any, V comparable] struct {
	Reader Reader[R, V]
	// Lax lets pass what PostgreSQL refuses but has one plain meaning, as SQL written
	// for another system may: a name that is declared twice, surplus column aliases,
	// and a qualifier that has the wrong schema or is out of sight within its FROM.
	// It also gives a cast or a COALESCE in the select list no name of its own.
	Lax bool
}

// forbid fails, unless the Resolver is lax.
func (r Resolver[R, V]) forbid(format string, args ...any) {
	if !r.Lax {
		r.Reader.Fail(fmt.Errorf(format, args...))
	}
}

// NameError is the error for a name that means nothing, or more than one thing.
type NameError struct {
	Kind      string // such as "column"
	Name      string
	Ambiguous bool
	Where     string   // where it was looked for, such as " of orders", or ""
	Known     []string // the names that were there, if it is not ambiguous
}

// Error gives the kind and the name. A Reader may say more.
func (e *NameError) Error() string {
	if e.Ambiguous {
		return fmt.Sprintf("%s %q is ambiguous", e.Kind, e.Name)
	}
	return fmt.Sprintf("unknown %s %q", e.Kind, e.Name)
}
