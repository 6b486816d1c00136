// Package fit makes the leaves and the key directories, and spends the size
// budget on them. It measures each choice's error on filters drawn from the data.
package fit

import (
	"math"
	"math/bits"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/schema"
)

// complete is the depth at which every value is listed.
const complete = 33

// subject is values to make a histogram of: a column's rows, or a domain's keys.
type subject struct {
	*dataset.Column // with nil Codes, item i has code i
	regionOf        []uint16
	regions         int
	// probes are weights by region, each standing for the rest of some query.
	probes [][]float32
	// masses says how often a filter is drawn from an item, by region or else by item.
	masses     []float32
	equalities float64 // the share of its filters that name one value
	worth      float64 // its share of all filters
	maxListed  int
}

// cumulative returns, by code, the share of filters that are drawn from that value or a lesser one.
func (s *subject) cumulative() []float64 {
	sums := make([]float64, s.Len()+1)
	for item, region := range s.regionOf {
		if s.Codes == nil {
			sums[item] = float64(s.masses[item])
		} else {
			sums[s.Codes[item]] += float64(s.masses[region])
		}
	}
	sums[0] = 0
	for code := range s.Len() {
		sums[code+1] += sums[code]
	}
	total := max(sums[s.Len()], math.SmallestNonzeroFloat64)
	for code := range sums {
		sums[code] /= total
	}
	return sums
}

// boost is how much sooner a frequent value is listed than a quantile, in a column of equalities.
const boost = 16

// depths returns, by code, the coarsest axis that lists the value. That of depth d has
// 2^d quantiles, finer towards both ends, and the values too frequent to share a bucket.
func (s *subject) depths(cumulative []float64) []uint8 {
	depths := make([]uint8, s.Len()+1)
	before, heavy := uint32(0), 1+boost*s.equalities*s.equalities
	for code := 1; code <= s.Len(); code++ {
		share := cumulative[code]
		place := 0.6*share + 0.1*float64(code)/float64(s.Len()) + 0.3*math.Acos(1-2*min(share, 1))/math.Pi
		after := uint32(min(place*(1<<32), math.MaxUint32))
		_, exponent := math.Frexp(heavy * max(share-cumulative[code-1], 1e-20))
		depths[code] = uint8(max(0, min(complete-bits.Len32(before^after), 1-exponent)))
		before = after
	}
	if s.Len() > 0 {
		depths[1], depths[s.Len()] = 0, 0
	}
	return depths
}

// axis is the buckets of one depth. Bucket i has the codes from starts[i] up to the next; NULL comes last.
type axis struct {
	starts []uint32
	frozen *fbs.HistogramT
}

func (a *axis) buckets() int { return len(a.starts) + 1 }

func (s *subject) axis(depths []uint8, depth uint8) *axis {
	var keys []uint64
	var texts [][]byte
	var starts, gaps []uint32
	last := 0
	for code := 1; code < len(depths); code++ {
		if depths[code] > depth {
			continue
		}
		if code > 1 {
			gaps = append(gaps, uint32(code-last-1))
		}
		if code > last+1 {
			starts = append(starts, uint32(last+1))
		}
		starts, last = append(starts, uint32(code)), code
		if s.Type == schema.Text {
			texts = append(texts, s.Text(code-1))
		} else {
			keys = append(keys, s.Keys[code-1])
		}
	}
	return &axis{starts, histogram.EncodeAxis(s.Type, keys, texts, gaps)}
}

// bucketsOf returns each item's bucket.
func (s *subject) bucketsOf(a *axis) []uint32 {
	byCode, bucket := make([]uint32, s.Len()+1), uint32(0)
	for code := 1; code < len(byCode); code++ {
		if int(bucket)+1 < len(a.starts) && a.starts[bucket+1] == uint32(code) {
			bucket++
		}
		byCode[code] = bucket
	}
	byCode[0] = uint32(len(a.starts))
	if s.Codes == nil {
		return byCode
	}
	byItem := make([]uint32, len(s.Codes))
	for item, code := range s.Codes {
		byItem[item] = byCode[code]
	}
	return byItem
}

// merge adds up the rows of a matrix over a finer axis into those of a.
func (a *axis) merge(fine *axis, m *cells.Matrix, columns int) *cells.Matrix {
	b, next := cells.NewBuilder(columns), 1
	for bucket := range fine.buckets() {
		if bucket > 0 && (bucket == len(fine.starts) || next < len(a.starts) && a.starts[next] == fine.starts[bucket]) {
			b.EndRow()
			next++
		}
		for _, c := range m.Row(bucket) {
			b.Add(c.Column, c.Count)
		}
	}
	b.EndRow()
	return &b.Matrix
}
