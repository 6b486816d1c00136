package drift_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

var (
	seeds = flag.Uint64("seeds", 12, "how many random histories to try")
	seed  = flag.Uint64("seed", 0, "try only this random history")
)

const (
	rounds          = 5
	queriesPerRound = 50
	// mostWorse is the share of worse answers at which the test fails. It cannot be 0: on
	// any database, the planner's errors sometimes cancel where a model's do not.
	mostWorse = 0.01
)

// outcome is an answer, with how much its most-changed table had changed: the rows
// that were inserted, updated or deleted, over those at the build.
type outcome struct {
	answer
	changed float64
}

func testRandomHistories(t *testing.T, c *pgtest.Cluster) {
	first, last := uint64(1), *seeds
	if *seed > 0 {
		first, last = *seed, *seed
	}
	var all []outcome
	for n := first; n <= last; n++ {
		t.Run(fmt.Sprint("seed ", n), func(t *testing.T) { all = append(all, live(newDatabase(t, c), n)...) })
	}
	if len(all) == 0 {
		t.Fatal("no query was answered")
	}
	t.Logf("by the change in a query's most-changed table, with rows raised to %d:\n%s", few, tabulate(t, all))
	if worse := shareOf(all, outcome.worse); worse >= mostWorse {
		t.Errorf("%.2f%% of %d answers are worse than the planner's; -v lists them", 100*worse, len(all))
	}
}

// live builds one model, and then changes and queries its database by turns.
func live(d *database, seed uint64) (outcomes []outcome) {
	a := newApplication(d, seed)
	planner := d.serve(d.build())
	for round := 1; round <= rounds; round++ {
		for range 1 + a.IntN(3) {
			a.change()
		}
		a.survey()
		for range queriesPerRound {
			sql, tables := a.query()
			o, histories := outcome{answer: d.ask(planner, sql)}, ""
			for _, t := range tables {
				o.changed = max(o.changed, t.changed/float64(t.built))
				histories += fmt.Sprintf("\n  %s, of %d rows: %q", t.name, t.built, t.history)
			}
			if o.worse() && testing.Verbose() {
				d.t.Logf("worse with -seed %d, round %d: %v%s", seed, round, o.answer, histories)
			}
			outcomes = append(outcomes, o)
		}
	}
	return outcomes
}

func shareOf(outcomes []outcome, is func(outcome) bool) float64 {
	others := slices.DeleteFunc(slices.Clone(outcomes), is)
	return float64(len(outcomes)-len(others)) / float64(len(outcomes))
}

func tabulate(t *testing.T, all []outcome) string {
	rows := [][]string{{"change", "answers", "empty", "worse", "better", "native p50/p90/p99", "extension p50/p90/p99"}}
	low := -1.0
	for _, high := range []float64{0, 0.02, 0.05, 0.1, 0.2, 0.5, 1, math.Inf(1)} {
		name := fmt.Sprintf("to %.0f%%", 100*high)
		if high == 0 {
			name = "none"
		} else if high > 1 {
			name = "more"
		}
		some := slices.DeleteFunc(slices.Clone(all), func(o outcome) bool { return o.changed <= low || o.changed > high })
		if len(some) > 0 {
			rows = append(rows, summarize(name, some))
		}
		low = high
	}
	var table strings.Builder
	check(t, figures.WriteTable(&table, append(rows, summarize("all", all))))
	return table.String()
}

func summarize(name string, outcomes []outcome) []string {
	cells := []string{name, fmt.Sprint(len(outcomes))}
	for _, is := range []func(outcome) bool{func(o outcome) bool { return o.truth == 0 }, outcome.worse, outcome.better} {
		cells = append(cells, fmt.Sprintf("%.2f%%", 100*shareOf(outcomes, is)))
	}
	for _, qerror := range []func(outcome) float64{outcome.nativeError, outcome.glueError} {
		var qerrors []float64
		for _, o := range outcomes {
			qerrors = append(qerrors, qerror(o))
		}
		s := figures.Summarize(qerrors)
		cells = append(cells, fmt.Sprintf("%.2f / %.2f / %.1f", s.P50, s.P90, s.P99))
	}
	return cells
}
