package closure

import (
	"math"

	"github.com/glue-cardest/glue/compiler/internal/count"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/factor"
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

// drawn is a tuple's regions, and the rows that the model would give it.
type drawn struct {
	regions  [factor.MaxTables]uint16
	expected float64
}

// margin is the tuples drawn from one of a shape's tables, as many from each region.
type margin struct {
	tuples  []drawn
	closed  []float64 // by region
	factors []float64
}

// Measure returns a shape's frozen form: a factor for each region of each table, so
// that the model's count of the tuples through any one region is the true one.
func (s *Shape) Measure(l *count.Layout, seed uint64) *fbs.ShapeT {
	w := newWalker(l.Graph, s, seed)
	expect := w.modelRate(l)
	margins := make([]margin, len(s.Tables))
	for at := range margins {
		margins[at] = w.draw(l, at, expect)
	}
	scale := rescale(margins, 1)
	for range rounds {
		for at := range margins {
			fit(margins, at, scale)
		}
	}
	out := &fbs.ShapeT{Comparisons: s.comparisons()}
	for at := range margins {
		r := &fbs.ShapeRelationT{Relation: uint32(s.Tables[at])}
		for region, f := range margins[at].factors {
			r.Factors = append(r.Factors, factor.Encode(f))
			margins[at].factors[region] = float64(factor.Decode(r.Factors[region]))
		}
		out.Relations = append(out.Relations, r)
	}
	out.Scale = rescale(margins, scale)
	return out
}

// modelRate returns the chance that the runtime gives a tuple of meeting the
// comparison, before any factor: for an inequality, that of any two rows of its regions.
func (w *walker) modelRate(l *count.Layout) func(d *drawn) float64 {
	if w.Op == schema.Equal {
		return func(*drawn) float64 { return 1 }
	}
	first, last := l.Rows[w.Tables[0]], l.Rows[w.Tables[len(w.Steps)]]
	lefts, rights := group(first.Of, len(first.Sizes), w.left), group(last.Of, len(last.Sizes), w.right)
	return func(d *drawn) float64 {
		rows, others := lefts.at(uint32(d.regions[0])), rights.at(uint32(d.regions[len(w.Steps)]))
		return meeting(rows, w.Op, uint32(others[w.random.IntN(len(others))]>>32)) / float64(len(rows))
	}
}

func (w *walker) draw(l *count.Layout, at int, expect func(*drawn) float64) margin {
	regions := l.Rows[w.Tables[at]]
	m := margin{closed: make([]float64, len(regions.Sizes)), factors: make([]float64, len(regions.Sizes))}
	quota, taken := uint32(walks/len(regions.Sizes)), make([]uint32, len(regions.Sizes))
	if len(w.Steps) == 0 {
		quota *= 8 // a row is a tuple, and costs no walk
	}
	for row, r := range regions.Of {
		if taken[r]++; taken[r] > quota {
			continue
		}
		rows := min(regions.Sizes[r], quota)
		repeats := min(quota/rows, maxRepeats)
		for i := range repeats {
			t := w.walk(at, uint32(row))
			only := i == 0 && t.weight == 1
			if t.weight *= float64(regions.Sizes[r]) / float64(rows); !only {
				t.weight /= float64(repeats)
			}
			if m.closed[r] += t.weight * t.closes; t.counts {
				var d drawn
				for place, table := range w.Tables {
					d.regions[place] = l.Rows[table].Of[t.rows[place]]
				}
				d.expected = t.weight * expect(&d)
				m.tuples = append(m.tuples, d)
			}
			if only {
				break
			}
		}
	}
	for r := range m.factors {
		m.factors[r] = 1
	}
	return m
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

func fit(margins []margin, at int, scale float64) {
	m, least := &margins[at], leastRate
	if len(margins) == 1 {
		least = 0
	}
	for r := range m.factors {
		m.factors[r] = 1
	}
	for r, rows := range expected(margins, at, scale) {
		if rows > 0 {
			m.factors[r] = min(max(m.closed[r]/rows, least), factor.Max/2)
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

func (s *Shape) comparisons() (out []*fbs.ComparisonT) {
	for at, e := range s.Steps {
		for i, column := range e.A.Columns {
			out = append(out, &fbs.ComparisonT{
				LeftRel: uint32(at), LeftColumn: uint32(column), RightRel: uint32(at + 1), RightColumn: uint32(e.B.Columns[i]),
			})
		}
	}
	return append(out, &fbs.ComparisonT{LeftColumn: uint32(s.Left), Op: byte(s.Op), RightRel: uint32(len(s.Steps)), RightColumn: uint32(s.Right)})
}
