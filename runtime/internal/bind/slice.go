package bind

import (
	"math"
	"sort"

	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/plan"
	"github.com/glue-cardest/glue/schema"
)

// quantiles is how finely a comparison of two columns is integrated. Each slice
// costs a pass over the query, and errs by at most half its rows.
const quantiles = 24

// Slices walks a comparison "a op b" as a sum over slices of a's values. In each,
// the comparison is about the same as a filter on a and a filter on b.
type Slices struct {
	A, B   valueset.Set // the current slice's filters
	Chance float64      // that a pair which passes both meets the comparison

	store    *Store
	a, b     *catalog.Column
	op       schema.Op
	from, to valueset.Cut
	step     float64
	below    []float64
	interval plan.Interval
}

// Slice starts a walk. The values of a and b are known to lie in the given sets.
// The operator is not <>, which is the complement of =. The slices have equal
// shares of below, which adds up a weight over a's buckets.
func (s *Store) Slice(a *catalog.Column, inA valueset.Set, op schema.Op, b *catalog.Column, inB valueset.Set, below []float64) Slices {
	w := Slices{store: s, a: a, b: b, op: op, below: below}
	if len(inA.Intervals) == 0 || len(inB.Intervals) == 0 || b.Histogram.Listed() == 0 {
		return w
	}
	w.from, w.to = inA.Intervals[0].Lo, inA.Intervals[len(inA.Intervals)-1].Hi
	if op != schema.Equal && a.Type == b.Type {
		// Spend the slices where some value of b can match.
		least, _, _ := b.Histogram.Value(0).Cuts(a.Type)
		_, greatest, _ := b.Histogram.Value(b.Histogram.Listed() - 1).Cuts(a.Type)
		if op >= schema.Greater {
			w.from = later(w.from, later(least, inB.Intervals[0].Lo))
		} else {
			w.to = earlier(w.to, earlier(greatest, inB.Intervals[len(inB.Intervals)-1].Hi))
		}
	}
	h := a.Histogram
	if lo, hi := h.Rank(w.from), h.Rank(w.to); hi-lo > quantiles {
		w.step = (w.rowsBelow(hi) - w.rowsBelow(lo)) / quantiles
	}
	return w
}

// SliceInterval is Slice for a value and the low end of an interval.
func (s *Store) SliceInterval(a *catalog.Column, inA valueset.Set, in plan.Interval, below []float64) Slices {
	w := s.Slice(a, inA, schema.Equal, in.Span.Low, valueset.NotNull(), below)
	w.interval = in
	if h := a.Histogram; h.Listed() > 0 {
		least, _, _ := h.Value(0).Cuts(a.Type)
		_, greatest, _ := h.Value(h.Listed() - 1).Cuts(a.Type)
		w.from, w.to = later(w.from, least), earlier(w.to, greatest)
	}
	return w
}

// nearLows sets B to the low ends whose intervals may hold the values from one cut to another.
func (s *Slices) nearLows(from, to valueset.Cut) {
	h, in := s.b.Histogram, s.interval
	number := func(c valueset.Cut) float64 {
		if c.Side == valueset.Top {
			c.Key = math.MaxUint64
		}
		return value.Number(s.b.Type, c.Key)
	}
	lo, hi := number(s.convert(from))-in.Span.Width, number(s.convert(to))+in.After
	// In a narrower range the histogram cannot tell how dense they are.
	quartiles := number(valueset.Cut{Key: h.Value(h.Listed() * 3 / 4).Key}) - number(valueset.Cut{Key: h.Value(h.Listed() / 4).Key})
	margin := max(0, quartiles/quantiles-(hi-lo)) / 2
	first, end := valueset.Cut{Key: value.NumberKey(s.b.Type, lo-margin)}, valueset.Cut{Key: value.NumberKey(s.b.Type, hi+margin)}
	s.B, s.Chance = s.store.Arena.Between(first, end), 0
	if length := number(end) - number(first); length > 0 {
		s.Chance = min(1, in.Reach/length)
	}
}

func later(x, y valueset.Cut) valueset.Cut {
	if valueset.Compare(x, y) < 0 {
		return y
	}
	return x
}

func earlier(x, y valueset.Cut) valueset.Cut {
	if valueset.Compare(x, y) > 0 {
		return y
	}
	return x
}

func (s *Slices) rowsBelow(listed int) float64 { return s.below[s.a.Histogram.Bucket(listed)] }

// reaching returns the last listed value in [lo, hi) with at most the given rows below it.
func (s *Slices) reaching(lo, hi int, rows float64) int {
	return lo + max(0, sort.Search(hi-lo, func(i int) bool { return s.rowsBelow(lo+i) > rows })-1)
}

// Next moves to the next slice, and reports whether there is one.
func (s *Slices) Next() bool {
	for valueset.Compare(s.from, s.to) < 0 {
		lo := s.from
		middle := s.advance()
		s.A = s.store.Arena.Between(lo, s.from)
		values := s.values(s.a, s.A)
		if values == 0 {
			continue
		}
		if s.interval.Span != nil {
			s.nearLows(lo, s.from)
			return true
		}
		if s.op != schema.Equal {
			below, above, _ := middle.Cuts(s.b.Type)
			s.B, s.Chance = s.store.Arena.Compared(s.op.Flip(), below, above), 1
			return true
		}
		s.B = s.store.Arena.Between(s.convert(lo), s.convert(s.from))
		s.Chance = 1 / max(1, values, s.values(s.b, s.B))
		return true
	}
	return false
}

// advance moves past one slice, and returns the value that stands for it. A
// listed value with many rows is a slice by itself.
func (s *Slices) advance() valueset.Literal {
	h, start := s.a.Histogram, s.from
	lo, hi := h.Rank(s.from), h.Rank(s.to)
	middle := valueset.Literal{Type: s.a.Type, Key: start.Key, Text: start.Text, Valid: true}
	s.from = s.to
	if lo == hi {
		return s.between(middle, s.to)
	}
	below, above, _ := h.Value(lo).Cuts(s.a.Type)
	end := s.reaching(lo, hi+1, s.rowsBelow(lo)+s.step)
	switch {
	case end > lo && s.step > 0:
		if end < hi {
			s.from, _, _ = h.Value(end).Cuts(s.a.Type)
		}
		return h.Value(s.reaching(lo, end, (s.rowsBelow(lo)+s.rowsBelow(end))/2))
	case valueset.Compare(start, below) < 0:
		s.from = below
		return s.between(middle, below)
	}
	s.from = above
	return h.Value(lo)
}

// between returns a value about halfway from a literal to a cut.
func (s *Slices) between(from valueset.Literal, to valueset.Cut) valueset.Literal {
	if to.Side == valueset.Before && to.Key > from.Key {
		from.Key += (to.Key - from.Key) / 2
	}
	return from
}

// convert moves a cut among a's values to b's type.
func (s *Slices) convert(c valueset.Cut) valueset.Cut {
	if s.a.Type == s.b.Type || c.Side == valueset.Top || c.Key == 0 {
		return c
	}
	below, _, _ := valueset.Literal{Type: s.a.Type, Key: c.Key, Valid: true}.Cuts(s.b.Type)
	return below
}

func (s *Slices) values(c *catalog.Column, set valueset.Set) float64 {
	return c.Histogram.Values(s.store.peek(c, set))
}

// peek returns a set's cover, which lasts until the store binds anything else.
func (s *Store) peek(c *catalog.Column, set valueset.Set) histogram.Cover {
	start := len(s.pieces)
	s.pieces = c.Histogram.AppendCover(s.pieces, set, 0)
	cover := s.pieces[start:]
	s.pieces = s.pieces[:start]
	return cover
}

// Cover returns the buckets that a filter on a column would take.
func (s *Store) Cover(c *catalog.Column, set valueset.Set) histogram.Cover {
	start := len(s.pieces)
	s.pieces = c.Histogram.AppendCover(s.pieces, set, s.beyond(c))
	return s.pieces[start:len(s.pieces):len(s.pieces)]
}
