package accuracy

import (
	"flag"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

var update = flag.Bool("update", false, "rewrite the golden files")

const (
	updateCommand = "go test ./internal/testing/accuracy -update"
	// worsened is in the message of a percentile that fails, and in no other.
	worsened = "has worsened"
)

var presets = [...]compiler.Preset{compiler.OLTP, compiler.Balanced, compiler.OLAP}

// percentile is a rank of the q-errors, and how far it may rise.
type percentile struct{ rank, slack float64 }

// The slack just covers what other seeds of the compiler did to these databases. They
// move splits, as another processor's rounding or a harmless edit can.
var percentiles = []percentile{{50, 0.1}, {90, 0.1}, {99, 0.3}}

// limit returns the worst q-error that passes where one was recorded. Its logarithm may grow with
// the root of itself, since small errors waver most for their size: a median of 1.005 may
// become 1.013 and one of 1.2 may become 1.25, and a p99 of 2 may become 2.6.
func (p percentile) limit(was float64) float64 {
	const rounding = 0.001 // of the recorded estimates
	return was * math.Exp(p.slack*math.Sqrt(math.Log(was))+rounding)
}

func TestAccuracy(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(databases)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			db := generate(t, name)
			queries, recorded := db.queries(t), db.readGolden(t)
			uncounted := slices.DeleteFunc(slices.Clone(queries), func(q query) bool {
				_, ok := recorded[q.id]
				return ok
			})
			switch {
			case len(uncounted) > 0 && !*update:
				t.Fatalf("the data or the queries have changed, and %d have no true count; run %s", len(uncounted), updateCommand)
			case len(uncounted) > 0:
				db.count(t, uncounted, recorded)
			}
			now := db.estimate(t, queries, recorded)
			if *update {
				db.writeGolden(t, queries, now)
			} else {
				compare(t, queries, recorded, now)
			}
		})
	}
}

// estimate returns the recorded true counts, with the estimates of this code.
func (db *database) estimate(t *testing.T, queries []query, recorded outcomes) outcomes {
	t.Helper()
	now := maps.Clone(recorded)
	for p, preset := range presets {
		built, err := compiler.Build(t.Context(), db.dir, compiler.Options{
			Preset: preset, Workloads: []string{db.file("workload.sql")},
			Warn: func(message string) { t.Error(message) },
		})
		check(t, err)
		model, err := runtime.Load(built.Artifact)
		check(t, err)
		estimator := model.NewEstimator()
		for _, q := range queries {
			o := now[q.id]
			bound, err := sqlquery.Bind(model, q.sql)
			if err == nil {
				o.estimates[p], err = estimator.Estimate(bound)
			}
			if err != nil {
				t.Fatalf("%s: %v", q.sql, err)
			}
			now[q.id] = o
		}
		check(t, model.Close())
	}
	return now
}

// group is the errors of one shape's queries with one preset.
type group struct {
	shape   string
	preset  compiler.Preset
	qerrors []float64 // ascending
}

func (all outcomes) groups(queries []query) (groups []group) {
	var shapes []string
	for _, q := range queries {
		if !slices.Contains(shapes, q.shape) {
			shapes = append(shapes, q.shape)
		}
	}
	for _, shape := range shapes {
		for p, preset := range presets {
			g := group{shape: shape, preset: preset}
			for _, q := range queries {
				if q.shape == shape {
					g.qerrors = append(g.qerrors, all[q.id].qerror(p))
				}
			}
			slices.Sort(g.qerrors)
			groups = append(groups, g)
		}
	}
	return groups
}

func (o outcome) qerror(preset int) float64 {
	return figures.QError(o.estimates[preset], float64(o.truth))
}

func compare(t *testing.T, queries []query, recorded, now outcomes) {
	t.Helper()
	before := recorded.groups(queries)
	for i, g := range now.groups(queries) {
		for _, p := range percentiles {
			was, is := figures.Percentile(before[i].qerrors, p.rank), figures.Percentile(g.qerrors, p.rank)
			if !(is <= p.limit(was)) {
				t.Errorf("%s, %s: p%.0f %s from %.3f to %.3f, and may be %.3f", g.shape, g.preset, p.rank, worsened, was, is, p.limit(was))
			}
		}
		if !(g.qerrors[len(g.qerrors)-1] < math.Inf(1)) {
			t.Errorf("%s, %s: an estimate is negative, infinite or NaN", g.shape, g.preset)
		}
	}
	if t.Failed() {
		t.Logf("to see which queries moved, run %s and read the diff", updateCommand)
	}
}
