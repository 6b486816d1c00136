package closure

import (
	"math"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/schema"
)

const (
	// walks is about how many tuples are drawn from each of a shape's tables.
	walks = 1 << 17
	// maxRepeats bounds the tuples drawn through one row.
	maxRepeats = 32
	// rounds of proportional fitting; the factors' bytes stop changing by then.
	rounds = 6
	// leastRate is the share of the model's rate that a region keeps when no drawn tuple closes.
	leastRate = 0.02
)

// margin is one of a shape's tables: the model's tuples through its regions, and the true ones.
type margin struct {
	tuples  []drawn
	closed  []float64 // by region
	factors []float64
}

// Measure returns a shape's frozen form: a factor for each region of each table, so
// that the model's count of the tuples through any one region is the true one.
func (s *Shape) Measure(l *count.Layout, seed uint64) *fbs.ShapeT {
	w := newWalker(l.Graph, s, seed)
	model := newModel(w, l)
	margins := make([]margin, len(s.Tables))
	for at := range margins {
		regions := l.Rows[s.Tables[at]]
		margins[at] = margin{model.draw(at), w.measureMargin(regions, at), slices.Repeat([]float64{1}, len(regions.Sizes))}
	}
	scale := rescale(margins, 1)
	for range rounds {
		for at := range margins {
			fit(margins, at, scale, s.mostFactor())
		}
	}
	out := &fbs.ShapeT{Comparisons: s.comparisons()}
	for at := range margins {
		r := &fbs.ShapeRelationT{Relation: uint32(s.Tables[at])}
		for region, f := range margins[at].factors {
			r.Factors = append(r.Factors, coding.EncodeFactor(f))
			margins[at].factors[region] = float64(coding.DecodeFactor(r.Factors[region]))
		}
		out.Relations = append(out.Relations, r)
	}
	out.Scale = rescale(margins, scale)
	return out
}

// measureMargin counts the tuples that close a shape, through each region of one of its tables.
func (w *walker) measureMargin(regions count.Regions, at int) []float64 {
	closed, taken := make([]float64, len(regions.Sizes)), make([]uint32, len(regions.Sizes))
	quota := uint32(walks / len(regions.Sizes))
	if len(w.Steps) == 0 {
		quota *= 8 // a row is a tuple, and costs no walk
	}
	for row, r := range regions.Of {
		taken[r]++
		if taken[r] <= quota {
			rows := min(regions.Sizes[r], quota)
			_, n := w.through(at, uint32(row), int(min(quota/rows, maxRepeats)))
			closed[r] += n * float64(regions.Sizes[r]) / float64(rows)
		}
	}
	return closed
}

// expected returns the model's tuples through each region of one table, with the present factors.
func expected(margins []margin, at int, scale float64) []float64 {
	sums := make([]float64, len(margins[at].closed))
	for i := range margins[at].tuples {
		d := &margins[at].tuples[i]
		rows := d.expected * scale
		for place := range margins {
			rows *= margins[place].factors[d.regions[place]]
		}
		sums[d.regions[at]] += rows
	}
	return sums
}

// mostFactor bounds a region's factor. The model prices an inequality itself, so a
// large factor there comes of chance in the drawn tuples, and would multiply others' rows.
func (s *Shape) mostFactor() float64 {
	if s.Op != schema.Equal {
		return 3
	}
	return coding.MaxFactor / 2
}

func fit(margins []margin, at int, scale, most float64) {
	m, least := &margins[at], leastRate
	if len(margins) == 1 {
		least = 0
	}
	for r := range m.factors {
		m.factors[r] = 1
	}
	for r, rows := range expected(margins, at, scale) {
		if rows > 0 {
			m.factors[r] = min(max(m.closed[r]/rows, least), most)
		}
	}
}

// rescale returns the scale with which the model's total is the measured one.
func rescale(margins []margin, scale float64) float64 {
	closed, rows := 0.0, 0.0
	for at := range margins {
		for r, n := range expected(margins, at, scale) {
			closed, rows = closed+margins[at].closed[r], rows+n
		}
	}
	if rows == 0 || math.IsInf(rows, 0) {
		return scale
	}
	return scale * closed / rows
}
