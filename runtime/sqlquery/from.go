package sqlquery

import (
	"cmp"
	"errors"
	"fmt"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/internal/sql/resolve"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/schema"
)

type (
	scope = resolve.Scope[*term]
	field = resolve.Field[*term]
)

// reader is the binder as a [resolve.Reader]: rows are blocks, and columns are terms.
type reader struct{ *binder }

func (r reader) Admit(item *pg.Node, _ *scope) bool {
	switch item.GetNode().(type) {
	case *pg.Node_RangeVar, *pg.Node_RangeSubselect, *pg.Node_JoinExpr:
	case *pg.Node_RangeTableSample:
		r.unsupported("TABLESAMPLE")
	default:
		r.unsupported("a function in FROM")
	}
	return r.err == nil
}

func (r reader) Table(name *pg.RangeVar) (*block, resolve.Relation[*term]) {
	table, err := r.model.TableIn(name.GetSchemaname(), name.GetRelname())
	if errors.Is(err, runtime.ErrUnknownName) {
		if d := r.partitionNamed(name); d.sql != "" {
			return r.expand(d)
		}
	}
	switch {
	case err != nil:
		r.fail(err)
	case !sqltree.MayName(name.GetRelname(), table.Name()):
		r.Fail(&resolve.NameError{Kind: "table", Name: name.GetRelname(), Known: []string{table.Name()}})
	case len(r.sources) == runtime.MaxTables:
		r.invalidf("more than %d tables", runtime.MaxTables)
	}
	declared := table.Schema()
	if len(declared.Omitted) > 0 && len(name.GetAlias().GetColnames()) > 0 {
		r.unsupported("column aliases for a table of which the model omits columns")
	}
	if !r.spend(len(declared.Columns) + len(declared.Omitted)) {
		return nil, resolve.Relation[*term]{}
	}
	index, alias := len(r.sources), cmp.Or(name.GetAlias().GetAliasname(), table.Name())
	r.sources = append(r.sources, source{table, alias})
	set := algebra.Rels(1) << index
	fields := make([]field, 0, len(declared.Columns)+len(declared.Omitted))
	for _, c := range declared.Columns {
		fields = append(fields, field{Name: c.Name, Value: &term{form: columnTerm, source: index, column: c, uses: set, strict: set}})
	}
	for _, omitted := range declared.Omitted {
		t := &term{form: opaqueTerm, node: nameNode(alias, omitted), share: otherShare, uses: set, strict: set}
		t.ends = endsAmong(fields, omitted)
		fields = append(fields, field{Name: omitted, Value: t})
	}
	return &block{tables: set}, resolve.Relation[*term]{Namespace: declared.Namespace, Name: table.Name(), Fields: fields}
}

func (r reader) Select(statement *pg.Node, outer *scope) (*block, []field) {
	return r.selection(statement, outer, nil)
}

// Joinable reports whether two blocks flatten to a join.
func (r reader) Joinable(left, right *block) bool {
	if barrier := cmp.Or(left.barrier(), right.barrier()); barrier != "" {
		r.unsupported("a join with a derived table or WITH query that has " + barrier)
	}
	return r.spend(len(left.correlated) + len(right.correlated))
}

func (r reader) On(condition *pg.Node, in *scope) *term { return r.rowCondition(condition, in, "ON") }

func (r reader) Using(name string, left, right *term) *term {
	node := pg.MakeAExprNode(pg.A_Expr_Kind_AEXPR_OP, []*pg.Node{pg.MakeStrNode("=")}, nameNode(name), nameNode(name), 0)
	return r.compare(node, left, schema.Equal, right)
}

// Nullable keeps a table's column, which is then NULL by itself. A derived table's
// constant or condition is no longer what its definition says.
func (reader) Nullable(rows *block, column field) *term {
	t := column.Value
	if (t.form == columnTerm || t.strict != 0) && t.uses.Within(rows.tables) {
		return t
	}
	t = opaque(nameNode(column.Name), otherShare, t)
	t.uses |= rows.tables
	return t
}

func (reader) Coalesce(name string, left, right *term) *term {
	if left.form != columnTerm || right.form != columnTerm || left.column.Type != right.column.Type {
		return opaque(nameNode(name), otherShare, left, right)
	}
	t := compose(columnTerm, left, right)
	t.source, t.column = left.source, left.column
	return t
}

func (r reader) Join(kind pg.JoinType, left, right *block, on []*term) *block {
	switch kind {
	case pg.JoinType_JOIN_LEFT:
		return r.outerJoin(runtime.LeftJoin, left, right, on)
	case pg.JoinType_JOIN_RIGHT:
		return r.outerJoin(runtime.LeftJoin, right, left, on)
	case pg.JoinType_JOIN_FULL:
		return r.outerJoin(runtime.FullJoin, left, right, on)
	default:
		left.innerJoin(right, on...)
		return left
	}
}

func (r reader) Spend(steps int) bool { return r.spend(steps) }

// Fail gives an error its kind, and an unknown name the nearest that is known.
func (r reader) Fail(err error) {
	e, isName := errors.AsType[*resolve.NameError](err)
	switch {
	case r.err != nil:
	case !isName:
		r.invalidf("%v", err)
	case e.Ambiguous:
		r.invalidf("%s %q%s is ambiguous", e.Kind, e.Name, e.Where)
	default:
		r.fail(fmt.Errorf("%w %s %q%s%s", runtime.ErrUnknownName, e.Kind, e.Name, e.Where, label.Hint(e.Name, e.Known)))
	}
}

// nameNode returns the parse tree of a column's name.
func nameNode(parts ...string) *pg.Node {
	nodes := make([]*pg.Node, len(parts))
	for i, part := range parts {
		nodes[i] = pg.MakeStrNode(part)
	}
	return pg.MakeColumnRefNode(nodes, 0)
}
