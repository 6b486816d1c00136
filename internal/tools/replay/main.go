// Command replay measures estimates on a database that grows. It loads the older
// half of a data set into PostgreSQL, builds a model from the server, and inserts
// the rest in date order. It prints the q-errors of the planner and of the
// extension as Markdown.
//
// Its argument is a folder with schema.sql, a CSV file for each table, perhaps
// joins.sql, and workloads/SUITE.sql: inner equi-joins with no cycle, whose true
// counts are taken anew at each point.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/pflag"
)

type options struct {
	data, extension, suite, cache string
	dates                         map[string]string
	growths                       []float64 // in percent
	recent                        int
	seed                          uint64
	follow, gluec                 string
	step                          float64
	worst                         int
}

func main() {
	var o options
	pflag.StringVar(&o.extension, "extension", "postgres", "the extension's source `FOLDER`")
	pflag.StringVar(&o.suite, "suite", "ceb", "the `NAME` of a file in workloads")
	pflag.StringVar(&o.cache, "cache", "", "keep true counts in this `FILE` between runs")
	pflag.StringToStringVar(&o.dates, "date", nil, "date a table's rows, as `TABLE=COLUMN` (default: its first date or timestamp)")
	pflag.Float64SliceVar(&o.growths, "growth", []float64{0, 1, 5, 20, 100}, "measure at these `PERCENTS` of growth")
	pflag.IntVar(&o.recent, "recent", 200, "draw `N` queries for recent rows at each point")
	pflag.Uint64Var(&o.seed, "seed", 1, "the seed of those queries")
	pflag.StringVar(&o.follow, "follow", "", "go by steps, and after measuring each run gluec's `COMMAND`: watch or update")
	pflag.Float64Var(&o.step, "step", 2.5, "the `PERCENT` of growth in a step of --follow")
	pflag.StringVar(&o.gluec, "gluec", "", "the `PROGRAM` for --follow (default: build it)")
	pflag.IntVar(&o.worst, "worst", 0, "list the `N` queries of each point and suite that are furthest behind the planner")
	pflag.Parse()
	if pflag.NArg() != 1 || o.recent < 1 || o.worst < 0 || !(o.step >= 0.1 && o.step <= 100) || !slices.Contains([]string{"", "watch", "update"}, o.follow) ||
		len(o.growths) == 0 || !slices.IsSorted(o.growths) || !(o.growths[0] >= 0) || o.growths[len(o.growths)-1] > 100 {
		fmt.Fprintf(os.Stderr, "usage: replay DATA_SET [flags], with growths that ascend from 0 to 100, and a step from 0.1\n%s", pflag.CommandLine.FlagUsages())
		os.Exit(2)
	}
	o.data = pflag.Arg(0)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	points, err := run(ctx, o)
	stop()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(report(points, o))
}
