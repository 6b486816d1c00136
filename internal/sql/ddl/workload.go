package ddl

import (
	"errors"
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqlfile"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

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
	if query.GetLarg() == nil {
		b := binder{schema: s}
		if _, err := b.query(query, outer); err != nil || len(b.shape.Tables) == 0 {
			return nil, err
		}
		return []schema.Shape{b.shape}, nil
	}
	outer = outer.with(query.GetWithClause())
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

// binder gathers the shape of one SELECT.
type binder struct {
	schema *schema.Schema
	shape  schema.Shape
	items  int // of FROM, so far
}

// query adds a SELECT to the shape, and returns the columns of its result.
func (b *binder) query(query *pg.SelectStmt, outer *scope) ([]column, error) {
	if query.GetLarg() != nil {
		return nil, errors.New("a set operation in a subquery is not supported")
	}
	if rows := query.GetValuesLists(); len(rows) > 0 {
		result := make([]column, len(rows[0].GetList().GetItems()))
		for i := range result {
			result[i].name = fmt.Sprintf("column%d", i+1)
		}
		return result, nil
	}
	in := &scope{outer: outer.with(query.GetWithClause())}
	for _, item := range query.GetFromClause() {
		columns, err := b.from(item, in)
		if err != nil {
			return nil, err
		}
		in.columns = append(in.columns, columns...)
	}
	if err := b.condition(query.GetWhereClause(), in); err != nil {
		return nil, err
	}
	result, err := in.project(query.GetTargetList())
	if err != nil {
		return nil, err
	}
	return result, b.grouping(query, in, result)
}

// grouping marks the columns of GROUP BY, DISTINCT and aggregates with DISTINCT.
func (b *binder) grouping(query *pg.SelectStmt, in *scope, result []column) error {
	for _, item := range slices.Concat(query.GetGroupClause(), query.GetDistinctClause()) {
		if item.GetNode() == nil { // a plain DISTINCT
			b.use(result...)
		} else if c, ok := resultColumn(item, in, result); ok {
			b.use(c)
		} else if err := b.filter(item, in); err != nil {
			return err
		}
	}
	for _, target := range query.GetTargetList() {
		if call := target.GetResTarget().GetVal(); call.GetFuncCall().GetAggDistinct() {
			if err := b.filter(call, in); err != nil {
				return err
			}
		}
	}
	return nil
}

// resultColumn resolves an item of GROUP BY that is a position in the result,
// or a name that only the result has.
func resultColumn(item *pg.Node, in *scope, result []column) (column, bool) {
	if n := int(item.GetAConst().GetIval().GetIval()); 1 <= n && n <= len(result) {
		return result[n-1], true
	}
	if fields := item.GetColumnRef().GetFields(); len(fields) == 1 && named(in.columns, sqltree.LastWord(fields)) == nil {
		c, err := findColumn(result, sqltree.LastWord(fields))
		return c, err == nil
	}
	return column{}, false
}

func (b *binder) use(columns ...column) {
	for _, c := range columns {
		if c.stored && !slices.Contains(b.shape.Used, c.ref) {
			b.shape.Used = append(b.shape.Used, c.ref)
		}
	}
}

// compare records a comparison. Against a computed value, a column is only filtered.
func (b *binder) compare(left column, op schema.Op, right column) {
	comparison := schema.Comparison{Left: left.ref, Op: op, Right: right.ref}
	if !left.stored || !right.stored || left.ref == right.ref {
		b.use(left, right)
	} else if !slices.Contains(b.shape.Comparisons, comparison) {
		b.shape.Comparisons = append(b.shape.Comparisons, comparison)
	}
}
