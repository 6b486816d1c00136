// Package ddl reads a schema from SQL DDL, and join shapes from a workload of
// queries, with PostgreSQL's own parser. It needs cgo.
package ddl

import (
	"github.com/glue-cardest/glue/internal/sql/ddl"
	"github.com/glue-cardest/glue/schema"
)

// Parse reads the tables and keys that sql declares in CREATE TABLE, ALTER TABLE
// ADD and CREATE UNIQUE INDEX, where a key may come before the tables it names.
// Domains are read as their base types and enums as text. Partitions, other
// statements and psql's commands are ignored, so sql may be pg_dump's output.
//
// Names keep the spelling they were declared with, and an unquoted name matches
// in any case. The notes say what was left out, such as a column whose type
// cannot be modelled. Errors and notes begin with their line.
func Parse(sql string) (s *schema.Schema, notes []string, err error) { return ddl.Parse(sql) }

// ParseWorkload returns the shape of each SELECT in a file of SQL statements or
// of TRUE_COUNT||SQL lines, whose counts it never reads. Each side of an
// outermost set operation is a SELECT of its own.
//
// The tables of subqueries, derived tables and WITH queries join the shape of
// the statement, and outer, semi and anti joins give their conditions as inner
// joins do. A statement that cannot be used is skipped, with a warning that
// begins with its line.
func ParseWorkload(s *schema.Schema, text string) (shapes []schema.Shape, warnings []string) {
	return ddl.ParseWorkload(s, text)
}
