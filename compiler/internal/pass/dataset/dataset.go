// Package dataset holds a database as columns of order-preserving codes, the
// form that every later pass reads. Large columns are mapped from a temporary
// file, so none may be written to, or used after the Database is closed.
package dataset

import "github.com/glue-cardest/glue/schema"

// Database is the rows of every table of a schema.
type Database struct {
	Schema *schema.Schema
	Tables []*Table // parallel to Schema.Tables

	spill spill
}

// Table is one table's rows, sorted by a hash of their values. So nothing
// depends on the order of the source, and any prefix is a uniform sample.
type Table struct {
	Rows        int
	Fingerprint uint64    // of the rows, whatever their order
	Columns     []*Column // parallel to the schema's columns
}

// Column is one column's values.
type Column struct {
	Type schema.Type
	// Codes has one element a row: 0 for NULL, else 1 + the value's index in Dictionary.
	Codes []uint32
	Dictionary
}

// Dictionary is a column's distinct non-NULL values in ascending order.
type Dictionary struct {
	Keys []uint64 // every type but text; see package value
	Ends []uint64 // text: value i is Data[Ends[i-1]:Ends[i]]
	Data []byte
}

// Len returns the number of values.
func (d *Dictionary) Len() int { return len(d.Keys) + len(d.Ends) }

// Text returns value i of a text column. The caller must not change it.
func (d *Dictionary) Text(i int) []byte {
	if i == 0 {
		return d.Data[:d.Ends[0]]
	}
	return d.Data[d.Ends[i-1]:d.Ends[i]]
}
