package drift

import (
	"math"
	"sort"

	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/schema"
)

// deviations is how many standard errors a sample may be off by. A table's columns are
// tested in hundreds of ranges, and a false alarm must still be rare.
const deviations = 4

// View is what a planner's statistics prove of a column's rows.
type View struct {
	Rows   float64 // that they cover
	nulls  float64
	points []span // of the frequent values
	ranges []span
	loose  float64 // the rows that may have any value
	rarest float64 // the most rows of a value outside the points
	unit   float64 // the rows that a sampled row stands for, beside itself
}

// span is some rows whose values are all in an interval.
type span struct {
	valueset.Interval
	rows float64
}

func newView(analyses []protocol.Analysis, t schema.Type) *View {
	v := &View{}
	for _, a := range analyses {
		v.Rows, v.nulls, v.rarest = v.Rows+a.Rows, v.nulls+a.Nulls*a.Rows, v.rarest+a.Rarest*a.Rows
		v.unit = max(v.unit, a.Rows/max(1, a.Sampled)-1)
		placed := a.Nulls
		for _, f := range a.Frequent {
			if point, ok := around(literal(f.Value), t); ok {
				v.points, placed = append(v.points, span{point, f.Share * a.Rows}), placed+f.Share
			}
		}
		for i := 1; i < len(a.Bounds); i++ {
			from, hasFrom := around(literal(a.Bounds[i-1].Value), t)
			to, hasTo := around(literal(a.Bounds[i].Value), t)
			if share := a.Bounds[i].Share; hasFrom && hasTo {
				v.ranges, placed = append(v.ranges, span{valueset.Interval{Lo: from.Lo, Hi: to.Hi}, share * a.Rows}), placed+share
			}
		}
		v.loose += max(0, 1-placed) * a.Rows
	}
	return v
}

// Bounds returns the fewest and the most rows that can have been in a set when the column was analyzed.
func (v *View) Bounds(set valueset.Set) (least, most float64) {
	least, _ = tally(v.points, set)
	if set.Null {
		least += v.nulls
	}
	inside, touching := tally(v.ranges, set)
	others, values := touching+v.loose, 0.0
	for _, in := range set.Intervals {
		values++
		if !in.IsPoint() {
			values = math.Inf(1)
		}
	}
	if !math.IsInf(values, 1) {
		others = min(others, values*v.rarest)
	}
	least, most = least+inside, least+others
	return max(0, least-v.noise(least)), most + v.noise(most)
}

// noise bounds the error of a count from the sample, with that of its rounding.
func (v *View) noise(rows float64) float64 {
	sampling := deviations * math.Sqrt((rows+deviations*v.unit)*v.unit)
	return sampling + 1e-6*v.Rows + min(2, rows/100)
}

// tally returns the rows of the spans that lie inside a set, and of those that touch it.
func tally(spans []span, set valueset.Set) (inside, touching float64) {
	in := set.Intervals
	for _, s := range spans {
		i := sort.Search(len(in), func(i int) bool { return valueset.Compare(in[i].Hi, s.Lo) > 0 })
		if i == len(in) || valueset.Compare(in[i].Lo, s.Hi) >= 0 {
			continue
		}
		touching += s.rows
		if valueset.Compare(in[i].Lo, s.Lo) <= 0 && valueset.Compare(in[i].Hi, s.Hi) >= 0 {
			inside += s.rows
		}
	}
	return inside, touching
}
