package sqlquery

import (
	"cmp"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime"
)

// item is a resolved part of FROM.
type item struct {
	*block
	names
}

func derived(rows *block, fields []field) item { return item{rows, names{fields: fields}} }

// from resolves a FROM clause.
func (b *binder) from(nodes []*pg.Node, outer *scope) item {
	all := derived(&block{}, nil)
	for i, node := range nodes {
		next := b.item(node, outer, &scope{names: all.names, outer: outer})
		if i == 0 {
			all = next
		} else if b.joinable(all, next) {
			all.innerJoin(next.block)
			all.names = names{b.relations(all, next), append(all.fields, next.fields...)}
		}
	}
	return all
}

// item resolves one item of FROM. Only a LATERAL subquery sees the items before it.
func (b *binder) item(node *pg.Node, outer, lateral *scope) item {
	switch n := node.GetNode().(type) {
	case *pg.Node_RangeVar:
		name := n.RangeVar
		if definition := outer.findWith(name); definition != nil {
			return b.alias(derived(b.expand(definition)), name.GetRelname(), name.GetAlias())
		}
		return b.table(name)
	case *pg.Node_RangeSubselect:
		if n.RangeSubselect.GetLateral() {
			outer = lateral
		}
		return b.alias(derived(b.query(n.RangeSubselect.GetSubquery(), outer)), "", n.RangeSubselect.GetAlias())
	case *pg.Node_JoinExpr:
		return b.alias(b.join(n.JoinExpr, outer, lateral), "", n.JoinExpr.GetAlias())
	case *pg.Node_RangeTableSample:
		b.unsupported("TABLESAMPLE")
	default:
		b.unsupported("a function in FROM")
	}
	return derived(&block{}, nil)
}

// alias makes an item known by its alias alone, or else by a name, if it has either.
func (b *binder) alias(it item, name string, alias *pg.Alias) item {
	name = cmp.Or(alias.GetAliasname(), name)
	if name != "" {
		it.fields = b.rename(it.fields, name, alias.GetColnames())
		it.relations = []relation{{name: name, fields: it.fields}}
	}
	return it
}

func (b *binder) rename(fields []field, owner string, aliases []*pg.Node) []field {
	if len(aliases) > len(fields) {
		b.invalidf("%s has %d columns, but %d column aliases", owner, len(fields), len(aliases))
		return fields
	}
	fields = slices.Clone(fields)
	for i, name := range sqltree.Words(aliases) {
		fields[i].name = name
	}
	return slices.Clip(fields)
}

func (b *binder) table(name *pg.RangeVar) item {
	table, err := b.model.TableIn(name.GetSchemaname(), name.GetRelname())
	switch {
	case err != nil:
		b.fail(err)
	case !sqltree.MayName(name.GetRelname(), table.Name()):
		b.unknown("table", name.GetRelname(), "", []string{table.Name()})
	case len(b.sources) == runtime.MaxTables:
		b.invalidf("more than %d tables", runtime.MaxTables)
	}
	declared := table.Schema()
	if len(declared.Omitted) > 0 && len(name.GetAlias().GetColnames()) > 0 {
		b.unsupported("column aliases for a table of which the model omits columns")
	}
	if !b.spend(len(declared.Columns) + len(declared.Omitted)) {
		return derived(&block{}, nil)
	}
	index, alias := len(b.sources), cmp.Or(name.GetAlias().GetAliasname(), table.Name())
	b.sources = append(b.sources, source{table, alias})
	set := algebra.Rels(1) << index
	fields := make([]field, 0, len(declared.Columns)+len(declared.Omitted))
	for _, c := range declared.Columns {
		fields = append(fields, field{c.Name, &term{form: columnTerm, source: index, column: c, uses: set, strict: set}})
	}
	for _, omitted := range declared.Omitted {
		fields = append(fields, field{omitted, &term{form: opaqueTerm, node: nameNode(alias, omitted), share: otherShare, uses: set, strict: set}})
	}
	it := b.alias(derived(&block{tables: set}, fields), table.Name(), name.GetAlias())
	it.relations[0].bare, it.relations[0].namespace = name.GetAlias() == nil, declared.Namespace
	return it
}

// nameNode returns the parse tree of a column's name.
func nameNode(parts ...string) *pg.Node {
	nodes := make([]*pg.Node, len(parts))
	for i, part := range parts {
		nodes[i] = pg.MakeStrNode(part)
	}
	return pg.MakeColumnRefNode(nodes, 0)
}

// joinable reports whether two items flatten to a join, and fails if not.
func (b *binder) joinable(left, right item) bool {
	if barrier := cmp.Or(left.barrier(), right.barrier()); barrier != "" {
		b.unsupported("a join with a derived table or WITH query that has " + barrier)
	}
	return b.spend(1 + len(left.correlated) + len(right.correlated) + (len(left.fields)+len(right.fields))/namesPerStep)
}

// relations returns those of two items, whose names must differ.
func (b *binder) relations(left, right item) []relation {
	b.spend(len(left.relations) * len(right.relations) / namesPerStep)
	for _, r := range right.relations {
		clashes := func(l relation) bool { return l.name == r.name && (!l.bare || !r.bare || l.namespace == r.namespace) }
		if slices.ContainsFunc(left.relations, clashes) {
			b.invalidf("table or alias %q is in FROM twice; give each its own alias", r.name)
		}
	}
	return append(left.relations, right.relations...)
}
