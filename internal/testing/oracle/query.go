// Package oracle counts the rows of a query exactly, by nested loops over rows in
// memory, and prints the query as SQL. Estimates are tested against it, so it is
// written to be plainly right, and imports only the standard library.
//
// Names are printed as they are given: they must be plain SQL identifiers.
package oracle

import (
	"strings"
)

// Table is a relation with its rows.
type Table struct {
	Name    string
	Columns []string
	Rows    [][]Value
}

// Source is an item of a FROM clause: a [Scan] or a [Join].
type Source interface {
	SQL() string
	scans() []Scan
	rows(e *evaluation, outer row) []row
}

// Scan is one occurrence of a table.
type Scan struct {
	Table *Table
	Alias string
}

// Col returns a column of the table.
func (s Scan) Col(name string) Col { return Col{s.Alias, name} }

// SQL returns the table with its alias.
func (s Scan) SQL() string { return s.Table.Name + " " + s.Alias }

// Join joins two sources.
type Join struct {
	Left, Right Source
	On          And
	// KeepsLeft and KeepsRight keep the rows of that side that have no match.
	KeepsLeft, KeepsRight bool
}

// SQL returns the join, with parentheses around one that is nested on its right.
func (j Join) SQL() string {
	right := j.Right.SQL()
	if _, nested := j.Right.(Join); nested {
		right = "(" + right + ")"
	}
	kind := ""
	switch {
	case j.KeepsLeft && j.KeepsRight:
		kind = " FULL"
	case j.KeepsLeft:
		kind = " LEFT"
	case j.KeepsRight:
		kind = " RIGHT"
	}
	return j.Left.SQL() + kind + " JOIN " + right + " ON " + j.On.SQL()
}

// Result says what a [Query] counts.
type Result uint8

// The things to count.
const (
	// Rows is COUNT(*).
	Rows Result = iota
	// Distinct is the rows of SELECT DISTINCT, in which NULL is a value.
	Distinct
	// GroupBy is the same number, written with GROUP BY.
	GroupBy
	// CountDistinct is COUNT(DISTINCT x) of one column, which leaves NULL out.
	CountDistinct
)

// Query is a SELECT statement. A subquery has only From and Where.
type Query struct {
	From   []Source // a cross product
	Where  And
	Result Result
	By     []Col // the columns of any Result but Rows
}

// SQL returns the statement.
func (q Query) SQL() string {
	by := list(q.By, ", ")
	switch q.Result {
	case Distinct:
		return q.selecting("DISTINCT " + by)
	case GroupBy:
		return q.selecting(by+", COUNT(*)") + " GROUP BY " + by
	case CountDistinct:
		return q.selecting("COUNT(DISTINCT " + by + ")")
	default:
		return q.selecting("COUNT(*)")
	}
}

func (q Query) selecting(targets string) string {
	sql := "SELECT " + targets + " FROM " + list(q.From, ", ")
	if len(q.Where) > 0 {
		sql += " WHERE " + q.Where.SQL()
	}
	return sql
}

func list[T interface{ SQL() string }](items []T, separator string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.SQL()
	}
	return strings.Join(texts, separator)
}
