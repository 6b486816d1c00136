package runtime

import (
	"sort"

	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// ValueSet is some values of one column: ranges in ascending order, and perhaps NULL.
type ValueSet struct {
	set  valueset.Set
	kind schema.Type
}

// Range is the values from Low to High. An end that is NULL is unbounded, and one
// that is open is not itself in the range. Only text has open ends.
type Range struct {
	Low, High         Value
	LowOpen, HighOpen bool
}

// Len returns the number of ranges.
func (s ValueSet) Len() int { return len(s.set.Intervals) }

// Range returns range i, from 0 to Len()-1.
func (s ValueSet) Range(i int) (r Range) {
	lo, hi := s.set.Intervals[i].Lo, s.set.Intervals[i].Hi
	if s.kind != schema.Text {
		if lo.Key > 0 {
			r.Low = keyed(s.kind, lo.Key)
		}
		if hi.Side != valueset.Top {
			r.High = keyed(s.kind, hi.Key-1)
		}
		return r
	}
	if lo != (valueset.Cut{}) {
		r.Low, r.LowOpen = textAt(lo), lo.Side == valueset.After
	}
	if hi.Side != valueset.Top {
		r.High, r.HighOpen = textAt(hi), hi.Side != valueset.After
	}
	return r
}

// textAt returns the text beside a cut; past a prefix, that is the first text without it.
func textAt(c valueset.Cut) Value {
	if c.Side != valueset.AfterPrefix {
		return Text(c.Text)
	}
	for end := len(c.Text) - 1; end >= 0; end-- {
		if c.Text[end] < 0xff {
			return Text(c.Text[:end] + string([]byte{c.Text[end] + 1}))
		}
	}
	return Null()
}

// Contains reports whether a value, which may be NULL, is in the set.
func (s ValueSet) Contains(v Value) bool {
	if v.IsNull() {
		return s.set.Null
	}
	below, above, ok := v.value.Cuts(s.kind)
	ranges := s.set.Intervals
	i := sort.Search(len(ranges), func(i int) bool { return valueset.Compare(ranges[i].Hi, above) >= 0 })
	return ok && i < len(ranges) && valueset.Compare(ranges[i].Lo, below) <= 0
}
