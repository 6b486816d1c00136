// Package valueset is the algebra of filters on one column: sets of values as
// sorted intervals, with NULL on the side. It knows no data.
package valueset

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// Side says where a Cut lies in relation to its value.
type Side uint8

// The sides. A key's After is always written as the next key's Before.
const (
	Before      Side = iota
	After            // text only
	AfterPrefix      // text only: above every string that starts with the value
	Top              // above every value
)

// Cut is a place between two values. The zero Cut lies below every value.
type Cut struct {
	Key  uint64
	Text string
	Side Side
}

// AfterKey returns the cut just above a key.
func AfterKey(k uint64) Cut {
	if k == math.MaxUint64 {
		return Cut{Side: Top}
	}
	return Cut{Key: k + 1}
}

// Compare orders two cuts of one column.
func Compare(a, b Cut) int {
	switch {
	case a.Side == Top || b.Side == Top:
		return cmp.Compare(a.Side, b.Side)
	case a.Key != b.Key:
		return cmp.Compare(a.Key, b.Key)
	case a.Text == b.Text:
		return cmp.Compare(a.Side, b.Side)
	case a.Side == AfterPrefix && strings.HasPrefix(b.Text, a.Text):
		return 1
	case b.Side == AfterPrefix && strings.HasPrefix(a.Text, b.Text):
		return -1
	}
	return strings.Compare(a.Text, b.Text)
}

// Interval is the values between two cuts.
type Interval struct{ Lo, Hi Cut }

// IsPoint reports whether the interval holds one value.
func (v Interval) IsPoint() bool {
	return v.Lo.Side == Before && (v.Hi.Side == After && v.Lo.Text == v.Hi.Text || v.Hi.Side == Before && v.Hi.Key-v.Lo.Key == 1)
}

// Set is the values, and perhaps NULL, of which a filter is true.
type Set struct {
	Intervals []Interval // ascending, not empty and not touching
	Null      bool
}

var whole = []Interval{{Hi: Cut{Side: Top}}}

// All returns the set of every value and NULL.
func All() Set { return Set{Intervals: whole, Null: true} }

// NotNull returns the set of every value.
func NotNull() Set { return Set{Intervals: whole} }

// IsEmpty reports whether nothing is in the set.
func (s Set) IsEmpty() bool { return len(s.Intervals) == 0 && !s.Null }

func (s Set) hasEveryValue() bool { return len(s.Intervals) == 1 && s.Intervals[0] == whole[0] }

// Arena holds the intervals of sets, so that a reused Arena allocates nothing.
type Arena struct{ intervals []Interval }

// Mark returns a position for Release and Collect.
func (a *Arena) Mark() int { return len(a.intervals) }

// Release ends the life of every set made since the mark.
func (a *Arena) Release(mark int) { a.intervals = a.intervals[:mark] }

// Add appends an interval, unless it is empty, for Collect to gather.
func (a *Arena) Add(lo, hi Cut) {
	if Compare(lo, hi) < 0 {
		a.intervals = append(a.intervals, Interval{lo, hi})
	}
}

// Collect returns the union of all intervals added or made since the mark.
func (a *Arena) Collect(mark int) Set {
	added := a.intervals[mark:]
	if len(added) > 1 {
		slices.SortFunc(added, func(x, y Interval) int { return Compare(x.Lo, y.Lo) })
		last := 0
		for _, v := range added[1:] {
			if Compare(v.Lo, added[last].Hi) > 0 {
				last++
				added[last] = v
			} else if Compare(v.Hi, added[last].Hi) > 0 {
				added[last].Hi = v.Hi
			}
		}
		a.Release(mark + last + 1)
	}
	return a.since(mark, false)
}

// Keep copies a set down to the mark, ending the life of every other set made since.
func (a *Arena) Keep(mark int, s Set) Set {
	a.intervals = append(a.intervals[:mark], s.Intervals...)
	return a.since(mark, s.Null)
}

func (a *Arena) since(mark int, null bool) Set {
	return Set{Intervals: a.intervals[mark:len(a.intervals):len(a.intervals)], Null: null}
}

// Between returns the values between two cuts.
func (a *Arena) Between(lo, hi Cut) Set {
	mark := a.Mark()
	a.Add(lo, hi)
	return a.since(mark, false)
}

// Intersect returns what is in both sets.
func (a *Arena) Intersect(x, y Set) Set {
	null := x.Null && y.Null
	if x.hasEveryValue() {
		return Set{y.Intervals, null}
	}
	if y.hasEveryValue() {
		return Set{x.Intervals, null}
	}
	mark := a.Mark()
	for p, q := x.Intervals, y.Intervals; len(p) > 0 && len(q) > 0; {
		if Compare(p[0].Hi, q[0].Hi) > 0 {
			p, q = q, p
		}
		lo := p[0].Lo
		if Compare(q[0].Lo, lo) > 0 {
			lo = q[0].Lo
		}
		a.Add(lo, p[0].Hi)
		p = p[1:]
	}
	return a.since(mark, null)
}

// Complement returns what is not in the set, NULL included.
func (a *Arena) Complement(s Set) Set {
	mark := a.Mark()
	var lo Cut
	for _, v := range s.Intervals {
		a.Add(lo, v.Lo)
		lo = v.Hi
	}
	a.Add(lo, Cut{Side: Top})
	return a.since(mark, !s.Null)
}
