package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/report/figures"
)

func (s suite) summaries() (native, glue figures.Summary) {
	var own, ours []float64
	for _, a := range s.answers {
		own, ours = append(own, figures.QError(a.native, a.truth)), append(ours, figures.QError(a.glue, a.truth))
	}
	return figures.Summarize(own), figures.Summarize(ours)
}

func report(points []point, o options) string {
	var sections []string
	for i := range points[0].suites {
		sections = append(sections, section(points, i, o))
	}
	if o.follow != "" {
		refreshes := len(slices.DeleteFunc(slices.Clone(points), func(p point) bool { return !p.refreshed }))
		sections = append(sections, fmt.Sprintf("`gluec %s` refreshed the model after %d of %d steps, which are starred.\n", o.follow, refreshes, len(points)))
	}
	return strings.Join(sections, "\n")
}

// section reports on one suite at every point.
func section(points []point, index int, o options) string {
	first := points[0].suites[index]
	text := fmt.Sprintf("### %s, %d queries\n\n", first.name, len(first.answers)) +
		"| Growth | Rows | Native p50 | p90 | p99 | Extension p50 | p90 | p99 |\n|---|--:|--:|--:|--:|--:|--:|--:|\n"
	var worstNative, worstGlue float64
	var listed string
	for _, p := range points {
		growth := figures.Significant(p.growth, 4) + "%"
		native, glue := p.suites[index].summaries()
		worstNative, worstGlue = max(worstNative, native.P90), max(worstGlue, glue.P90)
		for _, a := range p.suites[index].furthestBehind(o.worst) {
			listed += fmt.Sprintf("    %s: true %.0f, native %.0f, extension %.0f: %s\n", growth, a.truth, a.native, a.glue, strings.Join(strings.Fields(a.sql), " "))
		}
		if p.refreshed {
			growth += ` \*`
		}
		text += fmt.Sprintf("| %s | %d | %.2f | %.2f | %.2f | %.2f | %.2f | %.2f |\n", growth, p.rows, native.P50, native.P90, native.P99, glue.P50, glue.P90, glue.P99)
	}
	text += fmt.Sprintf("\nThe worst p90 is %.2f natively, and %.2f with the extension.\n", worstNative, worstGlue)
	if listed != "" {
		text += "\n" + listed
	}
	return text
}

func (s suite) furthestBehind(n int) []*answer {
	behind := func(a *answer) float64 { return figures.QError(a.glue, a.truth) / figures.QError(a.native, a.truth) }
	sorted := slices.SortedStableFunc(slices.Values(s.answers), func(a, b *answer) int { return cmp.Compare(behind(b), behind(a)) })
	return sorted[:min(n, len(sorted))]
}
