package drift

import (
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/valueset"
)

const (
	// comparedRanges is how many ranges of a column, of about equal rows, are compared.
	comparedRanges = 32
	// leastCompared is the least share of a table's rows for which a value is compared by itself.
	leastCompared = 0.002
)

// exactCounts returns a histogram of the rows that a column had, or nil if the model has none.
func exactCounts(c *catalog.Column) *histogram.Histogram {
	switch {
	case c.Frozen.Profile != nil:
		h, _ := histogram.Decode(c.Type, c.Frozen.Profile, 1, []float32{1}, 1) // a damaged one verifies nothing
		return h
	case c.Placement != fbs.PlacementKey, c.Link.Identity && c.Link.Domain.Total-1 == c.Table.Total:
		return c.Histogram
	}
	return nil
}

// lostRows returns how many rows are sure to have left some values of a column, beyond
// those that a table which shrinks evenly loses.
func lostRows(h *histogram.Histogram, nulls float64, v *View) float64 {
	total := h.Below[h.Buckets()-1] + nulls // a directory has a NULL of its own
	kept := min(1, v.Rows/max(1, total))
	lacking := func(rows float64, set valueset.Set) float64 {
		_, most := v.Bounds(set)
		return max(0, kept*rows-most)
	}
	fromValues := lacking(nulls, valueset.Set{Null: true})
	cuts := []rank{{}}
	for i := range h.Listed() {
		point, _ := around(h.Value(i), h.Type)
		before, after := h.Below[h.Bucket(i)], h.Below[h.Bucket(i)+1]
		if after-before >= leastCompared*total {
			fromValues += lacking(after-before, valueset.Set{Intervals: []valueset.Interval{point}})
		}
		if after-cuts[len(cuts)-1].rows >= total/comparedRanges || i == h.Listed()-1 {
			cuts = append(cuts, rank{point.Hi, after})
		}
	}
	lost := fromValues
	for i, hi := range cuts {
		for _, lo := range cuts[:i] {
			lost = max(lost, lacking(hi.rows-lo.rows, valueset.Set{Intervals: []valueset.Interval{{Lo: lo.cut, Hi: hi.cut}}}))
		}
	}
	return lost
}

// rank is a cut and the rows below it.
type rank struct {
	cut  valueset.Cut
	rows float64
}

// hasNewValue reports whether the planner has seen a value that the model is sure to lack.
func hasNewValue(h *histogram.Histogram, v *View) bool {
	for _, s := range v.points {
		if !mayHave(h, s.Interval) {
			return true
		}
	}
	for _, s := range v.ranges {
		if h.Exceeds(valueset.Set{Intervals: []valueset.Interval{s.Interval}}) {
			return true
		}
	}
	return false
}

func mayHave(h *histogram.Histogram, point valueset.Interval) bool {
	return len(h.AppendCover(nil, valueset.Set{Intervals: []valueset.Interval{point}}, 0)) > 0
}
