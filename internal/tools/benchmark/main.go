// Command benchmark measures Glue on a folder of data sets, and prints Markdown
// tables. It builds and runs gluec and glueq, so it must run inside the module.
//
// A data set is a folder with schema.sql and a CSV file for each table. Its
// joins.sql and shapes.sql, if any, are the compiler's workload. A suite is
// workloads/NAME.sql, of TRUE_COUNT||SQL lines, with other estimators' answers in
// workloads/NAME.peers.tsv.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/internal/model/label"
)

// options say what to measure.
type options struct {
	parts, sets, suites, presets []string
	allLeaves                    bool
	headline                     string
	duration                     time.Duration
	plot                         string
}

// part is one section of the output.
type part struct {
	name  string
	write func(*benchmark, context.Context) error
}

var parts = []part{
	{"hardware", (*benchmark).hardware},
	{"accuracy", (*benchmark).accuracy},
	{"latency", (*benchmark).latency},
	{"artifacts", (*benchmark).artifacts},
	{"memory", (*benchmark).memory},
	{"planning", (*benchmark).planning},
	{"kernel", (*benchmark).kernel},
	{"tree", (*benchmark).tree},
	{"plot", (*benchmark).drawPlot},
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil && !errors.Is(err, pflag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "benchmark:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) (err error) {
	o, folder, err := parseFlags(args)
	if err != nil {
		return err
	}
	b := &benchmark{options: o, out: out, models: map[recipe]*model{}, built: map[program]string{}}
	b.data, err = findDataSets(folder, o.sets, o.suites)
	if err != nil {
		return err
	}
	b.scratch, err = os.MkdirTemp("", "glue-benchmark")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
	for _, p := range parts {
		if slices.Contains(o.parts, p.name) {
			if err := p.write(b, ctx); err != nil {
				return fmt.Errorf("%s: %w", p.name, err)
			}
		}
	}
	return nil
}

func parseFlags(args []string) (o options, folder string, err error) {
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	flags := pflag.NewFlagSet("benchmark", pflag.ContinueOnError)
	flags.StringSliceVar(&o.parts, "parts", names, "the sections to print")
	flags.StringSliceVar(&o.sets, "sets", nil, "the data sets (default: all)")
	flags.StringSliceVar(&o.suites, "suites", nil, "the suites (default: all that have peers)")
	flags.StringSliceVar(&o.presets, "presets", []string{"oltp", defaultPreset, "olap"}, "the presets")
	flags.BoolVar(&o.allLeaves, "all-leaves", false, "force each kind of leaf under every preset, and not only "+defaultPreset)
	flags.StringVar(&o.headline, "headline", "ceb", "the suite that PostgreSQL plans and the plot shows")
	flags.DurationVar(&o.duration, "duration", 100*time.Millisecond, "the time that glueq bench spends on each measurement")
	flags.StringVar(&o.plot, "plot", "docs/accuracy.svg", "the plot's file")
	if err := flags.Parse(args); err != nil {
		return o, "", err
	}
	if flags.NArg() != 1 || len(o.presets) == 0 {
		return o, "", errors.New("give one folder of data sets and at least one preset: make bench DATA=FOLDER [BENCHFLAGS=--help]")
	}
	return o, flags.Arg(0), checkNames("part", o.parts, names)
}

func checkNames(kind string, wanted, known []string) error {
	for _, name := range wanted {
		if !slices.Contains(known, name) {
			return fmt.Errorf("unknown %s %q%s", kind, name, label.Hint(name, known))
		}
	}
	return nil
}
