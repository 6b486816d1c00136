package bind

import (
	"slices"
	"sort"

	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/valueset"
)

// recentShare is the least share of a column's rows that stand in for new ones, so
// that no single row's oddities do.
const recentShare = 0.02

// ascend prices a set of a grown table's values. Where new rows pass a column's greatest
// value, older values lose share, and the new rows are like the last that the model saw.
// It returns the model's values that stand in for the set, and the share of their rows that count.
func (s *Store) ascend(c *catalog.Column, set valueset.Set) (standIn valueset.Set, kept float64) {
	rising, scale := s.growthOf(c)
	h := c.Histogram
	if rising == nil || h.Listed() == 0 || c.KeyDomain() != nil && !slices.ContainsFunc(set.Intervals, isRange) {
		return set, 1
	}
	greatest := h.Value(h.Listed() - 1).Key
	passed := (scale - 1) * rising.Ascent()
	fresh := passed * shareAbove(set, greatest, max(1, float64(rising.Frozen.Stride)*(scale-1)))
	old := h.Rows(s.peek(c, set))
	want := (old*(scale-passed) + fresh*h.Total()) / scale
	if want > old && fresh > 0 {
		top := s.Arena.Between(set.Intervals[len(set.Intervals)-1].Lo, valueset.AfterKey(greatest))
		from := lastRows(h, max(want-old+h.Rows(s.peek(c, top)), recentShare*h.Total()))
		mark, null := s.Arena.Mark(), set.Null
		for _, v := range set.Intervals {
			s.Arena.Add(v.Lo, v.Hi)
		}
		s.Arena.Add(from, valueset.AfterKey(greatest))
		set = s.Arena.Collect(mark)
		set.Null, old = null, h.Rows(s.peek(c, valueset.Set{Intervals: set.Intervals, Null: null}))
	}
	if want >= old {
		return set, 1
	}
	return set, want / old
}

func isRange(v valueset.Interval) bool { return !v.IsPoint() }

// growthOf returns an ascending column of a grown table that has c's values, and that table's
// rows now over those at the build. Of a domain's columns it prefers the one that ascends most.
func (s *Store) growthOf(c *catalog.Column) (rising *catalog.Column, scale float64) {
	if !s.plan.Resized || !s.plan.Extrapolate {
		return nil, 1
	}
	most := 0.0
	try := func(same *catalog.Column, grown float64) {
		if ascent := same.Ascent(); grown > 1 && (ascent > most || ascent == most && ascent > 0 && same.Unique) {
			rising, scale, most = same, grown, ascent
		}
	}
	for _, r := range s.plan.Query.Rels {
		if r.Table == c.Table {
			try(c, r.Scale)
		}
		for _, l := range r.Table.Links {
			if l.Domain == c.KeyDomain() {
				try(l.Columns[0], r.Scale)
			}
		}
	}
	return rising, scale
}

// shareAbove returns how much a set holds of the span of keys above one.
func shareAbove(set valueset.Set, key uint64, span float64) (share float64) {
	place := func(c valueset.Cut) float64 {
		if c.Side == valueset.Top {
			return 1
		}
		return min(1, float64(max(c.Key, key+1)-(key+1))/span)
	}
	for _, v := range set.Intervals {
		share += place(v.Hi) - place(v.Lo)
	}
	return share
}

// lastRows returns the highest cut that has so many rows above it, or else all.
func lastRows(h *histogram.Histogram, rows float64) valueset.Cut {
	values := h.Below[h.Buckets()-1]
	tooHigh := sort.Search(h.Listed(), func(i int) bool { return values-h.Below[h.Bucket(i)] < rows })
	return valueset.Cut{Key: h.Value(max(0, tooHigh-1)).Key}
}
