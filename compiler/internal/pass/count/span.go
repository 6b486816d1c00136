package count

import (
	"cmp"
	"math"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

const (
	// Two columns are tried on triedRows, and their widths measured on measuredRows.
	triedRows, measuredRows = 1 << 10, 1 << 18
	// maxSpans bounds a table's intervals, of which the narrowest are kept.
	maxSpans = 6
	// widestNumbers and widestTimes bound an interval's mean width, in mean deviations of its low end.
	// Many pairs of counts are in order, and few are ever the ends of anything.
	widestNumbers, widestTimes = 0.6, 4
	// unevenWidths is the factor by which some region's width must differ from the mean, for each to have its own.
	unevenWidths = 1.5
)

// ends are two columns that may bound intervals.
type ends struct {
	low, high int
	// Widths are taken between least and most, so that a far value which stands for "none" counts for little.
	least, most float64
	narrowness  float64
}

// Spans finds the pairs of a table's columns that are the ends of intervals, among those that are allowed.
func (l *Layout) Spans(table int, allowed func(table, column int) bool) (spans []*fbs.SpanT) {
	t := l.Tables[table]
	var found []ends
	for i, low := range t.Columns {
		for j, high := range t.Columns {
			if i == j || low.Type != high.Type || low.Type == schema.Text || low.Type == schema.Boolean || !allowed(table, i) || !allowed(table, j) {
				continue
			}
			if e, ok := tryEnds(t, i, j); ok {
				found = append(found, e)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b ends) int { return cmp.Compare(a.narrowness, b.narrowness) })
	for _, e := range found[:min(len(found), maxSpans)] {
		spans = append(spans, e.measure(t, l.Rows[table]))
	}
	return spans
}

func numberOf(c *dataset.Column, code uint32) float64 { return value.Number(c.Type, c.Keys[code-1]) }

func tryEnds(t *dataset.Table, i, j int) (e ends, ok bool) {
	low, high := t.Columns[i], t.Columns[j]
	var lows, widths []float64
	for row, spare := 0, 2; row < min(t.Rows, triedRows); row++ {
		if x, y := low.Codes[row], high.Codes[row]; x == 0 || y == 0 {
			continue
		} else if low.Keys[x-1] <= high.Keys[y-1] {
			lows, widths = append(lows, numberOf(low, x)), append(widths, numberOf(high, y)-numberOf(low, x))
			continue
		}
		spare--
		if spare < 0 || row < triedRows/8 {
			return e, false
		}
	}
	if len(lows) < 3 || low.Len() < 3 {
		return e, false
	}
	slices.Sort(lows)
	slices.Sort(widths)
	usual := widths[len(widths)/4]
	e = ends{low: i, high: j, least: numberOf(high, 1) - usual, most: numberOf(low, uint32(low.Len())) + usual}
	// A quarter of the way in from each end is about the mean deviation, and ignores the far values.
	e.narrowness = widths[len(widths)/2] / ((lows[len(lows)*3/4] - lows[len(lows)/4]) / 2)
	if low.Type == schema.Date || low.Type == schema.Timestamp {
		return e, e.narrowness <= widestTimes
	}
	return e, e.narrowness > 0 && e.narrowness <= widestNumbers
}

func (e ends) measure(t *dataset.Table, regions Regions) *fbs.SpanT {
	low, high := t.Columns[e.low], t.Columns[e.high]
	sums, rows := make([]float64, len(regions.Sizes)), make([]float64, len(regions.Sizes))
	var sum, all float64
	for row, r := range regions.Of[:min(t.Rows, measuredRows)] {
		if x, y := low.Codes[row], high.Codes[row]; x != 0 && y != 0 {
			if width := min(numberOf(high, y), e.most) - max(numberOf(low, x), e.least); width > 0 && !math.IsInf(width, 0) {
				sums[r], sum = sums[r]+width, sum+width
			}
			rows[r], all = rows[r]+1, all+1
		}
	}
	span, uneven := &fbs.SpanT{Low: uint32(e.low), High: uint32(e.high), Width: sum / all}, false
	for r := range sums {
		factor := 1.0
		if rows[r] > 0 && sum > 0 {
			factor = max(sums[r]/rows[r]/span.Width, 1.0/coding.MaxFactor)
		}
		span.Factors, uneven = append(span.Factors, coding.EncodeFactor(factor)), uneven || max(factor, 1/factor) > unevenWidths
	}
	if !uneven {
		span.Factors = nil
	}
	return span
}
