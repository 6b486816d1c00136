package resolve

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
)

func (r Resolver[R, V]) join(join *pg.JoinExpr, outer, lateral *Scope[V]) item[R, V] {
	left := r.item(join.GetLarg(), outer, lateral)
	right := r.item(join.GetRarg(), outer, &Scope[V]{names: left.names, outer: lateral})
	if !r.joinable(left, right) {
		return left
	}
	var on []V
	if quals := join.GetQuals(); quals != nil {
		both := names[V]{r.relations(left.relations, right.relations), slices.Concat(left.fields, right.fields)}
		for s := lateral; s != outer; s = s.outer { // ON does not see the items before its join
			both.relations = append(both.relations, r.hide(s.relations)...)
		}
		on = append(on, r.Reader.On(quals, &Scope[V]{names: both, outer: outer}))
	}
	shared := r.sharedNames(join, left.fields, right.fields)
	for _, name := range shared {
		a, b := r.field(left.fields, name, " on the left of USING"), r.field(right.fields, name, " on the right of USING")
		if a == nil || b == nil {
			return left
		}
		on = append(on, r.Reader.Using(name, a[0].Value, b[0].Value))
	}
	kind := join.GetJointype()
	if kind == pg.JoinType_JOIN_RIGHT || kind == pg.JoinType_JOIN_FULL {
		left.names = r.nullable(left)
	}
	if kind == pg.JoinType_JOIN_LEFT || kind == pg.JoinType_JOIN_FULL {
		right.names = r.nullable(right)
	}
	joined := r.joinNames(join, left.names, right.names, shared)
	return item[R, V]{r.Reader.Join(kind, left.rows, right.rows, on), joined}
}

// sharedNames returns the columns that USING or NATURAL joins on.
func (r Resolver[R, V]) sharedNames(join *pg.JoinExpr, left, right []Field[V]) []string {
	shared := sqltree.Words(join.GetUsingClause())
	if join.GetIsNatural() && r.Reader.Spend(len(left)*len(right)/NamesPerStep) {
		for _, f := range left {
			if name := sqltree.Truncate(strings.ToLower(f.Name)); name != "" && fieldsNamed(right, name) != nil {
				shared = append(shared, name)
			}
		}
	}
	return shared
}

// joinNames returns the names of a join, in which each shared column comes once, and
// first. Both sides are known to have it.
func (r Resolver[R, V]) joinNames(join *pg.JoinExpr, left, right names[V], shared []string) names[V] {
	var merged []Field[V]
	rest := slices.Concat(left.fields, right.fields)
	for _, name := range shared {
		a, b := r.field(left.fields, name, "")[0], r.field(right.fields, name, "")[0]
		rest = slices.DeleteFunc(rest, func(f Field[V]) bool { return f == a || f == b })
		if kind := join.GetJointype(); kind == pg.JoinType_JOIN_RIGHT {
			a = b
		} else if kind == pg.JoinType_JOIN_FULL {
			a.Value = r.Reader.Coalesce(name, a.Value, b.Value)
		}
		merged = append(merged, a)
	}
	relations := r.relations(left.relations, right.relations)
	if alias := join.GetJoinUsingAlias(); alias != nil {
		// Where names may be declared twice, this one gives way.
		relations = r.relations(relations, []Relation[V]{{Name: alias.GetAliasname(), Fields: merged, hidden: r.Lax}})
	}
	return names[V]{relations, slices.Concat(merged, rest)}
}

// nullable returns the names of an item as they are after an outer join that may
// find no row of it. A column keeps one value, however it is named.
func (r Resolver[R, V]) nullable(it item[R, V]) names[V] {
	replaced := map[V]V{}
	guard := func(fields []Field[V]) []Field[V] {
		r.Reader.Spend(len(fields) / NamesPerStep)
		fields = slices.Clone(fields)
		for i, f := range fields {
			value, known := replaced[f.Value]
			if !known {
				value = r.Reader.Nullable(it.rows, f)
			}
			if value != f.Value {
				replaced[f.Value], fields[i].Value = value, value
			}
		}
		return fields
	}
	out := names[V]{slices.Clone(it.relations), guard(it.fields)}
	for i, rel := range out.relations {
		out.relations[i].Fields = guard(rel.Fields)
	}
	return out
}
