package sqlquery

import (
	pg "github.com/pganalyze/pg_query_go/v6"
)

// withQuery is one query of a WITH clause.
type withQuery struct {
	definition *pg.CommonTableExpr
	used       bool
}

// with returns a scope extended by the queries of a WITH clause.
func (b *binder) with(clause *pg.WithClause, s *scope) *scope {
	if clause.GetRecursive() {
		b.unsupported("WITH RECURSIVE")
	}
	const maxQueries = 1024 // each is a level that the search for a name may have to pass
	if len(clause.GetCtes()) > maxQueries {
		b.invalidf("more than %d queries in a WITH clause", maxQueries)
		return s
	}
	defined := map[string]bool{}
	for _, node := range clause.GetCtes() {
		definition := node.GetCommonTableExpr()
		if defined[definition.GetCtename()] {
			b.invalidf("WITH query %q is defined twice", definition.GetCtename())
		}
		defined[definition.GetCtename()] = true
		s = &scope{outer: s, with: &withQuery{definition: definition}}
	}
	b.spend(len(defined))
	return s
}

// findWith returns the scope of the WITH query that a name means, or nil.
func (s *scope) findWith(name *pg.RangeVar) *scope {
	for ; s != nil && name.GetSchemaname() == ""; s = s.outer {
		if s.with != nil && s.with.definition.GetCtename() == name.GetRelname() {
			return s
		}
	}
	return nil
}

// expand resolves a WITH query anew, as each use has tables of its own.
func (b *binder) expand(s *scope) (*block, []field) {
	s.with.used = true
	definition := s.with.definition
	rows, fields := b.query(definition.GetCtequery(), s.outer)
	return rows, b.rename(fields, definition.GetCtename(), definition.GetAliascolnames())
}

// checkUnused finds the errors in the WITH queries, from inner out to outer, that nothing has read.
func (b *binder) checkUnused(inner, outer *scope) {
	for s := inner; s != outer; s = s.outer {
		if before, touched := len(b.sources), b.touched; !s.with.used {
			b.expand(s)
			b.sources, b.touched = b.sources[:before], touched
		}
	}
}
