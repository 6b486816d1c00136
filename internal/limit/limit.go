// Package limit holds the limits on a schema, which its reader and its validator both apply.
package limit

const (
	// Tables bounds the work of passes that look at every pair of tables.
	Tables = 4096
	// Columns is PostgreSQL's own limit on the width of a table.
	Columns = 1600
)
