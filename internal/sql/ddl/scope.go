package ddl

import (
	"fmt"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// maxResultColumns allows SELECT * over dozens of the widest tables, and stops
// nested SELECT *, * from doubling without end.
const maxResultColumns = 1 << 16

// column is a column that a query can name.
type column struct {
	name   string
	ref    schema.Ref
	stored bool // ref is valid: the column is neither computed nor omitted
}

// relation is a named item of FROM.
type relation struct {
	name    string
	columns []column
}

// scope is the names that one level of a query brings in. The outermost is nil.
type scope struct {
	outer     *scope
	relations []relation
	columns   []column            // those that need no qualifier
	withQuery *pg.CommonTableExpr // each has a scope to itself, and sees the outer ones
	recursive bool
}

// with returns s extended by the queries of a WITH clause.
func (s *scope) with(clause *pg.WithClause) *scope {
	for _, node := range clause.GetCtes() {
		s = &scope{outer: s, withQuery: node.GetCommonTableExpr(), recursive: clause.GetRecursive()}
	}
	return s
}

// findWithQuery returns the scope of the WITH query that name means, or nil.
func (s *scope) findWithQuery(name *pg.RangeVar) *scope {
	for ; s != nil && name.GetSchemaname() == ""; s = s.outer {
		if s.withQuery.GetCtename() == name.GetRelname() {
			return s
		}
	}
	return nil
}

func (s *scope) findRelation(name string) ([]column, error) {
	var found []int
	for ; s != nil; s = s.outer {
		found = sqltree.Candidates(s.relations, name, func(r *relation) string { return r.name })
		if found != nil {
			break
		}
	}
	i, err := only(found, "table or alias", name)
	if err != nil {
		return nil, err
	}
	return s.relations[i].columns, nil
}

// resolve returns the column that a reference names, or all of them for a star.
func (s *scope) resolve(ref *pg.ColumnRef) ([]column, error) {
	fields := ref.GetFields()
	name, columns := sqltree.LastWord(fields), s.columns
	if len(fields) > 1 {
		var err error
		if columns, err = s.findRelation(sqltree.LastWord(fields[:len(fields)-1])); err != nil {
			return nil, err
		}
	}
	if name == "" {
		return columns, nil
	}
	for level := s.outer; len(fields) == 1 && level != nil && named(columns, name) == nil; level = level.outer {
		columns = level.columns
	}
	c, err := findColumn(columns, name)
	return []column{c}, err
}

// project returns the columns of a select list.
func (s *scope) project(targets []*pg.Node) ([]column, error) {
	var result []column
	for _, node := range targets {
		target := node.GetResTarget()
		columns := []column{{name: sqltree.LastWord(target.GetVal().GetFuncCall().GetFuncname())}}
		if ref := target.GetVal().GetColumnRef(); ref != nil {
			var err error
			if columns, err = s.resolve(ref); err != nil {
				return nil, err
			}
		}
		result = append(result, columns...)
		if len(result) > maxResultColumns {
			return nil, fmt.Errorf("it selects more than %d columns", maxResultColumns)
		}
		if alias := target.GetName(); alias != "" && len(columns) == 1 {
			result[len(result)-1].name = alias
		}
	}
	return result, nil
}

func named(columns []column, name string) []int {
	return sqltree.Candidates(columns, name, func(c *column) string { return c.name })
}

func findColumn(columns []column, name string) (column, error) {
	i, err := only(named(columns, name), "column", name)
	if err != nil {
		return column{}, err
	}
	return columns[i], nil
}
