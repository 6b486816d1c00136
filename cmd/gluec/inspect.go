package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/report/inspect"
)

var inspectCommand = cli.Command{
	Name:    "inspect",
	Usage:   "MODEL [flags]",
	Summary: "Show an artifact's tables, tree, regions and bytes",
	Details: `Regions are split on visible columns, and on hidden ones that describe what a row
joins. In their names, "by" gives the key of the joined table and "via" the key
of the row itself.`,
	Examples: []string{
		"gluec inspect shop.glue",
		"gluec inspect shop.glue --regions customers",
		"gluec inspect shop.glue --html shop.html",
	},
	MinArgs: 1, MaxArgs: 1,
	Setup: setUpInspect,
}

func setUpInspect(flags *pflag.FlagSet) cli.Action {
	regions := flags.StringArray("regions", nil, "list the rows and conditions of each region of `TABLE` (repeatable)")
	asJSON := flags.Bool("json", false, "print JSON")
	html := flags.String("html", "", "also write the report to `FILE` as a self-contained page")
	return func(_ context.Context, args []string, s cli.Streams) error {
		report, err := readReport(args[0])
		if err != nil {
			return err
		}
		for _, table := range *regions {
			if err := report.ListRegions(table); err != nil {
				return err
			}
		}
		if flags.Changed("html") {
			if err := report.WriteHTML(*html); err != nil {
				return err
			}
		}
		if *asJSON {
			return figures.WriteJSON(s.Out, report)
		}
		return report.WriteText(s.Out)
	}
}

func readReport(path string) (*inspect.Report, error) {
	file, err := artifact.Open(path, artifact.Options{LayOut: catalog.LayOut})
	if err != nil {
		return nil, err
	}
	var report *inspect.Report
	err = file.Read(func() (err error) {
		report, err = inspect.New(filepath.Base(path), file)
		return err
	})
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return report, errors.Join(err, file.Close())
}
