package resolve

import (
	"cmp"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
)

// ResultName returns the name of a column of the select list, or "" if it has none.
func (r Resolver[R, V]) ResultName(target *pg.ResTarget) string {
	return cmp.Or(target.GetName(), r.defaultName(target.GetVal()))
}

func (r Resolver[R, V]) defaultName(node *pg.Node) string {
	switch {
	case node.GetColumnRef() != nil:
		return sqltree.LastWord(node.GetColumnRef().GetFields())
	case node.GetFuncCall() != nil:
		return sqltree.LastWord(node.GetFuncCall().GetFuncname())
	case r.Lax: // the names below are PostgreSQL's own, and could clash with a column's
	case node.GetTypeCast() != nil:
		return r.defaultName(node.GetTypeCast().GetArg())
	case node.GetCoalesceExpr() != nil:
		return "coalesce"
	}
	return ""
}

// ResultColumn resolves an item of ORDER BY or DISTINCT ON that is a position in the
// result or the name of one of its columns. Any other item is an expression.
func (r Resolver[R, V]) ResultColumn(node *pg.Node, result []Field[V], clause string) (value V, ok bool) {
	if position := node.GetAConst().GetIval(); position != nil {
		n := int(position.GetIval())
		if n < 1 || n > len(result) {
			r.forbid("%s position %d is not in the select list", clause, n)
			return value, false
		}
		return result[n-1].Value, true
	}
	found := r.bareName(node, result)
	if found == nil {
		return value, false
	}
	for _, i := range found {
		if result[i].Value != result[found[0]].Value {
			r.forbid("%s %q is ambiguous", clause, r.defaultName(node))
			return value, false
		}
	}
	return result[found[0]].Value, true
}

// GroupColumn is ResultColumn for GROUP BY, where a column of FROM hides one of the result.
func (r Resolver[R, V]) GroupColumn(node *pg.Node, result []Field[V], in *Scope[V]) (value V, ok bool) {
	if r.bareName(node, in.fields) != nil {
		return value, false
	}
	return r.ResultColumn(node, result, "GROUP BY")
}

// bareName returns the fields that a node names, if it is a name without a qualifier.
func (r Resolver[R, V]) bareName(node *pg.Node, fields []Field[V]) []int {
	parts := node.GetColumnRef().GetFields()
	if len(parts) != 1 || IsStar(node) || !r.Reader.Spend(len(fields)/NamesPerStep) {
		return nil
	}
	return fieldsNamed(fields, sqltree.LastWord(parts))
}
