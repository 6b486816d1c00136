// Command planbench measures how fast PostgreSQL runs queries when it plans them
// with its own estimates, with Glue's, and with true counts. It prints Markdown.
//
// Its argument is a folder of data sets. Each is a folder with schema.sql, a CSV
// file for each table, perhaps joins.sql, and workloads/SUITE.sql files of
// TRUE_COUNT||SQL lines.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"maps"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/internal/testing/pgtest"
	"github.com/glue-cardest/glue/internal/testing/rig"
)

type options struct {
	data, extension string
	glueq           string // the program, once it is built
	sets, suites    []string
	every           int
	timeout         time.Duration
	plans           bool
	settings        map[string]string
}

func main() {
	var o options
	pflag.StringVar(&o.extension, "extension", "postgres", "the extension's source `FOLDER`")
	pflag.StringSliceVar(&o.sets, "sets", nil, "run only these data sets")
	pflag.StringSliceVar(&o.suites, "suites", []string{"ceb", "joins"}, "run these suites, where a data set has them")
	pflag.IntVar(&o.every, "every", 1, "run only every `N`th query")
	pflag.DurationVar(&o.timeout, "timeout", time.Second, "cancel a query after this long")
	pflag.BoolVar(&o.plans, "plans", false, "print the plans of the queries that Glue slows")
	pflag.StringToStringVar(&o.settings, "set", nil, "give PostgreSQL a setting, as `NAME=VALUE`")
	pflag.Parse()
	if pflag.NArg() != 1 || o.every < 1 || o.timeout < time.Millisecond {
		fmt.Fprintf(os.Stderr, "usage: planbench DATA_FOLDER [flags]\n%s", pflag.CommandLine.FlagUsages())
		os.Exit(2)
	}
	o.data = pflag.Arg(0)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	suites, err := run(ctx, o)
	stop()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(report(suites, o))
}

// settings leave the join order and the join methods as all that plans differ in,
// and keep the statistics as they are after loading.
var settings = map[string]string{
	"jit": "off", "max_parallel_workers_per_gather": "0", "autovacuum": "off", "shared_buffers": "512MB",
	"glue.timeout": "1min",
}

func run(ctx context.Context, o options) (suites []suite, err error) {
	schemas, err := filepath.Glob(filepath.Join(o.data, "*", "schema.sql"))
	if err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp("", "planbench")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	library, err := rig.Build(ctx, o.extension, scratch)
	if err != nil {
		return nil, err
	}
	o.glueq, err = buildGlueq(ctx, scratch)
	if err != nil {
		return nil, err
	}
	chosen := maps.Clone(settings)
	maps.Copy(chosen, o.settings)
	cluster, err := pgtest.Start(ctx, pgtest.Options{Preload: []string{library}, Settings: chosen})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, cluster.Stop()) }()
	for _, schema := range schemas {
		folder := filepath.Dir(schema)
		if len(o.sets) > 0 && !slices.Contains(o.sets, filepath.Base(folder)) {
			continue
		}
		measured, err := measureDataSet(ctx, cluster, folder, o)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", folder, err)
		}
		suites = append(suites, measured...)
	}
	if len(suites) == 0 {
		return nil, fmt.Errorf("%s has no data set with any of the suites %q", o.data, o.suites)
	}
	return suites, nil
}
