package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/report/figures"
)

var checkCommand = cli.Command{
	Name:    "check",
	Usage:   "MODEL SOURCE [flags]",
	Summary: "Report how far each table has drifted from an artifact",
	Details: "A table's drift is the rows that were added, removed or moved, over those it had. Rows also\n" +
		"move between regions when only their joins change; without those moves, it is \"changed\".\n" +
		"The exit status is 1 if any table is past the threshold, or is new, dropped, altered or made again.",
	Examples: []string{
		"gluec check shop.glue shop/",
		"gluec check shop.glue shop/ --threshold 0.05 || gluec update shop.glue shop/ -o shop.glue",
	},
	MinArgs: 2, MaxArgs: 2,
	Setup: setUpCheck,
}

// checkReport is what check prints.
type checkReport struct {
	Threshold float64          `json:"threshold"`
	Stale     bool             `json:"stale"`
	Tables    []compiler.Drift `json:"tables"`

	given *float64 // the threshold, or nil for the default rule
}

func setUpCheck(flags *pflag.FlagSet) cli.Action {
	var o compiler.Options
	var report checkReport
	finishSource, threshold := sourceFlags(flags, &o), thresholdFlag(flags, "fail")
	quiet, asJSON := flags.BoolP("quiet", "q", false, "print no progress"), flags.Bool("json", false, "print JSON")
	return func(ctx context.Context, args []string, s cli.Streams) (err error) {
		if report.given, err = threshold(); err != nil {
			return err
		}
		report.Threshold = *cmp.Or(report.given, new(compiler.DefaultThreshold))
		if err := finishSource(s); err != nil {
			return err
		}
		old, _, err := readArtifact(args[0])
		if err != nil {
			return err
		}
		stop := showProgress(&o, s, *quiet)
		report.Tables, err = compiler.Check(ctx, old, args[1], o)
		stop()
		if err != nil {
			return err
		}
		if slices.ContainsFunc(report.Tables, func(d compiler.Drift) bool { return d.Foreign }) {
			s.Notef("%s was read from another database, so it is judged by its rows alone", args[0])
		}
		report.Stale = slices.ContainsFunc(report.Tables, report.isPast)
		if *asJSON {
			err = figures.WriteJSON(s.Out, report)
		} else {
			err = report.write(s.Out)
		}
		switch {
		case err != nil || !report.Stale:
			return err
		case slices.ContainsFunc(report.Tables, func(d compiler.Drift) bool { return d.Schema != "" }):
			return fmt.Errorf("the schema has changed since %s was made; run gluec update", args[0])
		case report.given == nil && !slices.ContainsFunc(report.Tables, func(d compiler.Drift) bool { return d.Changed > report.Threshold }):
			return fmt.Errorf("%s has drifted, as rows have moved between its regions; run gluec update", args[0])
		}
		return fmt.Errorf("%s has drifted past %s; run gluec update", args[0], percent(report.Threshold))
	}
}

func (r *checkReport) isPast(d compiler.Drift) bool { return d.IsPast(r.given) }

func (r *checkReport) write(w io.Writer) error {
	rows := [][]string{{"table", "rows", "drift", "most in", "status", "changed", "schema"}}
	for _, d := range r.Tables {
		where, status := cmp.Or(d.Column, "regions"), "ok"
		switch {
		case d.Share == 0 && r.isPast(d):
			where, status = "-", "stale"
		case r.isPast(d):
			status = "stale"
		case d.Share == 0 && !d.Edited:
			where, status = "-", "unchanged"
		}
		rows = append(rows, []string{d.Table, transition(d.RowsBefore, d.Rows), percent(d.Share), where, status, percent(d.Changed), schemaWords(d.Schema, d.Detail)})
	}
	return figures.WriteTable(w, rows)
}

func schemaWords(kind, detail string) string {
	if detail != "" {
		return kind + ": " + detail
	}
	return cmp.Or(kind, "same")
}

func percent(share float64) string { return figures.Significant(100*share, 3) + "%" }

// thresholdFlag declares --threshold. What it returns gives its value, or nil for the default rule.
func thresholdFlag(flags *pflag.FlagSet, verb string) func() (*float64, error) {
	share := flags.Float64("threshold", 0, verb+" when a table's drift is past this `SHARE` of its rows (default: when 3% have changed, or it has drifted by 25%)")
	return func() (*float64, error) {
		switch {
		case !flags.Changed("threshold"):
			return nil, nil
		case !(*share >= 0 && *share < 1e18):
			return nil, cli.Usagef("--threshold needs a share of at least 0, such as 0.1")
		}
		return share, nil
	}
}
