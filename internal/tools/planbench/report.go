package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/glue-cardest/glue/internal/report/figures"
)

// slowdown is how many times longer than native a query must take to be listed.
const slowdown = 2

func report(suites []suite, o options) string {
	all := suite{name: "**all**"}
	for _, s := range suites {
		all.queries = append(all.queries, s.queries...)
	}
	withTotal := append(slices.Clone(suites), all)
	return fmt.Sprintf("### Run time\n\nThe timeout is %v.\n\n%s\n### Median planning time\n\n%s\n### Queries that Glue slows by more than %d times\n\n%s",
		o.timeout, runTimes(withTotal, o.timeout), planningTimes(withTotal), slowdown, slowed(suites, o))
}

func row(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func header(cells ...string) string {
	return row(cells...) + "|---" + strings.Repeat("|--:", len(cells)-1) + "|\n"
}

// tally sums up a suite's queries that finish under at least one planner.
type tally struct {
	finished, faster, slower int
	seconds                  [planners]float64
	timeouts                 [planners]int
}

func tallyOf(s suite, timeout time.Duration) (t tally) {
	for _, m := range s.queries {
		if slices.Min(m.times[:]) >= timeout {
			continue
		}
		t.finished++
		if m.slowed() {
			t.slower++
		} else if m.times[native] > slowdown*m.times[glue] {
			t.faster++
		}
		for planner, took := range m.times {
			t.seconds[planner] += took.Seconds()
			if took >= timeout {
				t.timeouts[planner]++
			}
		}
	}
	return t
}

func (m measurement) slowed() bool { return m.times[glue] > slowdown*m.times[native] }

// recovered returns the share of the gap between native and true counts that Glue closes.
func (t tally) recovered() string {
	gap := t.seconds[native] - t.seconds[exact]
	if gap <= 0 {
		return "no gap"
	}
	return fmt.Sprintf("%.0f%%", 100*(t.seconds[native]-t.seconds[glue])/gap)
}

func runTimes(suites []suite, timeout time.Duration) string {
	table := header("Suite", "Queries", "Finished by any", "Native", "Glue", "True counts", "Gap recovered",
		"Timeouts: native / Glue / true", fmt.Sprintf("Over %d times faster / slower", slowdown))
	for _, s := range suites {
		t := tallyOf(s, timeout)
		seconds := func(planner int) string { return fmt.Sprintf("%.2f s", t.seconds[planner]) }
		table += row(s.name, fmt.Sprint(len(s.queries)), fmt.Sprint(t.finished), seconds(native), seconds(glue), seconds(exact), t.recovered(),
			fmt.Sprintf("%d / %d / %d", t.timeouts[native], t.timeouts[glue], t.timeouts[exact]), fmt.Sprintf("%d / %d", t.faster, t.slower))
	}
	return table
}

func planningTimes(suites []suite) string {
	table := header("Suite", "Native", "Glue", "Rise")
	for _, s := range suites {
		var own, ours []time.Duration
		for _, m := range s.queries {
			own, ours = append(own, m.planning[native]), append(ours, m.planning[glue])
		}
		before, after := median(own).Microseconds(), median(ours).Microseconds()
		table += row(s.name, fmt.Sprint(before, " µs"), fmt.Sprint(after, " µs"), fmt.Sprintf("%+d µs", after-before))
	}
	return table
}

func slowed(suites []suite, o options) string {
	var table, plans string
	for _, s := range suites {
		for _, m := range s.queries {
			if !m.slowed() {
				continue
			}
			name := fmt.Sprintf("%s, line %d", s.name, m.Line)
			table += row(name, spell(m.times[native], o.timeout), spell(m.times[glue], o.timeout), spell(m.times[exact], o.timeout),
				figures.Significant(m.worst, 3), m.blame())
			if o.plans {
				plans += fmt.Sprintf("\n%s:\n\n```\n%s\n\nnative:\n%s\n\nGlue:\n%s\n```\n", name, m.SQL, m.plans[native], m.plans[glue])
			}
		}
	}
	if table == "" {
		return "None.\n"
	}
	return header("Query", "Native", "Glue", "True counts", "Worst q-error of a sub-plan", "Cause") + table + plans
}

// blame tells the two causes of a slower plan apart: if true counts slow the query
// as well, it is what the planner makes of the rows.
func (m measurement) blame() string {
	if m.times[exact] > slowdown*m.times[native] {
		return "cost model"
	}
	return "estimates"
}

func spell(took, timeout time.Duration) string {
	if took >= timeout {
		return "timeout"
	}
	return figures.Nanoseconds(float64(took))
}
