package drift

import (
	"math"
	"math/rand/v2"

	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
)

const (
	// An example is tried in so many random choices of so many of its columns. With many
	// more columns at once, a row's chance would be too small for a float32.
	trials, trialColumns = 4, 4
	// leastError is the least relative error of a count from some of a table's pages.
	leastError = 0.005
)

// census is what a sample of pages says of a table.
type census struct {
	rows, margin float64 // the margin is 0 if every page was read, and infinite if none could be
	// newer is the share of the rows that were written since the model's, and slack how much too high that may be.
	newer, slack float64
}

func takeCensus(s *protocol.Survey) census {
	n := float64(len(s.Sampled))
	if n < min(2, s.Pages) || s.Pages == protocol.Unstated {
		return census{margin: math.Inf(1)}
	}
	var rows, squares, newer float64
	for _, p := range s.Sampled {
		rows, squares, newer = rows+float64(p.Rows), squares+float64(p.Rows*p.Rows), newer+float64(p.Newer)
	}
	c := census{rows: rows, newer: newer / max(1, rows)}
	if n < s.Pages {
		deviation := math.Sqrt(max(0, squares-rows*rows/n) / (n - 1))
		c.rows, c.slack = rows/n*s.Pages, 1.5/n
		c.margin = deviations * max(deviation/math.Sqrt(n)*s.Pages, leastError*c.rows, 1)
	}
	return c
}

func (c census) allows(rows float64) bool { return math.Abs(rows-c.rows) <= c.margin }

// examples is what the model makes of some rows. Each is a share of them.
type examples struct {
	unseen []float64 // by column of the survey: those with a value that the model cannot have
	novel  float64   // those with any such value
	// strange are those whose other values the model has, but never together.
	strange float64
}

// tryExamples tests the rows of a survey. Those that the model was built from all pass.
func (a *assessment) tryExamples() (e examples) {
	e.unseen = make([]float64, len(a.survey.Columns))
	each, random := 1/float64(max(1, len(a.survey.Examples))), rand.New(rand.NewPCG(0, 0))
	for _, row := range a.survey.Examples {
		var seen []protocol.Field
		novel, strange := false, false
		for _, f := range row {
			switch c := a.columns[f.Column]; {
			case c == nil:
			case a.hasValue(c, f):
				seen = append(seen, f)
			default:
				e.unseen[f.Column], novel = e.unseen[f.Column]+each, true
			}
		}
		for trial := 0; !strange && len(seen) > 1 && trial < min(trials, max(1, len(seen)-trialColumns+1)); trial++ {
			random.Shuffle(len(seen), func(i, j int) { seen[i], seen[j] = seen[j], seen[i] })
			strange = a.rowsWith(seen[:min(len(seen), trialColumns)]...) == 0
		}
		if novel {
			e.novel += each
		}
		if strange {
			e.strange += each
		}
	}
	return e
}

func (a *assessment) hasValue(c *surveyed, f protocol.Field) bool {
	if f.Value.Kind == protocol.Null {
		return c.Frozen.Nulls > 0
	}
	point, ok := around(literal(f.Value), c.Type)
	return ok && mayHave(c.Histogram, point) && a.rowsWith(f) > 0
}

// rowsWith returns the model's rows that have some values.
func (a *assessment) rowsWith(fields ...protocol.Field) float64 {
	q := a.query
	q.Reset()
	rel := q.From(a.table, "")
	for _, f := range fields {
		c := a.columns[f.Column]
		if v, _ := Constant(f.Value, c.Type); v.IsNull() {
			q.Where(q.IsNull(rel.Col(c.handle)))
		} else {
			q.Where(q.Compare(rel.Col(c.handle), runtime.Equal, v))
		}
	}
	rows, err := a.estimator.Estimate(q)
	if err != nil {
		a.err = err
	}
	return rows
}
