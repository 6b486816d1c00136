package ddl

import (
	"errors"
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/resolve"
	"github.com/glue-cardest/glue/internal/sql/sqlfile"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// maxResultColumns allows SELECT * over dozens of the widest tables, and stops
// nested SELECT *, * from doubling without end.
const maxResultColumns = 1 << 16

// ParseWorkload returns the shape of each SELECT in a file, and a warning for each statement skipped.
func ParseWorkload(s *schema.Schema, text string) (shapes []schema.Shape, warnings []string) {
	for _, statement := range sqlfile.Split(text) {
		found, line, err := statementShapes(s, statement.SQL)
		if err != nil {
			warnings = append(warnings, fmt.Sprintf("line %d: statement skipped: %v", statement.Line+line-1, err))
		}
		shapes = append(shapes, found...)
	}
	return shapes, warnings
}

// statementShapes returns, with an error, the line in sql.
func statementShapes(s *schema.Schema, sql string) (shapes []schema.Shape, line int, err error) {
	statements, line, err := sqltree.Parse(sql)
	if err != nil {
		return nil, line, err
	}
	if len(statements) != 1 || statements[0].GetStmt().GetSelectStmt() == nil {
		return nil, 1, errors.New("it is not a SELECT")
	}
	shapes, err = selectShapes(s, statements[0].GetStmt().GetSelectStmt(), nil)
	if err == nil && len(shapes) == 0 {
		err = errors.New("it reads no table")
	}
	return shapes, 1, err
}

func selectShapes(s *schema.Schema, query *pg.SelectStmt, outer *scope) ([]schema.Shape, error) {
	b := newShaper(s)
	if query.GetLarg() == nil {
		b.query(query, outer)
		if b.err != nil || len(b.shape.Tables) == 0 {
			return nil, b.err
		}
		return []schema.Shape{b.shape}, nil
	}
	outer = b.names.With(query.GetWithClause(), outer)
	left, err := selectShapes(s, query.GetLarg(), outer)
	if err != nil {
		return nil, err
	}
	right, err := selectShapes(s, query.GetRarg(), outer)
	if err != nil {
		return nil, err
	}
	return append(left, right...), nil
}

// query adds a SELECT to the shape, and returns the columns of its result.
func (b *shaper) query(query *pg.SelectStmt, outer *scope) []field {
	if query.GetLarg() != nil {
		b.Fail(errors.New("a set operation in a subquery is not supported"))
		return nil
	}
	if lists := query.GetValuesLists(); len(lists) > 0 {
		result := make([]field, len(lists[0].GetList().GetItems()))
		for i := range result {
			result[i].Name = fmt.Sprintf("column%d", i+1)
		}
		return result
	}
	_, in := b.names.From(query.GetFromClause(), b.names.With(query.GetWithClause(), outer))
	b.conjunct(query.GetWhereClause(), in, false)
	result := b.project(query.GetTargetList(), in)
	b.grouping(query, in, result)
	return result
}

// project returns the columns of a select list. It does not look into those that are computed.
func (b *shaper) project(targets []*pg.Node, in *scope) (result []field) {
	for _, node := range targets {
		target := node.GetResTarget()
		fields := []field{{Name: b.names.ResultName(target)}}
		if ref := target.GetVal().GetColumnRef(); ref != nil {
			named, isRow := b.names.Reference(ref, in)
			if resolve.IsStar(target.GetVal()) {
				fields = named
			} else if !isRow && b.err == nil {
				fields[0].Value = named[0].Value
			}
		}
		result = append(result, fields...)
		if len(result) > maxResultColumns {
			b.Fail(fmt.Errorf("it selects more than %d columns", maxResultColumns))
		}
		if b.err != nil {
			return nil
		}
	}
	return result
}

// grouping marks the columns of GROUP BY, DISTINCT and aggregates with DISTINCT.
func (b *shaper) grouping(query *pg.SelectStmt, in *scope, result []field) {
	for _, item := range slices.Concat(query.GetGroupClause(), query.GetDistinctClause()) {
		c, inResult := b.names.GroupColumn(item, result, in)
		switch {
		case item.GetNode() == nil: // a plain DISTINCT
			b.use(resolve.Values(result)...)
		case inResult:
			b.use(c)
		default:
			b.filter(item, in)
		}
	}
	for _, target := range query.GetTargetList() {
		if call := target.GetResTarget().GetVal(); call.GetFuncCall().GetAggDistinct() {
			b.filter(call, in)
		}
	}
}
