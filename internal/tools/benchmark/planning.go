package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

// planningRounds lets a median outvote the first round, which fills the server's caches.
const planningRounds = 7

// headlined returns the data sets that have the headline suite.
func (b *benchmark) headlined() []*dataSet {
	return slices.DeleteFunc(slices.Clone(b.data), func(d *dataSet) bool { return !slices.Contains(d.suites, b.headline) })
}

func (b *benchmark) planning(ctx context.Context) (err error) {
	const title = "Against PostgreSQL's planner"
	sets := b.headlined()
	if len(sets) == 0 {
		return b.section(title, "Not measured: no chosen data set has the suite "+escaper.Replace(b.headline)+".")
	}
	cluster, err := pgtest.Start(ctx, pgtest.Options{Settings: map[string]string{"autovacuum": "off"}})
	if errors.Is(err, pgtest.ErrNotInstalled) {
		return b.section(title, "Not measured: "+err.Error()+".")
	} else if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, cluster.Stop()) }()
	grids := make([]*grid, len(sets))
	for i, d := range sets {
		grids[i], err = b.comparePlanning(ctx, cluster, "data"+strconv.Itoa(i), d)
		if err != nil {
			return fmt.Errorf("%s: %w", d.name, err)
		}
	}
	return b.section(title, "Medians over the queries. PostgreSQL's is `EXPLAIN`'s planning time, which covers choosing a whole plan, "+
		"with an index on each foreign key. Glue's starts from each of `glueq bench`'s starting points; cold, the processor's caches are emptied before each estimate.", grids...)
}

func (b *benchmark) comparePlanning(ctx context.Context, cluster *pgtest.Cluster, database string, d *dataSet) (_ *grid, err error) {
	if err := cluster.Load(ctx, database, d.folder); err != nil {
		return nil, err
	}
	conn, err := cluster.Connect(ctx, database)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, conn.Close(ctx)) }()
	native, err := planningTime(ctx, conn, d.queries(b.headline))
	if err != nil {
		return nil, err
	}
	g := newGrid(d.name + " " + b.headline)
	g.set("PostgreSQL "+conn.PgConn().ParameterStatus("server_version"), "median", figures.Nanoseconds(native))
	for _, preset := range b.presets {
		r := recipe{d, preset, autoLeaf, gluec}
		warm, err := b.time(ctx, glueq, r, b.headline)
		if err != nil {
			return nil, err
		}
		var cold timing
		if preset == defaultPreset {
			if cold, err = b.time(ctx, glueq, r, b.headline, "--cold"); err != nil {
				return nil, err
			}
		}
		for i, start := range []string{"new text", "known shape", "new plan", "bound query"} {
			row, t := "Glue "+preset+", "+start, warm.from(i)
			g.set(row, "median", figures.Nanoseconds(t.P50))
			g.set(row, "PostgreSQL ÷ median", ratio(native, t.P50))
			g.set(row, "p99", figures.Nanoseconds(t.P99))
			if preset == defaultPreset {
				g.set(row, "cold median", figures.Nanoseconds(cold.from(i).P50))
			}
		}
	}
	return g, nil
}

func (t *timing) from(start int) *timing {
	return []*timing{t.FromSQL, t.KnownShape, t.NewPlan, t}[start]
}

// planningTime returns the median, over a suite's queries, of each one's median
// in nanoseconds. Like glueq bench, it cycles through the file.
func planningTime(ctx context.Context, conn *pgx.Conn, suite string) (float64, error) {
	statements, err := readSuite(suite)
	if err != nil {
		return 0, err
	}
	times := make([][]float64, len(statements))
	for range planningRounds {
		for i, s := range statements {
			var explained [1]struct {
				Milliseconds float64 `json:"Planning Time"`
			}
			if err := conn.QueryRow(ctx, "EXPLAIN (SUMMARY, FORMAT JSON) "+s.SQL, pgx.QueryExecModeExec).Scan(&explained); err != nil {
				return 0, fmt.Errorf("%s:%d: %w", suite, s.Line, err)
			}
			times[i] = append(times[i], explained[0].Milliseconds*float64(time.Millisecond))
		}
	}
	medians := make([]float64, len(times))
	for i := range times {
		medians[i] = figures.Summarize(times[i]).P50
	}
	return figures.Summarize(medians).P50, nil
}
