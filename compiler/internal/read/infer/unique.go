package infer

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/schema"
)

const (
	// A composite key is up to maxKeyWidth of a table's first keyColumns eligible
	// columns, since that is where designers put them.
	maxKeyWidth, keyColumns = 4, 6
	// maxSingles bounds the single columns tried, in a table of few and wide rows.
	maxSingles = 8
)

// key is a candidate for a unique key, with the hashes of its values up to limit.
// A repeated value has one hash, so it is kept every time or never.
type key struct {
	columns []int
	limit   uint64
	hashes  []uint64
}

// uniqueKeys returns the keys that hold, the likeliest to be the primary one first.
func uniqueKeys(ctx context.Context, src source.Source, s *sample, budget int) ([]*key, error) {
	keys := s.candidates()
	if len(keys) == 0 {
		return nil, nil
	}
	if err := s.collect(ctx, src, keys, budget/len(keys)); err != nil {
		return nil, err
	}
	if err := parallel.Each(ctx, len(keys), func(i int) { slices.Sort(keys[i].hashes) }); err != nil {
		return nil, err
	}
	var holding []*key
	composite := false
	for _, k := range keys {
		if !hasRepeats(k.hashes) && (len(k.columns) == 1 || !composite) {
			holding, composite = append(holding, k), composite || len(k.columns) > 1
		}
	}
	return holding, nil
}

// collect reads the table, and gives each key about size hashes at most.
func (s *sample) collect(ctx context.Context, src source.Source, keys []*key, size int) error {
	for _, k := range keys {
		k.limit = math.MaxUint64
		if s.total > size {
			k.limit = math.MaxUint64 / uint64(s.total) * uint64(size)
		}
		k.hashes = make([]uint64, 0, min(s.total, size+size/16))
	}
	var mu sync.Mutex
	return src.Scan(ctx, s.table, func(b *source.Batch) error {
		rows := rowsOf(s.table, b)
		var hashes []uint64
		for _, k := range keys {
			hashes = hashes[:0]
			for _, r := range rows {
				if hash, whole := r.hashOf(k.columns); whole && hash <= k.limit {
					hashes = append(hashes, hash)
				}
			}
			mu.Lock()
			// Only repeats can fill the room, and then some are in it already.
			k.hashes = append(k.hashes, hashes[:min(len(hashes), cap(k.hashes)-len(k.hashes))]...)
			mu.Unlock()
		}
		return nil
	})
}

func hasRepeats(sorted []uint64) bool {
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] {
			return true
		}
	}
	return false
}

// candidates returns the keys that hold in the sample: columns that are named or
// placed like a primary key, else combinations, and then other columns.
func (s *sample) candidates() []*key {
	var named, leading, others []*key
	var repeating []int
	for c, column := range s.table.Columns {
		if s.total == 0 || s.nullable[c] || column.Type == schema.Decimal || column.Type == schema.Boolean {
			continue
		}
		switch k := (&key{columns: []int{c}}); {
		case !s.isUnique(k.columns):
			repeating = append(repeating, c)
		case s.names.Identifies(c):
			named = append(named, k)
		case c == 0:
			leading = append(leading, k)
		case len(others) < maxSingles:
			others = append(others, k)
		}
	}
	if named != nil || leading != nil && s.total == len(s.rows) {
		return slices.Concat(named, leading, others)
	}
	return slices.Concat(leading, s.combinations(repeating[:min(len(repeating), keyColumns)]), others)
}

// combinations returns those that hold in the sample, the narrowest and then the
// leftmost first.
func (s *sample) combinations(columns []int) []*key {
	var keys []*key
	for set := uint(1); set < 1<<len(columns); set++ {
		if width := bits.OnesCount(set); width < 2 || width > maxKeyWidth {
			continue
		}
		k := &key{}
		for i, c := range columns {
			if set>>i&1 == 1 {
				k.columns = append(k.columns, c)
			}
		}
		if s.isUnique(k.columns) {
			keys = append(keys, k)
		}
	}
	slices.SortStableFunc(keys, func(a, b *key) int { return cmp.Compare(len(a.columns), len(b.columns)) })
	return keys
}

func (s *sample) isUnique(columns []int) bool {
	seen := map[uint64]bool{}
	for _, r := range s.rows {
		hash, _ := r.hashOf(columns)
		if seen[hash] {
			return false
		}
		seen[hash] = true
	}
	return true
}
