package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

func benchCommand() cli.Command {
	return cli.Command{
		Name:    "bench",
		Usage:   "MODEL --file FILE [flags]",
		Summary: "Time the estimates of a file of queries",
		Details: `It cycles through the file and times each estimate alone; nothing is remembered
between queries. A query's time is its median over the rounds, less the clock's
own cost, and the percentiles are over queries. A file of few queries stays in
the processor's caches, and so gives lower times than a real workload would.

It times an estimate from five starting points:
  bound query  joins are planned and values are looked up
  new values   values are looked up anew; only for statements with $n
  new plan     joins are planned anew too
  known shape  from text whose shape was seen before: it is scanned, and its
               constants are looked up
  SQL text     from new text, which is parsed, resolved and planned

With --cold the processor's caches are emptied before each estimate, which takes
some milliseconds.`,
		Examples: []string{
			`glueq bench shop.glue --file queries.sql`,
			`glueq bench shop.glue --file prepared.sql --param 42 --duration 5s --json`,
		},
		MinArgs: 1, MaxArgs: 1,
		Setup: func(flags *pflag.FlagSet) cli.Action {
			duration := flags.Duration("duration", time.Second/2, "spend about this `TIME` on each starting point")
			cold := flags.Bool("cold", false, "empty the processor's caches before each estimate")
			return withSession(flags, func(s *session) error { return bench(s, newStopwatch(*duration, *cold)) })
		},
	}
}

// benchReport has, at its top level, the time from a bound query to its estimate.
type benchReport struct {
	*latency
	NewValues  *latency `json:"new_values,omitempty"`
	NewPlan    *latency `json:"new_plan"`
	KnownShape *latency `json:"known_shape"`
	FromSQL    *latency `json:"from_sql"`
	Kernel     string   `json:"kernel"`
	Open       float64  `json:"open_ns"`
	First      float64  `json:"first_estimate_ns"`
	Clock      float64  `json:"clock_ns"`
}

// workload is the statements that could be answered. Its methods are the operations that bench times.
type workload struct {
	*session
	texts    []string
	queries  []*runtime.Query
	prepared []*runtime.Query // those with parameters
}

func (w *workload) estimate(q *runtime.Query) error {
	_, err := w.estimator.Estimate(q)
	return err
}

func (w *workload) bound(i int) error { return w.estimate(w.queries[i]) }

func (w *workload) newValues(i int) error {
	if err := w.setParams(w.prepared[i]); err != nil {
		return err
	}
	return w.estimate(w.prepared[i])
}

func (w *workload) newPlan(i int) error {
	w.queries[i].Where(runtime.Cond{}) // TRUE adds nothing, but any change discards the plan
	return w.estimate(w.queries[i])
}

func (w *workload) knownShape(i int) error {
	return w.estimateBound(w.withParams(w.shapes.Bind(w.texts[i])))
}

func (w *workload) fromSQL(i int) error { return w.estimateBound(w.parse(w.model, w.texts[i])) }

func (w *workload) parse(m *runtime.Model, sql string) (*runtime.Query, error) {
	return w.withParams(sqlquery.Bind(m, sql))
}

func (w *workload) estimateBound(q *runtime.Query, err error) error {
	if err != nil {
		return err
	}
	return w.estimate(q)
}

func bench(s *session, watch *stopwatch) error {
	w := &workload{session: s}
	s.shapes = sqlquery.NewCache(s.model, 2*len(s.statements))
	for _, statement := range s.statements {
		a, _ := s.ask(statement)
		if a.Estimate == nil {
			continue
		}
		q, err := w.parse(s.model, statement.SQL)
		if err != nil {
			return err
		}
		w.texts, w.queries = append(w.texts, statement.SQL), append(w.queries, q)
		if q.Params() > 0 {
			w.prepared = append(w.prepared, q)
		}
	}
	if len(w.queries) == 0 {
		return errors.New("no statement could be answered, so there is nothing to time")
	}
	report, err := w.measure(watch)
	if err != nil {
		return err
	}
	if s.json {
		return figures.WriteJSON(s.Out, report)
	}
	return report.writeText(s.Out)
}

func (w *workload) measure(watch *stopwatch) (r *benchReport, err error) {
	r = &benchReport{Kernel: kernel.Path(), Clock: watch.cost}
	for _, stage := range []struct {
		result  **latency
		queries int
		op      operation
	}{
		{&r.latency, len(w.queries), w.bound},
		{&r.NewValues, len(w.prepared), w.newValues},
		{&r.NewPlan, len(w.queries), w.newPlan},
		{&r.KnownShape, len(w.queries), w.knownShape},
		{&r.FromSQL, len(w.queries), w.fromSQL},
	} {
		if stage.queries > 0 && err == nil {
			*stage.result, err = watch.measure(stage.queries, stage.op)
		}
	}
	if err == nil {
		r.Open, r.First, err = w.timeOpen()
	}
	return r, err
}

// timeOpen returns the median time to open the model, whose file the system has cached
// by now, and that to open it and estimate a statement from its text.
func (w *workload) timeOpen() (open, first float64, err error) {
	opens, firsts := make([]float64, minRounds), make([]float64, minRounds)
	for i := range opens {
		start := time.Now()
		model, err := w.open(w.modelPath)
		if err != nil {
			return 0, 0, err
		}
		opens[i] = float64(time.Since(start))
		q, err := w.parse(model, w.texts[i*len(w.texts)/minRounds])
		if err == nil {
			_, err = model.NewEstimator().Estimate(q)
		}
		firsts[i] = float64(time.Since(start))
		if err := errors.Join(err, model.Close()); err != nil {
			return 0, 0, err
		}
	}
	return median(opens), median(firsts), nil
}

func (r *benchReport) writeText(w io.Writer) error {
	rows := [][]string{{"from", "queries", "rounds", "p50", "p90", "p99", "max", "allocs/op"}}
	add := func(name string, l *latency) {
		if l != nil {
			rows = append(rows, []string{
				name, strconv.Itoa(l.Queries), strconv.Itoa(l.Rounds), figures.Nanoseconds(l.P50), figures.Nanoseconds(l.P90),
				figures.Nanoseconds(l.P99), figures.Nanoseconds(l.Max), figures.Significant(l.AllocsPerOp, 3),
			})
		}
	}
	add("bound query", r.latency)
	add("new values", r.NewValues)
	add("new plan", r.NewPlan)
	add("known shape", r.KnownShape)
	add("SQL text", r.FromSQL)
	if err := figures.WriteTable(w, rows); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "\nKernel: %s. Opening the model: %s, and with its first estimate %s. Clock cost, subtracted: %s.\n",
		r.Kernel, figures.Nanoseconds(r.Open), figures.Nanoseconds(r.First), figures.Nanoseconds(r.Clock))
	return err
}
