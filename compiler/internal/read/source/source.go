// Package source reads a database's rows from where they are kept, and hands
// them on as batches of typed columns.
package source

import (
	"context"

	"github.com/glue-cardest/glue/schema"
)

// Source is a place that holds the rows of tables. It may be used from many
// goroutines.
type Source interface {
	// Scan passes every row of a table to emit, in batches and in no set order.
	// It may call emit from several goroutines at once, and reuses a batch when
	// emit returns. An error from emit ends the scan.
	Scan(ctx context.Context, table *schema.Table, emit func(*Batch) error) error
	// Close releases what the source holds.
	Close() error
}

// Batch is some rows of a table.
type Batch struct {
	Rows    int
	Columns []Vector // parallel to the table's columns
}

// Vector is one column of a Batch. Null has an element for every row, and so
// has Keys or Ends.
type Vector struct {
	Null []bool
	Keys []uint64 // every type but text; see package value
	Ends []int    // text: where each row's bytes end in Data
	Data []byte
}

// Text returns the value of a text column in one row.
func (v *Vector) Text(row int) []byte {
	start := 0
	if row > 0 {
		start = v.Ends[row-1]
	}
	return v.Data[start:v.Ends[row]]
}

func (v *Vector) appendKey(key uint64, null bool) {
	v.Null = append(v.Null, null)
	v.Keys = append(v.Keys, key)
}

func (v *Vector) appendText(text string, null bool) {
	v.Null = append(v.Null, null)
	v.Data = append(v.Data, text...)
	v.Ends = append(v.Ends, len(v.Data))
}

func (b *Batch) reset() {
	b.Rows = 0
	for i, v := range b.Columns {
		b.Columns[i] = Vector{Null: v.Null[:0], Keys: v.Keys[:0], Ends: v.Ends[:0], Data: v.Data[:0]}
	}
}
