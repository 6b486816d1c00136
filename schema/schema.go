// Package schema describes a database: its tables, columns, keys and joins.
//
// A Schema is plain data. Package ddl reads one from SQL, and [Schema.SQL] writes
// it back. Tables and columns refer to each other by index.
package schema

// Type is the kind of values in a column, which fixes how they are ordered.
type Type uint8

// The column types. Every SQL type that Glue can model maps to one of them.
const (
	Integer   Type = iota // 64-bit signed
	Decimal               // held as a float64; NaN sorts above infinity
	Boolean               // false sorts before true
	Date                  // whole days
	Timestamp             // microseconds, in UTC
	Text                  // ordered by bytes, like the "C" collation
)

// String returns the type's name in SQL.
func (t Type) String() string {
	names := [...]string{"bigint", "double precision", "boolean", "date", "timestamp", "text"}
	if int(t) >= len(names) {
		return "unknown"
	}
	return names[t]
}

// Schema is a set of tables and the foreign keys between them.
type Schema struct {
	Tables      []Table
	ForeignKeys []ForeignKey
}

// Table is one relation.
type Table struct {
	Namespace string // the SQL schema, or "" where none was given
	Name      string
	Columns   []Column
	Unique    [][]int  // unique keys as column indexes, the primary key first
	Omitted   []string // columns of types that cannot be modelled
}

// Column is one attribute of a table.
type Column struct {
	Name string
	Type Type
}

// Key is an ordered tuple of one table's columns.
type Key struct {
	Table   int
	Columns []int
}

// ForeignKey says that From joins To, column by column. Its values may dangle.
type ForeignKey struct {
	From, To Key
}
