package main

import (
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/report/figures"
)

func evalCommand() cli.Command {
	return cli.Command{
		Name:    "eval",
		Usage:   "MODEL --file FILE [--peers FILE] [flags]",
		Summary: "Compare estimates with true counts, and with other estimators",
		Details: `The file holds TRUE_COUNT||SQL lines. A q-error is the factor by which an
estimate misses the true count, with both raised to 1. A statement that cannot be
answered is infinitely wrong, and makes the exit status 1.

The peers' file is tab-separated: a header of names, then a row of estimates for
each statement, with "-" where a peer has none.`,
		Examples: []string{
			`glueq eval shop.glue --file counted.sql`,
			`glueq eval shop.glue --file counted.sql --peers peers.tsv --worst 10`,
			`glueq eval shop.glue --file counted.sql --html accuracy.html`,
		},
		MinArgs: 1, MaxArgs: 1,
		Setup: func(flags *pflag.FlagSet) cli.Action {
			peersPath := flags.String("peers", "", "read other estimators' estimates from `FILE`")
			worst := flags.Uint("worst", 5, "list the `N` queries with the highest q-errors")
			html := flags.String("html", "", "also write the report to `FILE` as a self-contained page with plots")
			return withSession(flags, func(s *session) error { return eval(s, *peersPath, *html, *worst) })
		},
	}
}

func eval(s *session, peersPath, htmlPath string, worst uint) (err error) {
	for _, statement := range s.statements {
		if !statement.HasCount {
			return fmt.Errorf("line %d: the statement has no true count; write it as TRUE_COUNT||SQL", statement.Line)
		}
	}
	var peers []peer
	if peersPath != "" {
		peers, err = readPeers(peersPath, len(s.statements))
		if err != nil {
			return err
		}
	}
	report := evalReport{Model: s.modelPath}
	for _, statement := range s.statements {
		a, _ := s.ask(statement)
		report.Queries = append(report.Queries, scoredQuery{answer: a, True: statement.Count})
	}
	report.score(peers, worst)
	if htmlPath != "" {
		if err := report.writeHTML(htmlPath); err != nil {
			return err
		}
	}
	if s.json {
		return figures.WriteJSON(s.Out, report)
	}
	return report.writeText(s.Out)
}

func (r *evalReport) writeText(w io.Writer) error {
	if _, err := fmt.Fprintf(w, "Q-error over %s\n", counted(len(r.Queries), "query", "queries")); err != nil {
		return err
	}
	rows := [][]string{{"estimator", "p50", "p90", "p95", "p99", "max", "unanswered"}}
	for _, e := range r.Estimators {
		rows = append(rows, []string{e.Name, e.P50.String(), e.P90.String(), e.P95.String(), e.P99.String(), e.Max.String(), strconv.Itoa(e.Unanswered)})
	}
	err := figures.WriteTable(w, rows)
	if err != nil || len(r.Worst) == 0 {
		return err
	}
	if _, err := fmt.Fprint(w, "\nWorst queries\n"); err != nil {
		return err
	}
	rows = [][]string{{"line", "q-error", "estimate", "true", "SQL"}}
	for _, q := range r.Worst {
		rows = append(rows, []string{strconv.Itoa(q.Line), q.QError.String(), q.text(), figures.Number(q.True), q.SQL})
	}
	return figures.WriteTable(w, rows)
}

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return strconv.Itoa(n) + " " + many
}
