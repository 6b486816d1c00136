package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/serve"
	"github.com/glue-cardest/glue/internal/sql/sqlfile"
	"github.com/glue-cardest/glue/internal/testing/drift"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

const database = "replay"

// replay is a history that is being played into a cluster.
type replay struct {
	options
	*history
	cluster *pgtest.Cluster
	model   string  // the artifact's path
	grown   float64 // so far, in percent
}

// point is the measurements after some growth.
type point struct {
	growth    float64
	rows      int // on the server
	suites    []suite
	refreshed bool // the model was replaced after them
}

type suite struct {
	name    string
	answers []*answer
}

type answer struct {
	sql                 string
	truth, native, glue float64
}

func (p point) answers() (all []*answer) {
	for _, s := range p.suites {
		all = append(all, s.answers...)
	}
	return all
}

func run(ctx context.Context, o options) (points []point, err error) {
	r := &replay{options: o}
	r.history, err = readHistory(o.data, o.dates)
	if err != nil {
		return nil, err
	}
	points, err = r.plan()
	if err != nil {
		return nil, err
	}
	r.cluster, err = drift.Start(ctx, o.extension)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.cluster.Stop()) }()
	if err := r.begin(ctx); err != nil {
		return nil, err
	}
	if err := r.countAll(ctx, points); err != nil {
		return nil, err
	}
	for i := range points {
		if err := r.reach(ctx, &points[i]); err != nil {
			return nil, fmt.Errorf("at %g%% growth: %w", points[i].growth, err)
		}
	}
	return points, nil
}

var countStar = regexp.MustCompile(`(?i)^\s*select\s+count\(\*\)\s+from\b`)

// plan returns the points with their queries.
func (r *replay) plan() (points []point, err error) {
	text, err := os.ReadFile(filepath.Join(r.data, "workloads", r.suite+".sql"))
	if err != nil {
		return nil, err
	}
	growths := r.growths
	if r.follow != "" {
		growths = nil
		for i := range int(math.Ceil(100 / r.step)) {
			growths = append(growths, min(float64(i+1)*r.step, 100))
		}
	}
	for _, growth := range growths {
		given, recent := suite{name: r.suite}, suite{name: "recent rows"}
		for _, s := range sqlfile.Split(string(text)) {
			given.answers = append(given.answers, &answer{sql: countStar.ReplaceAllString(s.SQL, "SELECT 1 FROM")})
		}
		if len(given.answers) == 0 {
			return nil, fmt.Errorf("the suite %s has no query", r.suite)
		}
		for _, sql := range r.recentQueries(growth, r.recent, r.seed) {
			recent.answers = append(recent.answers, &answer{sql: sql})
		}
		points = append(points, point{growth: growth, suites: []suite{given, recent}})
	}
	return points, nil
}

// begin loads the older half, and builds the model from the server.
func (r *replay) begin(ctx context.Context) error {
	half := filepath.Join(r.cluster.Dir, "half")
	if err := r.write(half, 0); err != nil {
		return err
	}
	if err := r.cluster.Load(ctx, database, half); err != nil {
		return err
	}
	var o compiler.Options
	joins := filepath.Join(r.data, "joins.sql")
	if _, err := os.Stat(joins); err == nil {
		o.Workloads = []string{joins}
	}
	built, err := compiler.Build(ctx, r.cluster.URL(database), o)
	if err != nil {
		return err
	}
	r.model = filepath.Join(r.cluster.Dir, "model.glue")
	return os.WriteFile(r.model, built.Artifact, 0o600)
}

func (r *replay) reach(ctx context.Context, p *point) (err error) {
	p.rows, err = r.grow(ctx, p.growth)
	if err == nil {
		err = r.measure(ctx, p)
	}
	if err == nil && r.follow != "" {
		p.refreshed, err = r.refresh(ctx)
	}
	return err
}

// grow inserts the next rows, analyzes the tables that got any, and returns the rows of all.
func (r *replay) grow(ctx context.Context, growth float64) (total int, err error) {
	conn, err := r.cluster.Connect(ctx, database)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, conn.Close(ctx)) }()
	// A replica does not check foreign keys, and a row may be older than its parent.
	if _, err := conn.Exec(ctx, "SET session_replication_role = replica"); err != nil {
		return 0, err
	}
	for table := range r.Tables {
		name, rows := r.tableName(table), r.at(table, growth)
		total += len(rows)
		rows = rows[len(r.at(table, r.grown)):]
		if len(rows) == 0 {
			continue
		}
		if _, err := conn.PgConn().CopyFrom(ctx, bytes.NewReader(r.file(table, rows)), "COPY "+name+" FROM STDIN (FORMAT csv, HEADER)"); err != nil {
			return 0, err
		}
		// The activity counters take in the rows first, as they would before autovacuum came.
		for _, sql := range []string{"SELECT pg_stat_force_next_flush()", "ANALYZE " + name} {
			if _, err := conn.Exec(ctx, sql); err != nil {
				return 0, err
			}
		}
	}
	r.grown = growth
	return total, nil
}

func (r *replay) measure(ctx context.Context, p *point) (err error) {
	model, err := serve.OpenModel(r.model)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, model.Close()) }()
	planner, err := drift.Connect(ctx, r.cluster, database, "glue.sock", model.NewAnswerer)
	if err != nil {
		return err
	}
	for _, a := range p.answers() {
		a.native, a.glue, err = planner.Compare(ctx, a.sql)
		if err != nil {
			break
		}
	}
	return errors.Join(err, planner.Close(ctx))
}

// refresh runs gluec once, and reports whether that changed the artifact.
func (r *replay) refresh(ctx context.Context) (bool, error) {
	if r.gluec == "" {
		r.gluec = filepath.Join(r.cluster.Dir, "gluec")
		if err := execute(ctx, "go", "build", "-o", r.gluec, "github.com/glue-cardest/glue/cmd/gluec"); err != nil {
			return false, err
		}
	}
	last := "--once"
	if r.follow == "update" {
		last = "-o=" + r.model
	}
	before, err := os.ReadFile(r.model)
	if err != nil {
		return false, err
	}
	if err := execute(ctx, r.gluec, r.follow, r.model, r.cluster.URL(database), last); err != nil {
		return false, err
	}
	after, err := os.ReadFile(r.model)
	return !bytes.Equal(before, after), err
}

func execute(ctx context.Context, command ...string) error {
	out, err := exec.CommandContext(ctx, command[0], command[1:]...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%s: %w\n%s", strings.Join(command, " "), err, out)
	}
	return nil
}
