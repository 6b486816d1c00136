package runtime_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/internal/testing/random"
	"github.com/glue-cardest/glue/runtime"
)

const (
	starRows = 50_000
	// starArms is enough for a query of 12 tables.
	starArms = 11
)

// writeStar returns the files of a table t0 and the tables around it, which refer
// to t0 or, for a fact table, which it refers to. Keys are skewed, and go with the other columns.
func writeStar(fact bool) (files map[string]string, equalities [][2]string) {
	r := rand.New(rand.NewPCG(1, 2))
	files, keys := map[string]string{}, make([][]string, starArms+1)
	var ddl strings.Builder
	for arm := 1; arm <= starArms; arm++ {
		from, to := arm, 0
		if fact {
			from, to = to, from
		}
		keys[from] = append(keys[from], fmt.Sprint("k", to))
		equalities = append(equalities, [2]string{fmt.Sprintf("t%d.k%d", from, to), fmt.Sprintf("t%d.id", to)})
	}
	for table, refs := range keys {
		var csv strings.Builder
		fmt.Fprintf(&ddl, "CREATE TABLE t%d (id integer PRIMARY KEY, a integer, b integer", table)
		for _, key := range refs {
			fmt.Fprintf(&ddl, ", %s integer REFERENCES t%s", key, key[1:])
		}
		ddl.WriteString(");\n")
		csv.WriteString(strings.Join(append([]string{"id,a,b"}, refs...), ","))
		for id := range starRows {
			place := (float64(id)/starRows + r.Float64()) / 2
			fmt.Fprintf(&csv, "\n%d,%d,%d", id, int(100*place), r.IntN(10+int(90*place)))
			for range refs {
				fmt.Fprintf(&csv, ",%d", int(starRows*math.Pow((place+r.Float64())/2, 3)))
			}
		}
		files[fmt.Sprintf("t%d.csv", table)] = csv.String()
	}
	files["schema.sql"] = ddl.String()
	return files, equalities
}

// forStars runs a benchmark on each shape of star. Two tables in three are filtered, and
// the last few are joined as kinds says.
func forStars(b *testing.B, run func(b *testing.B, m *runtime.Model, star func(tables int, kinds ...string) sketch)) {
	for _, shape := range []string{"hub", "fact"} {
		b.Run(shape, func(b *testing.B) {
			files, equalities := writeStar(shape == "fact")
			run(b, load(b, must(compile(b.TempDir(), files, compiler.Options{}))(b)), func(tables int, kinds ...string) (s sketch) {
				for i := range tables {
					name, home := fmt.Sprint("t", i), &s.main
					if outer := i - tables + len(kinds); outer >= 0 {
						on := equalities[i-1]
						slices.Sort(on[:]) // t0 comes first
						s.branches = append(s.branches, branch{kind: kinds[outer], on: [][2]string{on}})
						home = &s.branches[outer].side
					} else if i > 0 {
						home.equalities = append(home.equalities, equalities[i-1])
					}
					home.rels = append(home.rels, (&random.Table{Table: oracle.Table{Name: name}}).As(name))
					if i%3 != 1 {
						home.conds = append(home.conds, condition{fmt.Sprintf("%s.a >= %d AND %[1]s.b < 60", name, 10+5*i), chosen{name}})
					}
				}
				return s
			})
		})
	}
}

// BenchmarkStar times all sub-plans of a star of 8 tables: at once with nothing kept
// from the last round, and one by one as queries that are already bound.
func BenchmarkStar(b *testing.B) {
	forStars(b, func(b *testing.B, m *runtime.Model, star func(int, ...string) sketch) {
		benchmarkSubplans(b, m, star(8))
	})
}

// BenchmarkLiveStar times all sub-plans of a star of 12 tables, with inner joins alone, and
// with two outer joins and resized tables. The two take turns, and the best round of each counts.
func BenchmarkLiveStar(b *testing.B) {
	forStars(b, func(b *testing.B, m *runtime.Model, star func(int, ...string) sketch) {
		e, best := m.NewEstimator(), [2]time.Duration{time.Hour, time.Hour}
		var queries [2]*runtime.Query
		for i, s := range []sketch{star(12), star(12, "LEFT JOIN", "LEFT JOIN")} {
			queries[i] = bind(b, m, s.sql(s.aliases()))
		}
		resize(queries[1])
		var plans [2][]runtime.Subplan
		for b.Loop() {
			for i, q := range queries {
				start := time.Now()
				plans[i] = must(e.Subplans(plans[i][:0], q))(b)
				best[i] = min(best[i], time.Since(start))
			}
		}
		b.ReportMetric(0, "ns/op")
		for i, name := range []string{"inner", "live"} {
			b.ReportMetric(float64(best[i].Microseconds()), "µs/"+name)
			b.ReportMetric(float64(len(plans[i])), "sub-plans/"+name)
		}
		b.ReportMetric(float64(best[1])/float64(best[0]), "ratio")
	})
}

func benchmarkSubplans(b *testing.B, m *runtime.Model, s sketch) {
	e, whole := m.NewEstimator(), s.sql(s.aliases())
	twins := []*runtime.Query{bind(b, m, whole), bind(b, m, whole)} // searching one ends the other's search
	plans := must(e.Subplans(nil, twins[1]))(b)
	var alone []*runtime.Query
	for _, p := range plans {
		alone = append(alone, bind(b, m, s.sql(choose(twins[0].Aliases(), p.Rels))))
		if rows := must(e.Estimate(alone[len(alone)-1]))(b); !near(rows, p.Rows) {
			b.Fatalf("sub-plan %b has %v rows, and %v alone", p.Rels, p.Rows, rows)
		}
	}
	// The two take turns, and the best round of each counts, so that a busy machine slows neither more.
	const repeats = 4
	shared, separate := time.Hour, time.Hour
	for b.Loop() {
		for i := range repeats {
			start := time.Now()
			plans = must(e.Subplans(plans[:0], twins[i%2]))(b)
			shared = min(shared, time.Since(start))
		}
		for range repeats {
			start := time.Now()
			for _, q := range alone {
				if _, err := e.Estimate(q); err != nil {
					b.Fatal(err)
				}
			}
			separate = min(separate, time.Since(start))
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(len(plans)), "sub-plans")
	b.ReportMetric(float64(shared)/float64(len(plans)), "ns/shared")
	b.ReportMetric(float64(separate)/float64(len(plans)), "ns/alone")
	b.ReportMetric(float64(separate)/float64(shared), "speed-up")
}
