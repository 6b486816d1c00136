package dataset

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/glue-cardest/glue/compiler/internal/source"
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
	db := &Database{Schema: sch, Tables: make([]*Table, len(sch.Tables))}
	// Tables are scanned one by one, so the first bad one is the one reported,
	// and each is put in order while the next is scanned.
	var finishing sync.WaitGroup
	defer finishing.Wait()
	for i := range sch.Tables {
		b := newTableBuilder(&sch.Tables[i])
		if err := src.Scan(ctx, &sch.Tables[i], b.add); err != nil {
			return nil, err
		}
		finishing.Wait()
		finishing.Go(func() { db.Tables[i] = b.finish() })
	}
	return db, nil
}

// Close gives up the tables, which must not be used afterwards.
func (db *Database) Close() error {
	db.Tables = nil
	return nil
}

// tableBuilder gathers a table's rows in whatever order they come.
type tableBuilder struct {
	name    string
	columns []*interner
	rows    atomic.Int64

	mu     sync.Mutex
	hashes []uint64     // one a row
	parts  [][][]uint32 // by column, then batch: provisional codes, parallel to hashes
}

func newTableBuilder(t *schema.Table) *tableBuilder {
	b := &tableBuilder{name: t.QualifiedName(), parts: make([][][]uint32, len(t.Columns))}
	for _, column := range t.Columns {
		b.columns = append(b.columns, newInterner(column.Type))
	}
	return b
}

// add takes in a batch. It may be called from many goroutines.
func (b *tableBuilder) add(batch *source.Batch) error {
	if b.rows.Add(int64(batch.Rows)) > maxRows {
		return fmt.Errorf("table %s has more than %d rows", b.name, maxRows)
	}
	hashes := make([]uint64, batch.Rows)
	codes := make([][]uint32, len(b.columns))
	for i, column := range b.columns {
		vector := &batch.Columns[i]
		words := valueWords(column.typ, vector)
		extendHashes(hashes, words, vector.Null)
		codes[i] = column.intern(vector, words)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.hashes = append(b.hashes, hashes...)
	for i := range codes {
		b.parts[i] = append(b.parts[i], codes[i])
	}
	return nil
}

func (b *tableBuilder) finish() *Table {
	t := &Table{Rows: len(b.hashes), Fingerprint: fingerprint(b.hashes), Columns: make([]*Column, len(b.columns))}
	inParallel(len(t.Columns), func(i int) {
		t.Columns[i] = b.columns[i].column(b.parts[i], t.Rows)
		b.columns[i], b.parts[i] = nil, nil // free them before the next column allocates
	})
	order := rowOrder(b.hashes, t.Columns)
	inParallel(len(t.Columns), func(i int) {
		codes, sorted := t.Columns[i].Codes, make([]uint32, t.Rows)
		for to, from := range order {
			sorted[to] = codes[from.index]
		}
		t.Columns[i].Codes = sorted
	})
	return t
}

// inParallel calls do(0) to do(n-1) on all cores.
func inParallel(n int, do func(int)) {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				do(i)
			}
		})
	}
	workers.Wait()
}
