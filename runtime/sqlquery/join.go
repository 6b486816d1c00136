package sqlquery

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/schema"
)

func (b *binder) join(join *pg.JoinExpr, outer, lateral *scope) item {
	left := b.item(join.GetLarg(), outer, lateral)
	right := b.item(join.GetRarg(), outer, &scope{names: left.names, outer: lateral})
	if !b.joinable(left, right) {
		return left
	}
	var on []*term
	if quals := join.GetQuals(); quals != nil {
		both := names{b.relations(left, right), slices.Concat(left.fields, right.fields)}
		on = append(on, b.rowCondition(quals, &scope{names: both, outer: outer}, "ON"))
	}
	shared := b.sharedNames(join, left, right)
	for _, name := range shared {
		l, r := b.field(left.fields, name, " on the left of USING"), b.field(right.fields, name, " on the right of USING")
		node := pg.MakeAExprNode(pg.A_Expr_Kind_AEXPR_OP, []*pg.Node{pg.MakeStrNode("=")}, nameNode(name), nameNode(name), 0)
		on = append(on, b.compare(node, l.term, schema.Equal, r.term))
	}
	kind := join.GetJointype()
	if kind == pg.JoinType_JOIN_RIGHT || kind == pg.JoinType_JOIN_FULL {
		left.names = b.nullable(left)
	}
	if kind == pg.JoinType_JOIN_LEFT || kind == pg.JoinType_JOIN_FULL {
		right.names = b.nullable(right)
	}
	joined := item{left.block, b.joinNames(join, left, right, shared)}
	switch kind {
	case pg.JoinType_JOIN_LEFT:
		joined.block = b.outerJoin(runtime.LeftJoin, left.block, right.block, on)
	case pg.JoinType_JOIN_RIGHT:
		joined.block = b.outerJoin(runtime.LeftJoin, right.block, left.block, on)
	case pg.JoinType_JOIN_FULL:
		joined.block = b.outerJoin(runtime.FullJoin, left.block, right.block, on)
	default:
		joined.innerJoin(right.block, on...)
	}
	return joined
}

// sharedNames returns the columns that USING or NATURAL joins on.
func (b *binder) sharedNames(join *pg.JoinExpr, left, right item) []string {
	shared := sqltree.Words(join.GetUsingClause())
	if join.GetIsNatural() && b.spend(len(left.fields)*len(right.fields)/namesPerStep) {
		for _, f := range left.fields {
			if name := sqltree.Truncate(strings.ToLower(f.name)); name != "" && fieldsNamed(right.fields, name) != nil {
				shared = append(shared, name)
			}
		}
	}
	return shared
}

// joinNames returns the names of a join, in which each shared column comes once, and first.
func (b *binder) joinNames(join *pg.JoinExpr, left, right item, shared []string) names {
	var merged []field
	rest := slices.Concat(left.fields, right.fields)
	for _, name := range shared {
		l, r := b.field(left.fields, name, ""), b.field(right.fields, name, "")
		if b.err != nil {
			break
		}
		rest = slices.DeleteFunc(rest, func(f field) bool { return f == l || f == r })
		if kind := join.GetJointype(); kind == pg.JoinType_JOIN_RIGHT {
			l = r
		} else if kind == pg.JoinType_JOIN_FULL {
			l.term = coalesce(nameNode(name), l.term, r.term)
		}
		merged = append(merged, l)
	}
	joined := item{names: names{b.relations(left, right), slices.Concat(merged, rest)}}
	joined.relations = b.relations(joined, b.alias(derived(nil, merged), "", join.GetJoinUsingAlias()))
	return joined.names
}

// coalesce returns the column that a FULL join's USING makes of two.
func coalesce(node *pg.Node, first, second *term) *term {
	if first.form != columnTerm || second.form != columnTerm || first.column.Type != second.column.Type {
		return opaque(node, otherShare, first, second)
	}
	t := compose(columnTerm, first, second)
	t.source, t.column = first.source, first.column
	return t
}

// nullable returns the names of an item as they are after an outer join that may
// find no row of it. A table's column is then NULL by itself; a derived table's
// constant or condition is no longer what its definition says.
func (b *binder) nullable(it item) names {
	replaced := map[*term]*term{}
	guard := func(fields []field) []field {
		b.spend(len(fields) / namesPerStep)
		fields = slices.Clone(fields)
		for i, f := range fields {
			if (f.term.form == columnTerm || f.term.strict != 0) && f.term.uses.Within(it.tables) {
				continue
			}
			if replaced[f.term] == nil {
				replaced[f.term] = opaque(nameNode(f.name), otherShare, f.term)
				replaced[f.term].uses |= it.tables
			}
			fields[i].term = replaced[f.term]
		}
		return fields
	}
	out := names{slices.Clone(it.relations), guard(it.fields)}
	for i, r := range out.relations {
		out.relations[i].fields = guard(r.fields)
	}
	return out
}
