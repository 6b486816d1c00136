package resolve

import (
	"cmp"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
)

// item is a resolved part of FROM.
type item[R, V any] struct {
	rows R
	names[V]
}

func derived[R, V any](rows R, fields []Field[V]) item[R, V] {
	return item[R, V]{rows, names[V]{fields: fields}}
}

// From reads a FROM clause. It returns its rows, and the scope of the clauses that follow it.
func (r Resolver[R, V]) From(nodes []*pg.Node, outer *Scope[V]) (R, *Scope[V]) {
	var rows R
	in := outer.Inner()
	for i, node := range nodes {
		all, next := item[R, V]{rows, in.names}, r.item(node, outer, in)
		if i == 0 {
			rows, in.names = next.rows, next.names
		} else if r.joinable(all, next) {
			rows = r.Reader.Join(pg.JoinType_JOIN_INNER, rows, next.rows, nil)
			in.names = names[V]{r.relations(in.relations, next.relations), append(in.fields, next.fields...)}
		}
	}
	return rows, in
}

// item resolves one item of FROM. Only a LATERAL subquery sees the items before it.
func (r Resolver[R, V]) item(node *pg.Node, outer, lateral *Scope[V]) item[R, V] {
	if !r.Reader.Admit(node, outer) {
		return item[R, V]{}
	}
	switch n := node.GetNode().(type) {
	case *pg.Node_RangeVar:
		name := n.RangeVar
		if w := outer.WithQuery(name); w != nil {
			return r.alias(derived(r.Expand(w)), name.GetRelname(), name.GetAlias())
		}
		return r.table(name)
	case *pg.Node_RangeSubselect:
		if n.RangeSubselect.GetLateral() {
			outer = lateral
		}
		return r.alias(derived(r.Reader.Select(n.RangeSubselect.GetSubquery(), outer)), "", n.RangeSubselect.GetAlias())
	case *pg.Node_JoinExpr:
		return r.alias(r.join(n.JoinExpr, outer, lateral), "", n.JoinExpr.GetAlias())
	default:
		return r.item(node.GetRangeTableSample().GetRelation(), outer, lateral)
	}
}

func (r Resolver[R, V]) table(name *pg.RangeVar) item[R, V] {
	rows, table := r.Reader.Table(name)
	it := r.alias(derived(rows, table.Fields), cmp.Or(table.Name, name.GetRelname()), name.GetAlias())
	it.relations[0].bare, it.relations[0].Namespace = name.GetAlias() == nil, table.Namespace
	return it
}

// alias makes an item known by its alias alone, or else by a name, if it has either.
func (r Resolver[R, V]) alias(it item[R, V], name string, alias *pg.Alias) item[R, V] {
	name = cmp.Or(alias.GetAliasname(), name)
	if name != "" {
		it.fields = r.rename(it.fields, name, alias.GetColnames())
		it.relations = append(r.hide(it.relations), Relation[V]{Name: name, Fields: it.fields})
	}
	return it
}

// hide returns what is left of relations that SQL puts out of sight.
func (r Resolver[R, V]) hide(relations []Relation[V]) []Relation[V] {
	if !r.Lax {
		return nil
	}
	relations = slices.Clone(relations)
	for i := range relations {
		relations[i].hidden = true
	}
	return relations
}

func (r Resolver[R, V]) rename(fields []Field[V], owner string, aliases []*pg.Node) []Field[V] {
	if len(aliases) > len(fields) {
		r.forbid("%s has %d columns, but %d column aliases", owner, len(fields), len(aliases))
		aliases = aliases[:len(fields)]
	}
	if len(aliases) > 0 {
		fields = slices.Clone(fields)
	}
	for i, name := range sqltree.Words(aliases) {
		fields[i].Name = name
	}
	return slices.Clip(fields)
}

// joinable reports whether to go on with the join of two items.
func (r Resolver[R, V]) joinable(left, right item[R, V]) bool {
	return r.Reader.Spend(0) && r.Reader.Joinable(left.rows, right.rows) &&
		r.Reader.Spend(1+(len(left.fields)+len(right.fields))/NamesPerStep)
}

// relations returns those of two items, whose names must differ.
func (r Resolver[R, V]) relations(left, right []Relation[V]) []Relation[V] {
	r.Reader.Spend(len(left) * len(right) / NamesPerStep)
	for _, b := range right {
		clashes := func(a Relation[V]) bool {
			return a.Name == b.Name && (!a.bare || !b.bare || a.Namespace == b.Namespace)
		}
		if slices.ContainsFunc(left, clashes) {
			r.forbid("table or alias %q is in FROM twice; give each its own alias", b.Name)
		}
	}
	return append(left, right...)
}
