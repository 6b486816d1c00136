package feature

import (
	"fmt"
	"hash/fnv"
	"slices"
	"sync"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/decompose"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/split"
	"github.com/glue-cardest/glue/schema"
)

// maxKept bounds the bytes of hidden columns that are kept between uses.
const maxKept = 768 << 20

// Store computes features. It may be used from many goroutines.
type Store struct {
	*keys.Graph
	Forest []decompose.Node
	// Closures gives, for a shape and one of its tables, each row's share of tuples that close it.
	Closures func(shape, table int) []float32

	mutex sync.Mutex
	kept  map[string][]uint16
	bytes int
}

// Computes reports whether Values knows a frozen feature of a table, or with -1 of
// keys. Its subject is in range, and its path follows the links.
func (s *Store) Computes(table int, f *Feature) bool {
	hops := (len(f.Path) + 1) / 2
	switch f.Kind {
	case fbs.FeatureKindAttribute:
		return true
	case fbs.FeatureKindFrequency, fbs.FeatureKindClosure:
		return table >= 0
	case fbs.FeatureKindFanout:
		return hops <= 2
	case fbs.FeatureKindSide:
		return hops == 1 && s.Forest[f.Subject].Table < 0
	}
	return hops == 1
}

// Keys stands, in Reads, for a table's key columns.
const Keys = -1

// Reads visits the columns along a feature's path that it is computed from. It needs no rows.
func (s *Store) Reads(f *Feature, visit func(table, column int)) {
	var end int
	for _, link := range f.Path {
		end = s.Links[link].Table
		visit(end, Keys)
	}
	switch f.Kind {
	case fbs.FeatureKindNeighbour:
		visit(end, int(f.Subject))
	case fbs.FeatureKindSide:
		rest := slices.DeleteFunc(s.Side(int(f.Subject), end), func(t int) bool { return t == end })
		s.reach(end, &rest, maxHops, func(table int) { visit(table, Keys) })
	default:
	}
}

// Values returns a feature of a unit.
func (s *Store) Values(u *Unit, f *Feature) Values {
	switch {
	case f.Kind == fbs.FeatureKindAttribute:
		return Values{via: u.Keys, wide: u.Columns(s.Graph)[f.Subject].Codes}
	case f.Kind == fbs.FeatureKindFrequency:
		column := s.Tables[u.Table].Columns[f.Subject]
		return Values{via: column.Codes, narrow: countCodes(column.Counts())}
	case f.Kind == fbs.FeatureKindClosure:
		return Values{narrow: s.remember(f, []uint32{uint32(u.Table)}, func() []uint16 { return s.closure(int(f.Subject), u.Table) })}
	case u.Table < 0:
		return Values{via: u.Keys, narrow: s.byKey(f, f.Path)}
	}
	return Values{via: s.Links[f.Path[0]].KeyOf, narrow: s.byKey(f, f.Path[1:])}
}

func (s *Store) remember(f *Feature, path []uint32, compute func() []uint16) []uint16 {
	name := fmt.Sprint(f.Kind, f.Subject, path)
	s.mutex.Lock()
	codes := s.kept[name]
	s.mutex.Unlock()
	if codes != nil {
		return codes
	}
	codes = compute()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.kept == nil {
		s.kept = map[string][]uint16{}
	}
	if s.bytes+2*len(codes) <= maxKept {
		s.kept[name], s.bytes = codes, s.bytes+2*len(codes)
	}
	return codes
}

// byKey returns a feature for each key of the domain from which a path enters its first table.
func (s *Store) byKey(f *Feature, path []uint32) []uint16 {
	return s.remember(f, path, func() []uint16 {
		in := s.Links[path[0]]
		switch {
		case f.Kind == fbs.FeatureKindSide:
			return countCodes(sumByKey(in, s.Joined(in.Table, s.Side(int(f.Subject), in.Table))))
		case f.Kind == fbs.FeatureKindFanout && len(path) == 1:
			return countCodes(in.Fanout)
		case f.Kind == fbs.FeatureKindFanout:
			out, last := s.Links[path[1]], s.Links[path[2]]
			return countCodes(sumThrough(in, out.KeyOf, last.Fanout))
		}
		column := s.Tables[in.Table].Columns[f.Subject]
		sums, codes := sumThrough(in, column.Codes, Ranks(column)), make([]uint16, len(in.Fanout))
		for key, rows := range in.Fanout {
			if rows > 0 {
				codes[key] = split.ShareCode(float32(sums[key] / float64(rows)))
			}
		}
		return codes
	})
}

// sumThrough adds up values[via[row]] by a link's keys. It gathers a run of rows
// before it scatters them, so that the cache misses of each loop overlap.
func sumThrough[T uint32 | float32](l *keys.Link, via []uint32, values []T) []float64 {
	sums := make([]float64, len(l.Fanout))
	var run [512]T
	for start := 0; start < len(via); start += len(run) {
		end := min(start+len(run), len(via))
		for i, at := range via[start:end] {
			run[i] = values[at]
		}
		for i, key := range l.KeyOf[start:end] {
			sums[key] += float64(run[i])
		}
	}
	sums[0] = 0
	return sums
}

func countCodes[T uint32 | float32 | float64](counts []T) []uint16 {
	var small [256]uint16 // spares most logarithms
	for n := range small {
		small[n] = split.CountCode(float64(n))
	}
	codes := make([]uint16, len(counts))
	for i, n := range counts {
		if n < 256 {
			codes[i] = small[uint8(n)]
		} else {
			codes[i] = split.CountCode(float64(n))
		}
	}
	return codes
}

func (s *Store) closure(shape, table int) []uint16 {
	codes := make([]uint16, s.Tables[table].Rows)
	for row, share := range s.Closures(shape, table) {
		if share >= 0 {
			codes[row] = split.ShareCode(share)
		}
	}
	return codes
}

// Ranks places each code of a column between 0 and 1, NULL lowest. The order of
// text says nothing of how its values behave, so those are scattered.
func Ranks(c *dataset.Column) []float32 {
	ranks := make([]float32, c.Len()+1)
	if c.Type == schema.Text {
		for i := range c.Len() {
			ranks[i+1] = Scatter(c.Text(i), 0)
		}
		return ranks
	}
	below := 0.0
	for code, n := range c.Counts() {
		ranks[code] = float32((below + float64(n)/2) / float64(max(1, len(c.Codes))))
		below += float64(n)
	}
	return ranks
}

// Scatter returns a number from 0 to 1 that depends only on a text and a salt.
func Scatter(text []byte, salt uint64) float32 {
	h := fnv.New64a()
	h.Write(text)
	x := (h.Sum64() + salt) * 0x9e3779b97f4a7c15
	x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
	return float32(x>>40) / (1 << 24)
}
