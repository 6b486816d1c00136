package ddl

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// maxFromItems is far above any join that can be estimated. It stops WITH
// queries that each read the last one twice from expanding exponentially.
const maxFromItems = 1024

// from adds an item of FROM to the shape and its relations to the scope, and
// returns its columns.
func (b *binder) from(item *pg.Node, in *scope) ([]column, error) {
	b.items++
	if b.items > maxFromItems {
		return nil, fmt.Errorf("it has more than %d tables and joins", maxFromItems)
	}
	switch n := item.GetNode().(type) {
	case *pg.Node_RangeVar:
		columns, err := b.table(n.RangeVar, in)
		return in.declare(n.RangeVar.GetRelname(), n.RangeVar.GetAlias(), columns), err
	case *pg.Node_RangeSubselect:
		visible := in.outer
		if n.RangeSubselect.GetLateral() {
			visible = in
		}
		columns, err := b.query(n.RangeSubselect.GetSubquery().GetSelectStmt(), visible)
		return in.declare("", n.RangeSubselect.GetAlias(), columns), err
	case *pg.Node_JoinExpr:
		columns, err := b.join(n.JoinExpr, in)
		return in.declare("", n.JoinExpr.GetAlias(), columns), err
	case *pg.Node_RangeTableSample:
		return b.from(n.RangeTableSample.GetRelation(), in)
	default:
		return nil, errors.New("a function in FROM is not supported")
	}
}

// declare makes columns known under an alias, or else a name, if there is either.
func (s *scope) declare(name string, alias *pg.Alias, columns []column) []column {
	rename(columns, alias.GetColnames())
	name = cmp.Or(alias.GetAliasname(), name)
	if name != "" {
		s.relations = append(s.relations, relation{name, columns})
	}
	return columns
}

func rename(columns []column, names []*pg.Node) {
	for i, name := range sqltree.Words(names[:min(len(names), len(columns))]) {
		columns[i].name = name
	}
}

func (b *binder) table(name *pg.RangeVar, in *scope) ([]column, error) {
	if definition := in.findWithQuery(name); definition != nil {
		query := definition.withQuery.GetCtequery().GetSelectStmt()
		if query == nil || definition.recursive && query.GetLarg() != nil {
			return nil, fmt.Errorf("WITH query %q is recursive or is not a SELECT", name.GetRelname())
		}
		columns, err := b.query(query, definition.outer)
		rename(columns, definition.withQuery.GetAliascolnames())
		return columns, err
	}
	table, err := findTable(b.schema.Tables, name)
	if err != nil {
		return nil, err
	}
	t, rel := &b.schema.Tables[table], len(b.shape.Tables)
	b.shape.Tables = append(b.shape.Tables, table)
	names := columnNames(t)
	columns := make([]column, len(names))
	for i := range columns {
		columns[i] = column{name: names[i], ref: schema.Ref{Rel: rel, Column: i}, stored: i < len(t.Columns)}
	}
	return columns, nil
}

func (b *binder) join(join *pg.JoinExpr, in *scope) ([]column, error) {
	left, err := b.from(join.GetLarg(), in)
	if err != nil {
		return nil, err
	}
	// A lateral subquery on the right may name the left side's columns.
	before := in.columns
	in.columns = slices.Concat(before, left)
	right, err := b.from(join.GetRarg(), in)
	in.columns = before
	if err != nil {
		return nil, err
	}
	columns, err := b.merge(join, left, right)
	if err != nil {
		return nil, err
	}
	return columns, b.condition(join.GetQuals(), &scope{outer: in.outer, relations: in.relations, columns: columns})
}

// merge equates the columns of USING or NATURAL, and returns the join's columns,
// in which each such pair is one.
func (b *binder) merge(join *pg.JoinExpr, left, right []column) ([]column, error) {
	names := sqltree.Words(join.GetUsingClause())
	if join.GetIsNatural() {
		names = sharedNames(left, right)
	}
	var merged []column
	rest := slices.Concat(left, right)
	for _, name := range names {
		l, err := findColumn(left, name)
		if err != nil {
			return nil, err
		}
		r, err := findColumn(right, name)
		if err != nil {
			return nil, err
		}
		b.compare(l, schema.Equal, r)
		rest = slices.DeleteFunc(rest, func(c column) bool { return c == l || c == r })
		if join.GetJointype() == pg.JoinType_JOIN_RIGHT {
			l = r
		}
		merged = append(merged, l)
	}
	return append(merged, rest...), nil
}

func sharedNames(left, right []column) []string {
	var names []string
	for _, c := range left {
		if name := sqltree.Truncate(strings.ToLower(c.name)); name != "" && named(right, name) != nil {
			names = append(names, name)
		}
	}
	return names
}
