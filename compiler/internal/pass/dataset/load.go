package dataset

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/schema"
)

// maxRows lets every later pass hold a row's number in an int32.
const maxRows = math.MaxInt32

// Load reads every table of a schema, on all cores. The result depends only on
// which rows each table has, and not on their order or the number of cores.
func Load(ctx context.Context, src source.Source, sch *schema.Schema) (*Database, error) {
	if err := sch.Validate(); err != nil {
		return nil, err
	}
	db, wanted := Unread(sch), make([][]bool, len(sch.Tables))
	for i, t := range sch.Tables {
		wanted[i] = slices.Repeat([]bool{true}, len(t.Columns))
	}
	if err := db.Read(ctx, src, wanted); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// Unread returns a database whose columns have no codes yet.
func Unread(sch *schema.Schema) *Database {
	db := &Database{Schema: sch}
	for _, declared := range sch.Tables {
		t := &Table{}
		for _, c := range declared.Columns {
			t.Columns = append(t.Columns, &Column{Type: c.Type})
		}
		db.Tables = append(db.Tables, t)
	}
	return db
}

// Read replaces the tables for which wanted is not nil. Their other columns are all NULL,
// and count for nothing in their fingerprints. After an error it can only be closed.
func (db *Database) Read(ctx context.Context, src source.Source, wanted [][]bool) error {
	// Tables are scanned one by one, so the first bad one is the one reported,
	// and each is put in order while the next is scanned.
	var finishing sync.WaitGroup
	for i := range db.Schema.Tables {
		if wanted[i] == nil {
			continue
		}
		b := newTableBuilder(&db.Schema.Tables[i])
		b.wanted = wanted[i]
		err := src.Scan(ctx, &db.Schema.Tables[i], b.add)
		finishing.Wait()
		if err != nil {
			return err
		}
		finishing.Go(func() { db.Tables[i] = b.finish(ctx, &db.spill) })
	}
	finishing.Wait()
	return ctx.Err()
}

// Fingerprint returns that of a table, and keeps none of its rows.
func Fingerprint(ctx context.Context, src source.Source, t *schema.Table) (uint64, error) {
	var sum atomic.Uint64
	err := src.Scan(ctx, t, func(batch *source.Batch) error {
		hashes := make([]uint64, batch.Rows)
		for i, c := range t.Columns {
			extendHashes(hashes, valueWords(c.Type, &batch.Columns[i]), batch.Columns[i].Null)
		}
		sum.Add(fingerprint(hashes))
		return nil
	})
	return sum.Load(), err
}

// Close gives up the tables, which must not be used afterwards.
func (db *Database) Close() error {
	db.Tables = nil
	return db.spill.close()
}

// tableBuilder gathers a table's rows in whatever order they come.
type tableBuilder struct {
	name    string
	columns []*interner
	wanted  []bool
	rows    atomic.Int64

	mu     sync.Mutex
	hashes [][]uint64   // by batch, one a row
	parts  [][][]uint32 // by column, then batch: provisional codes, parallel to hashes
}

func newTableBuilder(t *schema.Table) *tableBuilder {
	b := &tableBuilder{name: t.QualifiedName(), wanted: slices.Repeat([]bool{true}, len(t.Columns)), parts: make([][][]uint32, len(t.Columns))}
	for _, column := range t.Columns {
		b.columns = append(b.columns, newInterner(column.Type))
	}
	return b
}

// add takes in a batch. It may be called from many goroutines.
func (b *tableBuilder) add(batch *source.Batch) error {
	rows := b.rows.Add(int64(batch.Rows))
	if rows > maxRows {
		return fmt.Errorf("table %s has more than %d rows", b.name, maxRows)
	}
	hashes := make([]uint64, batch.Rows)
	codes := make([][]uint32, len(b.columns))
	for i, column := range b.columns {
		if !b.wanted[i] {
			continue
		}
		vector := &batch.Columns[i]
		words := valueWords(column.typ, vector)
		extendHashes(hashes, words, vector.Null)
		codes[i] = column.intern(vector, words)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.hashes = append(b.hashes, hashes)
	for i := range codes {
		b.parts[i] = append(b.parts[i], codes[i])
	}
	return nil
}

// finish returns the table, or nil if the context is cancelled.
func (b *tableBuilder) finish(ctx context.Context, to *spill) *Table {
	hashes := slices.Concat(b.hashes...)
	t := &Table{Rows: len(hashes), Fingerprint: fingerprint(hashes), Columns: make([]*Column, len(b.columns))}
	b.hashes = nil
	err := parallel.Each(ctx, len(t.Columns), func(i int) {
		c := &Column{Type: b.columns[i].typ}
		if b.wanted[i] {
			c = b.columns[i].column(b.parts[i], t.Rows)
		}
		b.columns[i], b.parts[i] = nil, nil // free them before the next column allocates
		c.Keys, c.Ends, c.Data = keep(to, c.Keys), keep(to, c.Ends), keep(to, c.Data)
		t.Columns[i] = c
	})
	if err != nil {
		return nil
	}
	nulls := sync.OnceValue(func() []uint32 { return make([]uint32, t.Rows) })
	for i, c := range t.Columns {
		if !b.wanted[i] {
			c.Codes = nulls()
		}
	}
	order := rowOrder(hashes, t.Columns)
	err = parallel.Each(ctx, len(t.Columns), func(i int) {
		if !b.wanted[i] {
			return
		}
		codes, sorted := t.Columns[i].Codes, make([]uint32, t.Rows)
		for to, from := range order {
			sorted[to] = codes[from.index]
		}
		t.Columns[i].Codes = keep(to, sorted)
	})
	if err != nil {
		return nil
	}
	return t
}
