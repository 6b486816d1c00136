package discover

import (
	"fmt"
	"slices"
	"sort"

	"github.com/glue-cardest/glue/schema"
)

const (
	// maxProbes measures a share to within about 3 in 100.
	maxProbes = 1024
	// nearlyUnique is the share of a table's rows that a key tells apart, as for the owner of a hub.
	nearlyUnique = 0.95
)

// codeIn returns another column's code for the value of one of c's, or 0.
func (c *column) codeIn(other *column, code uint32) uint32 {
	at, ok := sort.Find(other.Len(), func(i int) int { return c.Compare(int(code-1), &other.Dictionary, i) })
	if !ok {
		return 0
	}
	return uint32(at + 1)
}

// matched returns the share of a key's rows, NULLs aside, whose value another key has.
func (f *finder) matched(from, to schema.Key) float64 {
	return f.matchedWhere(from, to, func(int) bool { return true })
}

func (f *finder) matchedWhere(from, to schema.Key, counts func(row int) bool) float64 {
	var hashes []uint64
	if len(to.Columns) > 1 {
		hashes = f.tuples(to)
	}
	probes, hits, own := 0, 0, f.columns[from.Table]
	for row := 0; row < len(f.first(from).Codes) && probes < maxProbes; row++ {
		if !counts(row) || slices.ContainsFunc(from.Columns, func(c int) bool { return own[c].Codes[row] == 0 }) {
			continue
		}
		hash, found := uint64(0), true
		for i, c := range from.Columns {
			code := own[c].codeIn(f.columns[to.Table][to.Columns[i]], own[c].Codes[row])
			hash, found = mix(hash, code), found && code > 0
		}
		if found && len(to.Columns) > 1 {
			_, found = slices.BinarySearch(hashes, hash)
		}
		probes++
		if found {
			hits++
		}
	}
	return float64(hits) / float64(max(1, probes))
}

// overlap returns the share of a column's distinct values that another has.
func (c *column) overlap(other *column) float64 {
	probes, hits := min(c.Len(), maxProbes), 0
	for i := range probes {
		if c.codeIn(other, uint32(1+i*c.Len()/probes)) > 0 {
			hits++
		}
	}
	return float64(hits) / float64(probes)
}

// tuples returns the hashes of a key's distinct values, in order.
func (f *finder) tuples(k schema.Key) []uint64 {
	name := fmt.Sprint(k)
	if f.hashes[name] == nil {
		f.hashes[name] = f.tuplesIn(k, len(f.first(k).Codes))
	}
	return f.hashes[name]
}

func (f *finder) tuplesIn(k schema.Key, rows int) []uint64 {
	hashes := make([]uint64, rows)
	for _, c := range k.Columns {
		for row, code := range f.columns[k.Table][c].Codes[:rows] {
			hashes[row] = mix(hashes[row], code)
		}
	}
	slices.Sort(hashes)
	return slices.Compact(hashes)
}

func mix(hash uint64, code uint32) uint64 {
	hash = (hash ^ uint64(code)) * 0x9e3779b97f4a7c15
	return hash ^ hash>>32
}

// mirrors reports whether a column mostly has the key of its own row, which makes it another name for the row.
func (c *column) mirrors(key *column) bool {
	balance := 0
	for row := 0; c.table == key.table && row < min(len(c.Codes), maxProbes); row++ {
		switch {
		case c.Codes[row] == 0:
		case c.codeIn(key, c.Codes[row]) == key.Codes[row] && key.Codes[row] > 0:
			balance++
		default:
			balance--
		}
	}
	return balance > 0
}

func (c *column) least() uint64    { return c.Keys[0] }
func (c *column) greatest() uint64 { return c.Keys[len(c.Keys)-1] }

// within counts a column's integers that lie in the range of another's.
func (c *column) within(other *column) int {
	from, _ := slices.BinarySearch(c.Keys, other.least())
	to, found := slices.BinarySearch(c.Keys, other.greatest())
	if found {
		to++
	}
	return to - from
}

// spread returns the share of a key's values that lie in the range of a column's. Texts have no range to speak of.
func (c *column) spread(key *column) float64 {
	if c.Type == schema.Text {
		return 1
	}
	return float64(key.within(c)) / float64(key.Len())
}

// chance returns the overlap that a column of integers would have with another by their ranges alone.
func (c *column) chance(other *column) float64 {
	low, high := max(c.least(), other.least()), min(c.greatest(), other.greatest())
	if low > high {
		return 0
	}
	return float64(c.within(other)) / float64(c.Len()) * float64(other.within(c)) / (float64(high-low) + 1)
}
