package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/runtime"
)

// The letters in a line of running text, and in one of a region's conditions.
const textWidth, regionWidth = 96, 80

func explainCommand() cli.Command {
	return cli.Command{
		Name:    "explain",
		Usage:   "MODEL [SQL | --file FILE] [flags]",
		Summary: "Show how the estimate of a statement comes about",
		Details: `The join tree has the rows at each step, and beside them what independence would
say: single columns' selectivities multiplied, and 1/max(distinct) for each join.
A step's fanout is its rows for each row of its first input, or of its table.

Then come each filter with its selectivity by itself, the regions of each table
that most rows come from, and every fallback that was used.`,
		Examples: []string{
			`glueq explain shop.glue "SELECT * FROM customers c JOIN orders o ON o.customer_id = c.id WHERE c.tier = 'gold'"`,
			`glueq explain shop.glue --file slow.sql --json`,
		},
		MinArgs: 1, MaxArgs: 2,
		Setup: func(flags *pflag.FlagSet) cli.Action {
			verbose := flags.BoolP("verbose", "v", false, "print all of a region's conditions, not just a line of them")
			return withSession(flags, func(s *session) error { return explain(s, *verbose) })
		},
	}
}

func explain(s *session, verbose bool) error {
	q, err := s.only()
	if err != nil {
		return err
	}
	x, err := s.estimator.Explain(q)
	if err != nil {
		return err
	}
	if s.json {
		return figures.WriteJSON(s.Out, x)
	}
	var out sheet
	out.line(fmt.Sprintf("Estimate: %s rows. Independence would say %s.", figure(x.Tree.Rows), figure(x.Tree.Independent)))
	out.table(3, []string{"Rows", "Fanout", "Independence", "Join tree"}, stepRows(x.Tree, "", ""))
	out.table(1, []string{"Selectivity", "Priced by", "Filter"}, filterRows(x.Filters))
	out.table(2, []string{"Of join", "Rows", "Table", "Regions that contribute most"}, regionRows(x.Regions, verbose))
	out.table(0, []string{"Fallbacks"}, bullets(x.Fallbacks))
	if len(x.Fallbacks) == 0 {
		out.line("")
		out.line("No fallback was used.")
	}
	_, err = fmt.Fprint(s.Out, out.String())
	return err
}

// stepRows draws a step after one prefix, and all further lines after another.
func stepRows(s runtime.Step, first, rest string) [][]string {
	title, bar := strings.TrimSpace(s.Operation+" "+s.Subject), "│  "
	switch {
	case s.Operation == "scan":
		title, bar = s.Subject, "   "
	case s.Operation == "join" && len(s.On) == 0:
		title = "cross join"
	case s.Operation == "group" && s.Subject != "":
		title = "group by " + s.Subject
	}
	lines := append(clause("on", s.On), clause("where", s.Where)...)
	if len(lines) > 0 {
		title, lines = title+" "+lines[0], lines[1:]
	}
	rows := [][]string{{figure(s.Rows), figure(s.Fanout), figure(s.Independent), first + title}}
	for _, line := range lines {
		rows = append(rows, []string{"", "", "", rest + bar + line})
	}
	for i, input := range s.Inputs {
		if i < len(s.Inputs)-1 {
			rows = append(rows, stepRows(input, rest+"├─ ", rest+"│  ")...)
		} else {
			rows = append(rows, stepRows(input, rest+"└─ ", rest+"   ")...)
		}
	}
	return rows
}

// clause returns a line for each condition.
func clause(keyword string, conds []string) (lines []string) {
	for _, c := range conds {
		lines, keyword = append(lines, keyword+" "+c), "and"
	}
	return lines
}

func filterRows(filters []runtime.PricedFilter) (rows [][]string) {
	for _, f := range filters {
		rows = append(rows, []string{percent(f.Selectivity), f.PricedBy, f.Text})
	}
	return rows
}

func regionRows(regions []runtime.Contribution, verbose bool) (rows [][]string) {
	for _, r := range regions {
		lead := []string{percent(r.Share), figure(r.Rows), r.Table}
		for _, line := range regionLines(r, verbose) {
			rows, lead = append(rows, append(lead, line)), make([]string, len(lead))
		}
	}
	return rows
}

// regionLines puts a region's plainest conditions first: the visible, and then the short.
func regionLines(r runtime.Contribution, verbose bool) []string {
	conds := slices.Concat(r.Visible, r.Hidden)
	slices.SortStableFunc(conds[len(r.Visible):], func(a, b string) int { return len(a) - len(b) })
	shown := len(conds)
	for !verbose && len(wrap(conds[:shown], "; ", regionWidth)) > 1 {
		shown--
	}
	lines := wrap(conds[:shown], "; ", regionWidth)
	if shown < len(conds) {
		lines[0] += fmt.Sprintf(" (+%d more)", len(conds)-shown)
	}
	return lines
}

func bullets(texts []string) (rows [][]string) {
	for _, text := range texts {
		mark := "- "
		for _, line := range wrap(strings.Fields(text), " ", textWidth) {
			rows, mark = append(rows, []string{mark + line}), "  "
		}
	}
	return rows
}
