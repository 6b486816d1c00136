// Command demo generates the shop database, compiles it, and prints estimates
// beside the true counts. "make demo" runs it.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/format/atomicfile"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/testing/shop"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

type demo struct {
	dir      string
	rows     int64
	seed     uint64
	preset   string
	dataOnly bool
}

func main() {
	var d demo
	pflag.StringVar(&d.dir, "dir", filepath.Join("artifacts", "demo"), "the folder for the database and its artifact")
	pflag.Int64Var(&d.rows, "rows", 200_000, "the size of the database")
	pflag.Uint64Var(&d.seed, "seed", 1, "the seed of its rows")
	pflag.StringVar(&d.preset, "preset", string(compiler.Balanced), "oltp, balanced or olap")
	pflag.BoolVar(&d.dataOnly, "data-only", false, "write the database and its true counts, and stop")
	pflag.Parse()
	if pflag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "demo: unexpected argument %q; see --help\n", pflag.Arg(0))
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := d.run(ctx, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
}

func (d demo) run(ctx context.Context, out io.Writer) error {
	options := compiler.Options{Preset: compiler.Preset(d.preset)}
	if err := options.Validate(); err != nil {
		return err
	}
	data, err := shop.Write(ctx, d.dir, d.rows, d.seed)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "Generated %d rows in %s\n", data.Rows, d.dir)
	if err != nil || d.dataOnly {
		return err
	}
	path := filepath.Join(d.dir, "shop.glue")
	if err := d.compile(ctx, options, path, out); err != nil {
		return err
	}
	table, err := compare(path, data.Queries)
	if err != nil {
		return err
	}
	if err := figures.WriteTable(out, table); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "\nThe q-error is the factor by which an estimate misses. The SQL is in %s.\n", filepath.Join(d.dir, shop.QueryFile))
	return err
}

func (d demo) compile(ctx context.Context, options compiler.Options, path string, out io.Writer) error {
	start := time.Now()
	result, err := compiler.Build(ctx, d.dir, options)
	if err != nil {
		return err
	}
	if err := atomicfile.Write(path, result.Artifact); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "Compiled them into %s (%s) in %s\n\n", path, figures.Size(int64(len(result.Artifact))), figures.Nanoseconds(float64(time.Since(start))))
	return err
}

// compare returns a table of the queries' estimates and true counts.
func compare(path string, queries []shop.Query) (table [][]string, err error) {
	model, err := runtime.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, model.Close()) }()
	estimator := model.NewEstimator()
	table = [][]string{{"query", "estimate", "true count", "q-error"}}
	for _, q := range queries {
		bound, err := sqlquery.Bind(model, q.SQL)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", q.Name, err)
		}
		rows, err := estimator.Estimate(bound)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", q.Name, err)
		}
		table = append(table, []string{q.Name, fmt.Sprintf("%.0f", rows), strconv.FormatInt(q.Count, 10), fmt.Sprintf("%.2f", figures.QError(rows, float64(q.Count)))})
	}
	return table, nil
}
