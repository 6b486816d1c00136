package laws

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/internal/testing/random"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// tolerance is the relative error allowed for rounding in float32, and the absolute one below 1 row.
const tolerance = 1e-4

func atMost(a, b float64) bool { return a <= b+tolerance*max(b, 1) }

func near(a, b float64) bool { return atMost(a, b) && atMost(b, a) }

// trial is one try of a law, on one world.
type trial struct {
	*random.Drawer
	*world
	t         *testing.T
	estimator *runtime.Estimator

	statements []string // those estimated, with their answers
	failure    string
	warnings   []string
}

// forAll tries a law some times on each world of the families.
func forAll(t *testing.T, families []*family, times int, law func(*trial)) {
	t.Helper()
	var failed []*trial
	tried := 0
	for _, f := range families {
		for _, seed := range f.seeds() {
			w, err := f.world(t, seed)
			if err != nil {
				failed, tried = append(failed, &trial{world: w, t: t, failure: "cannot compile: " + err.Error()}), tried+1
				continue
			}
			drawer, estimator := w.db.Drawer(hash(t.Name(), seed)), w.model.NewEstimator()
			for range times {
				tr := &trial{Drawer: drawer, world: w, t: t, estimator: estimator}
				tr.run(law)
				if tr.failure != "" {
					failed = append(failed, tr)
				}
				if tr.failure != "" || len(tr.statements) > 0 {
					tried++
				}
			}
		}
	}
	report(t, failed, tried)
}

func hash(name string, seed int) uint64 {
	h := fnv.New64a()
	_, _ = fmt.Fprint(h, name, seed) // a hash takes all that it is given
	return h.Sum64()
}

func report(t *testing.T, failed []*trial, tried int) {
	t.Helper()
	const shown = 3
	if tried == 0 && *onlySeed < 0 {
		t.Error("no query was estimated")
	}
	if len(failed) == 0 {
		return
	}
	t.Errorf("%d of %d trials broke the law; the smallest follow", len(failed), tried)
	slices.SortStableFunc(failed, func(a, b *trial) int { return cmp.Compare(a.size(), b.size()) })
	for _, tr := range failed[:min(len(failed), shown)] {
		t.Error(tr.describe())
	}
}

func (tr *trial) run(law func(*trial)) {
	defer func() {
		if r := recover(); r != nil {
			tr.require(false, "panic: %v\n%s", r, debug.Stack())
		}
	}()
	law(tr)
}

// require records the trial's first failure.
func (tr *trial) require(holds bool, format string, args ...any) {
	if !holds && tr.failure == "" {
		tr.failure = fmt.Sprintf(format, args...)
	}
}

// estimate returns the model's answer, which must be a finite number and not negative.
func (tr *trial) estimate(q oracle.Query) float64 {
	tr.statements = append(tr.statements, q.SQL())
	bound, err := sqlquery.Bind(tr.model, q.SQL())
	var rows float64
	if err == nil {
		rows, err = tr.estimator.Estimate(bound)
	}
	if err != nil {
		tr.require(false, "no estimate: %v", err)
		return 0
	}
	tr.statements[len(tr.statements)-1] += strings.Join(append([]string{fmt.Sprintf("; -- %.7g", rows)}, bound.Warnings()...), "; ")
	tr.warnings = append(tr.warnings, bound.Warnings()...)
	tr.require(rows >= 0 && !math.IsInf(rows, 0), "the estimate is %v", rows)
	return rows
}

func (tr *trial) count(q oracle.Query) float64 {
	rows, err := q.Count()
	if err != nil {
		tr.t.Fatalf("the generator drew a bad query: %v\n%s\n%s", err, tr.world, q.SQL())
	}
	return float64(rows)
}

func (tr *trial) requireExact(q oracle.Query) {
	got, want := tr.estimate(q), tr.count(q)
	tr.require(near(got, want), "estimated %.7g, and the true count is %.0f", got, want)
}

// tables returns those that the trial's statements name.
func (tr *trial) tables() []*random.Table {
	sql := strings.Join(tr.statements, " ")
	return slices.DeleteFunc(slices.Clone(tr.db.Tables), func(t *random.Table) bool { return !strings.Contains(sql, t.Name+" ") })
}

// size ranks counterexamples by how much there is to read.
func (tr *trial) size() int {
	const rowWeight = 2 // in letters of SQL
	size := len(strings.Join(tr.statements, ""))
	for _, t := range tr.tables() {
		size += rowWeight * len(t.Rows)
	}
	return size
}

func (tr *trial) describe() string {
	const mostRows = 8
	text := fmt.Sprintf("%s\n%s\n%s", tr.failure, strings.Join(tr.statements, "\n"), tr.world)
	for _, t := range tr.tables() {
		if len(t.Rows) <= mostRows {
			text += t.Name + ".csv: " + t.CSV()
		}
	}
	return text + fmt.Sprintf("repeat: go test ./internal/testing/laws -run '^%s$' -seed %d", strings.ReplaceAll(tr.t.Name(), "/", "$/^"), tr.seed)
}
