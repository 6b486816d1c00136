// Package infer finds the unique keys of tables that declare none, and proposes
// foreign keys from names and from the containment of values.
//
// It reads each table twice and keeps only samples, chosen by hash. So memory is
// bounded, and the result does not depend on the order of the rows.
package infer

import (
	"cmp"
	"context"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/schema"
)

// limits bound the memory, at 8 bytes each.
type limits struct {
	cells  int // in the samples of all tables together
	hashes int // of one table's candidate keys together
}

// Keys adds unique and foreign keys to a schema that has none.
func Keys(ctx context.Context, src source.Source, s *schema.Schema) error {
	return limits{cells: 16 << 20, hashes: 16 << 20}.keys(ctx, src, s)
}

func (l limits) keys(ctx context.Context, src source.Source, s *schema.Schema) error {
	samples := make([]*sample, len(s.Tables))
	for i := range s.Tables {
		var err error
		if samples[i], err = drawSample(ctx, src, &s.Tables[i], l.cells/len(s.Tables)); err != nil {
			return err
		}
	}
	var proposals []proposal
	for i := range s.Tables {
		keys, err := uniqueKeys(ctx, src, samples[i], l.hashes)
		if err != nil {
			return err
		}
		for rank, key := range keys {
			if rank == 0 {
				s.Tables[i].Unique = [][]int{key.columns}
			}
			proposals = append(proposals, propose(samples, i, key)...)
		}
	}
	for _, p := range strongest(proposals) {
		s.ForeignKeys = append(s.ForeignKeys, p.ForeignKey)
		// Of the keys after a table's first, most are unique by chance, unless referenced.
		if parent := &s.Tables[p.To.Table]; !slices.ContainsFunc(parent.Unique, func(u []int) bool { return slices.Equal(u, p.To.Columns) }) {
			parent.Unique = append(parent.Unique, p.To.Columns)
		}
	}
	return nil
}

// strongest keeps one proposal for each referencing key, and one of two that
// mirror each other.
func strongest(proposals []proposal) []proposal {
	slices.SortStableFunc(proposals, func(a, b proposal) int {
		return cmp.Or(cmp.Compare(b.link, a.link), cmp.Compare(b.contained, a.contained), cmp.Compare(b.spread, a.spread))
	})
	var kept []proposal
	for _, p := range proposals {
		if !slices.ContainsFunc(kept, func(k proposal) bool {
			return compareKeys(k.From, p.From) == 0 || compareKeys(k.From, p.To) == 0 && compareKeys(k.To, p.From) == 0
		}) {
			kept = append(kept, p)
		}
	}
	slices.SortFunc(kept, func(a, b proposal) int { return compareKeys(a.From, b.From) })
	return kept
}

func compareKeys(a, b schema.Key) int {
	return cmp.Or(cmp.Compare(a.Table, b.Table), slices.Compare(a.Columns, b.Columns))
}
