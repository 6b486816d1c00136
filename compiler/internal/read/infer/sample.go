package infer

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/glue-cardest/glue/compiler/internal/read/naming"
	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

// The most and the least rows of a sample. In the most, a column of up to ten
// million equally frequent values is all but sure to show a repeat.
const maxSampleRows, minSampleRows = 16 << 10, 64

// null is the word of NULL. A value that has it too is taken for NULL, which at
// worst hides a key.
const null = 0

// sample is the rows of a table with the smallest hashes.
type sample struct {
	table    *schema.Table
	names    naming.Names
	rows     []row // by hash
	total    int   // the table's rows, but those with only NULLs
	nullable []bool
}

// row has a word for each column: the value's key, or the hash of its text.
type row struct {
	hash  uint64
	words []uint64
}

func drawSample(ctx context.Context, src source.Source, table *schema.Table, cells int) (*sample, error) {
	width := len(table.Columns)
	size := max(minSampleRows, min(maxSampleRows, cells/max(1, width)))
	s := &sample{table: table, names: naming.Of(table), nullable: make([]bool, width)}
	all := make([]int, width)
	for i := range all {
		all[i] = i
	}
	var mu sync.Mutex
	limit := uint64(math.MaxUint64)
	err := src.Scan(ctx, table, func(b *source.Batch) error {
		rows := rowsOf(table, b)
		for i := range rows {
			rows[i].hash, _ = rows[i].hashOf(all)
		}
		mu.Lock()
		defer mu.Unlock()
		for _, r := range rows {
			s.add(r, limit)
		}
		if len(s.rows) >= 2*size {
			s.trim(size)
			limit = s.rows[size-1].hash
		}
		return nil
	})
	s.trim(size)
	return s, err
}

func (s *sample) add(r row, limit uint64) {
	if slices.Max(r.words) == null {
		return
	}
	s.total++
	for i, word := range r.words {
		s.nullable[i] = s.nullable[i] || word == null
	}
	if r.hash <= limit {
		s.rows = append(s.rows, row{r.hash, slices.Clone(r.words)})
	}
}

func (s *sample) trim(size int) {
	slices.SortFunc(s.rows, func(a, b row) int { return cmp.Compare(a.hash, b.hash) })
	s.rows = slices.Delete(s.rows, min(size, len(s.rows)), len(s.rows))
}

func rowsOf(table *schema.Table, b *source.Batch) []row {
	width := len(table.Columns)
	rows, words := make([]row, b.Rows), make([]uint64, b.Rows*width)
	for i := range rows {
		rows[i].words = words[i*width : (i+1)*width]
	}
	for c := range b.Columns {
		v, isText := &b.Columns[c], table.Columns[c].Type == schema.Text
		for i := range rows {
			switch {
			case v.Null[i]:
			case isText:
				words[i*width+c] = xxhash.Sum64(v.Text(i))
			default:
				words[i*width+c] = v.Keys[i]
			}
		}
	}
	return rows
}

// hashOf hashes some of a row's columns, and reports whether none is NULL.
// Distinct words of a single column have distinct hashes.
func (r row) hashOf(columns []int) (hash uint64, whole bool) {
	const odd = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio
	whole = true
	for _, c := range columns {
		whole = whole && r.words[c] != null
		hash = (hash ^ r.words[c]) * odd
		hash = (hash ^ hash>>32) * odd
		hash = bits.RotateLeft64(hash^hash>>29, 17)*odd + 1
	}
	return hash, whole
}

// span returns the least and the greatest word of a column, but for the hundredth
// at either end, and the number of distinct words.
func (s *sample) span(column int) (low, high float64, distinct int) {
	var words []uint64
	for _, r := range s.rows[:min(len(s.rows), maxProbes)] {
		if r.words[column] != null {
			words = append(words, r.words[column])
		}
	}
	if len(words) == 0 {
		return 0, 0, 0
	}
	slices.Sort(words)
	words = slices.Compact(words)
	outliers := len(words) / 100
	return float64(value.KeyInt(words[outliers])), float64(value.KeyInt(words[len(words)-1-outliers])), len(words)
}
