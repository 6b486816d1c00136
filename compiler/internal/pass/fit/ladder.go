package fit

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/valueset"
)

const (
	// drawnFilters is how many filters a column's error is measured on.
	drawnFilters = 400
	// textPacking is about what zstd leaves of front-coded text, over its order-0 entropy.
	textPacking = 0.85
)

// rung is one resolution of a histogram.
type rung struct {
	*axis
	exact *exact // in a directory; may be nil
	loss  float64
	// The bytes of its values, of its rows by region and by an SPN's cell, and of one sampled row.
	axisBytes, regionBytes, cellBytes, rowBytes float64
}

// miss is the loss of an estimate: about the square of a small log q-error, and in proportion to a large one.
func miss(estimate, truth float64) float64 {
	off := math.Abs(math.Log(max(estimate, 1) / max(truth, 1)))
	return off * (0.1 + off/(1+off))
}

// ladder returns a subject's resolutions, the finest first. With a sum node, it sizes them by cell too.
func (s *subject) ladder(sum *sumNode, random *rand.Rand) (rungs []rung) {
	cumulative := s.cumulative()
	depths, filters := s.depths(cumulative), s.draw(cumulative, random)
	var byRegion, byCell *cells.Matrix
	var truth []float64
	for _, depth := range s.usefulDepths(depths) {
		r := rung{axis: s.axis(depths, depth)}
		if len(rungs) == 0 {
			buckets := s.bucketsOf(r.axis)
			byRegion = cells.Tally(buckets, r.buckets(), s.regionOf, s.regions)
			if sum != nil {
				byCell = cells.Tally(buckets, r.buckets(), sum.cellOf, len(sum.sizes))
			}
			truth = s.answer(r.axis, byRegion, filters)
		} else {
			finer := rungs[len(rungs)-1].axis
			byRegion = r.merge(finer, byRegion, s.regions)
			if sum != nil {
				byCell = r.merge(finer, byCell, len(sum.sizes))
			}
			for i, rows := range s.answer(r.axis, byRegion, filters) {
				r.loss += s.worth * miss(rows, truth[i]) / float64(len(truth))
			}
			// A coarser axis is never better; it only seems so on too few filters.
			r.loss = max(r.loss, rungs[len(rungs)-1].loss+1e-9*s.worth)
		}
		r.axisBytes = float64(artifact.PackedSize(r.frozen.Values, r.frozen.Gaps)) + textPacking*float64(artifact.PackedSize(r.frozen.Text))
		r.regionBytes, r.rowBytes = packed(byRegion.Encode()), entropy(byRegion)
		r.cellBytes = r.regionBytes
		if sum != nil {
			r.cellBytes = packed(byCell.Encode())
		}
		rungs = append(rungs, r)
	}
	return rungs
}

func packed(c *fbs.CellsT) float64 {
	return float64(artifact.PackedSize(c.Lengths, c.Columns, c.Counts))
}

// entropy returns about the bytes that a sampled row's bucket takes.
func entropy(m *cells.Matrix) float64 {
	total, sum := 0.0, 0.0
	for bucket := range m.Ends {
		rows := 0.0
		for _, c := range m.Row(bucket) {
			rows += float64(c.Count)
		}
		if rows > 0 {
			total, sum = total+rows, sum+rows*math.Log2(rows)
		}
	}
	if total == 0 {
		return 0
	}
	bytes := (math.Log2(total) - sum/total) / 8
	if len(m.Ends) > 128 { // two bytes of a varint share one code table
		bytes *= 1.15
	}
	return bytes
}

// usefulDepths returns the depths whose axes differ enough to choose between, the finest first.
func (s *subject) usefulDepths(depths []uint8) (useful []uint8) {
	var listed [complete + 1]int
	for _, depth := range depths[1:] {
		listed[depth]++
	}
	total, last := 0, 0
	for depth, n := range listed {
		total += n
		switch {
		case depth > 0 && total > s.maxListed:
		case total == s.Len() && (depth == 0 || total > last):
			useful, last = append(useful, complete), total
		case depth == 0 || 2*total >= 3*last && 4*total < 3*s.Len():
			useful, last = append(useful, uint8(depth)), total
		}
	}
	slices.Reverse(useful)
	return useful
}

// span is the codes from lo to hi.
type span struct{ lo, hi uint32 }

// drawSpan draws a filter that a value passes: an equality, an open range, or a
// closed one of any width from a thousandth of the rows up.
func drawSpan(code uint32, cumulative []float64, equalities float64, random *rand.Rand) span {
	values := uint32(len(cumulative) - 1)
	kind := random.Float64()
	isEquality := code == 0 || random.Float64() < equalities
	switch {
	case isEquality:
		return span{code, code}
	case kind < 0.25:
		return span{1, code}
	case kind < 0.5:
		return span{code, values}
	}
	width, before := math.Pow(1e-3, random.Float64()), random.Float64()
	at := (cumulative[code-1] + cumulative[code]) / 2
	return span{min(code, quantile(cumulative, at-width*before)), max(code, quantile(cumulative, at+width*(1-before)))}
}

func quantile(cumulative []float64, share float64) uint32 {
	return uint32(min(max(sort.SearchFloat64s(cumulative, share), 1), len(cumulative)-1))
}

func (s *subject) draw(cumulative []float64, random *rand.Rand) (filters []valueset.Set) {
	for i := 0; i < drawnFilters && s.Len() > 0; i++ {
		codes := drawSpan(quantile(cumulative, (float64(i)+random.Float64())/drawnFilters), cumulative, s.equalities, random)
		lo, _, _ := s.Literal(codes.lo).Cuts(s.Type)
		_, hi, _ := s.Literal(codes.hi).Cuts(s.Type)
		filters = append(filters, valueset.Set{Intervals: []valueset.Interval{{Lo: lo, Hi: hi}}})
	}
	return filters
}

// answer returns the weighted rows that the runtime finds for each probe and filter.
func (s *subject) answer(a *axis, m *cells.Matrix, filters []valueset.Set) (rows []float64) {
	decoded, err := histogram.DecodeAxis(s.Type, a.frozen)
	if err != nil { // more text than an axis holds, which no budget would admit
		return make([]float64, len(filters)*len(s.probes))
	}
	below := make([][]float64, len(s.probes))
	for p, probe := range s.probes {
		below[p] = make([]float64, a.buckets()+1)
		for bucket := range a.buckets() {
			sum := below[p][bucket]
			for _, c := range m.Row(bucket) {
				sum += float64(c.Count) * float64(probe[c.Column])
			}
			below[p][bucket+1] = sum
		}
	}
	var cover histogram.Cover
	for _, f := range filters {
		cover = decoded.AppendCover(cover[:0], f, 0)
		for _, sums := range below {
			sum := 0.0
			for _, piece := range cover {
				sum += float64(piece.Share) * (sums[piece.Hi] - sums[piece.Lo])
			}
			rows = append(rows, sum)
		}
	}
	return rows
}

// freeze returns the histogram of an axis, with its rows by the given cells.
func (s *subject) freeze(a *axis, cellOf []uint16, count int) *fbs.HistogramT {
	h := *a.frozen
	h.Rows = cells.Tally(s.bucketsOf(a), a.buckets(), cellOf, count).Encode()
	return &h
}
