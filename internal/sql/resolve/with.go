package resolve

import (
	"iter"

	pg "github.com/pganalyze/pg_query_go/v6"
)

// maxWithQueries bounds a WITH clause, as each query is a level that the search for a name may have to pass.
const maxWithQueries = 1024

// WithQuery is one query of a WITH clause.
type WithQuery[V any] struct {
	Definition *pg.CommonTableExpr
	Recursive  bool // its clause says so; all the same, it does not see itself

	outer *Scope[V] // what it sees
	used  bool
}

// With returns a scope extended by the queries of a WITH clause.
func (r Resolver[R, V]) With(clause *pg.WithClause, s *Scope[V]) *Scope[V] {
	if len(clause.GetCtes()) > maxWithQueries {
		r.forbid("more than %d queries in a WITH clause", maxWithQueries)
	}
	defined := map[string]bool{}
	for _, node := range clause.GetCtes() {
		definition := node.GetCommonTableExpr()
		if defined[definition.GetCtename()] {
			r.forbid("WITH query %q is defined twice", definition.GetCtename())
		}
		defined[definition.GetCtename()] = true
		s = &Scope[V]{outer: s, with: &WithQuery[V]{Definition: definition, Recursive: clause.GetRecursive(), outer: s}}
	}
	r.Reader.Spend(len(defined))
	return s
}

// WithQuery returns the WITH query that a table's name means, or nil.
func (s *Scope[V]) WithQuery(name *pg.RangeVar) *WithQuery[V] {
	for ; s != nil && name.GetSchemaname() == ""; s = s.outer {
		if s.with != nil && s.with.Definition.GetCtename() == name.GetRelname() {
			return s.with
		}
	}
	return nil
}

// Expand reads a WITH query anew, as each use has tables of its own.
func (r Resolver[R, V]) Expand(w *WithQuery[V]) (R, []Field[V]) {
	w.used = true
	rows, fields := r.Reader.Select(w.Definition.GetCtequery(), w.outer)
	return rows, r.rename(fields, w.Definition.GetCtename(), w.Definition.GetAliascolnames())
}

// Unused yields, from the last, the queries that With added to outer to make s, and that nothing has expanded yet.
func (s *Scope[V]) Unused(outer *Scope[V]) iter.Seq[*WithQuery[V]] {
	return func(yield func(*WithQuery[V]) bool) {
		for level := s; level != outer; level = level.outer {
			if !level.with.used && !yield(level.with) {
				return
			}
		}
	}
}
