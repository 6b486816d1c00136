package closure

import (
	"math"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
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
	// leastRows is the size below which a found shape's tables save no more walks.
	leastRows = 1 << 13
)

// walks returns about how many tuples are drawn from each table. A shape that no workload
// has gets fewer: the longer it is, and the smaller its tables.
func (s *Shape) walks(g *keys.Graph) int {
	if !s.found {
		return walks
	}
	rows := leastRows
	for _, table := range s.Tables {
		rows = max(rows, g.Tables[table].Rows)
	}
	return min(walks/2, 5*min(walks/2, 2*rows)/(len(s.Tables)*len(s.Steps)))
}

// expectation returns the model's tuples through each region of one table, with the present factors.
type expectation func(margins []margin, at int, scale float64) []float64

// margin is one of a shape's tables: the true tuples through its regions, and their factors.
type margin struct {
	closed  []float64 // by region
	doubt   []float64 // how far each region's factor is drawn towards 1, for want of tuples that close
	factors []float64
}

// Measure returns a shape's frozen form: a factor for each region of each table, so
// that the model's count of the tuples through any one region is the true one.
func (s *Shape) Measure(l *count.Layout, seed uint64) *fbs.ShapeT {
	if s.isShare() {
		return s.measureShare(l)
	}
	w := newWalker(l.Graph, s, seed)
	expected := expectation(newProduct(s, l).expected)
	var sliced *model
	if s.Op != schema.Equal {
		sliced = newModel(w, l)
		expected = sliced.expected
	}
	margins := make([]margin, len(s.Tables))
	for at := range margins {
		regions := l.Rows[s.Tables[at]]
		m := &margins[at]
		if sliced != nil {
			sliced.tuples = append(sliced.tuples, sliced.draw(at))
		}
		m.factors = slices.Repeat([]float64{1}, len(regions.Sizes))
		m.closed, m.doubt = w.measureMargin(regions, at, s.walks(l.Graph))
	}
	scale := expected.rescale(margins, 1)
	for range rounds {
		for at := range margins {
			expected.fit(margins, at, scale, s.mostFactor())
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
	out.Scale = expected.rescale(margins, scale)
	return out
}

// measureMargin counts the tuples that close a shape, through each region of one of its tables.
func (w *walker) measureMargin(regions count.Regions, at, tuples int) (closed, doubt []float64) {
	closed, doubt = make([]float64, len(regions.Sizes)), make([]float64, len(regions.Sizes))
	taken, walked := make([]uint32, len(regions.Sizes)), make([]float64, len(regions.Sizes))
	quota := uint32(max(1, tuples/len(regions.Sizes)))
	w.hits = 0
	if len(w.Steps) == 0 {
		quota *= 8 // a row is a tuple, and costs no walk
	}
	for row, r := range regions.Of {
		taken[r]++
		if taken[r] <= quota {
			rows := min(regions.Sizes[r], quota)
			w.walked, w.chose = 0, false
			_, n := w.through(at, uint32(row), int(min(quota/rows, maxRepeats)))
			closed[r] += n * float64(regions.Sizes[r]) / float64(rows)
			walked[r] += w.walked
			if w.found && (w.chose || rows < regions.Sizes[r]) {
				doubt[r] = 1
			}
		}
	}
	hitShare := w.hits / max(1, sum(walked))
	for r := range doubt {
		doubt[r] /= 1 + walked[r]*hitShare // as if one more tuple had closed, at the usual rate
	}
	return closed, doubt
}

// mostFactor bounds a region's factor. The model prices an inequality itself, so a
// large factor there comes of chance in the drawn tuples, and would multiply others' rows.
func (s *Shape) mostFactor() float64 {
	if s.Op != schema.Equal {
		return 3
	}
	return coding.MaxFactor / 2
}

func (expected expectation) fit(margins []margin, at int, scale, most float64) {
	m, least := &margins[at], leastRate
	if len(margins) == 1 {
		least = 0
	}
	for r := range m.factors {
		m.factors[r] = 1
	}
	for r, rows := range expected(margins, at, scale) {
		if rows > 0 {
			m.factors[r] = min(max((1-m.doubt[r])*m.closed[r]/rows+m.doubt[r], least), most)
		}
	}
}

// rescale returns the scale with which the model's total is the measured one.
func (expected expectation) rescale(margins []margin, scale float64) float64 {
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
