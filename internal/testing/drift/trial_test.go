package drift_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/serve"
	"github.com/glue-cardest/glue/internal/testing/drift"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

// TestDrift shares one cluster among its parts, since a cluster takes seconds to make.
func TestDrift(t *testing.T) {
	version, _ := exec.Command("pg_config", "--version").Output() // none is not 15 either
	headers, _ := exec.Command("pg_config", "--includedir-server").Output()
	_, err := os.Stat(filepath.Join(strings.TrimSpace(string(headers)), "postgres.h"))
	if (err != nil || !strings.HasPrefix(string(version), "PostgreSQL 15.")) && os.Getenv("CI") == "" {
		t.Skip("the extension needs the headers of PostgreSQL 15")
	}
	cluster := must(drift.Start(t.Context(), "../../../postgres"))(t)
	t.Cleanup(func() { check(t, cluster.Stop()) })
	t.Run("never worse", func(t *testing.T) { testNeverWorse(t, cluster) })
	t.Run("loses nothing", func(t *testing.T) { testLosesNothing(t, cluster) })
	t.Run("keeps its lead", func(t *testing.T) { testKeepsItsLead(t, cluster) })
	t.Run("standby", func(t *testing.T) { testStandby(t, cluster) })
	t.Run("random histories", func(t *testing.T) { testRandomHistories(t, cluster) })
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T { t.Helper(); check(t, err); return v }
}

// database is one that lasts as long as a test, with a session that lacks the extension.
type database struct {
	t       *testing.T
	cluster *pgtest.Cluster
	name    string
	conn    *pgx.Conn
}

// serial numbers databases and sockets.
var serial int

func newName() string {
	serial++
	return fmt.Sprint("d", serial)
}

func newDatabase(t *testing.T, c *pgtest.Cluster) *database {
	name := newName()
	check(t, c.Exec(t.Context(), "postgres", "CREATE DATABASE "+name))
	t.Cleanup(func() {
		check(t, c.Exec(context.WithoutCancel(t.Context()), "postgres", "DROP DATABASE "+name+" (FORCE)"))
	})
	return openDatabase(t, c, name)
}

func openDatabase(t *testing.T, c *pgtest.Cluster, name string) *database {
	conn := must(pgx.Connect(t.Context(), c.URL(name)+"&default_query_exec_mode=simple_protocol&jit=off&max_parallel_workers_per_gather=0"))(t)
	t.Cleanup(func() { check(t, conn.Close(context.WithoutCancel(t.Context()))) })
	return &database{t, c, name, conn}
}

// run commits each statement by itself, and returns the rows that the last one touched.
// The server's activity counters take in each at once, as they would within a second.
func (d *database) run(statements ...string) (rows int64) {
	d.t.Helper()
	for _, sql := range statements {
		tag, err := d.conn.Exec(d.t.Context(), sql)
		if err != nil {
			d.t.Fatalf("%s: %v", sql, err)
		}
		rows = tag.RowsAffected()
		must(d.conn.Exec(d.t.Context(), "SELECT pg_stat_force_next_flush()"))(d.t)
	}
	return rows
}

// analyze leaves out the catalogs, which would take most of the time.
func (d *database) analyze() {
	d.t.Helper()
	d.run(scalar[string](d, `SELECT 'ANALYZE ' || string_agg(oid::regclass::text, ', ') FROM pg_class
		WHERE relkind IN ('r', 'p') AND NOT relispartition AND oid >= 16384`))
}

func (d *database) load(file string) {
	d.t.Helper()
	d.run(string(must(os.ReadFile(filepath.Join("testdata", file)))(d.t)))
}

func scalar[T any](d *database, sql string) (v T) {
	d.t.Helper()
	if err := d.conn.QueryRow(d.t.Context(), sql).Scan(&v); err != nil {
		d.t.Fatalf("%s: %v", sql, err)
	}
	return v
}

func (d *database) count(sql string) float64 {
	d.t.Helper()
	return float64(scalar[int64](d, "SELECT count(*) FROM ("+sql+") q"))
}

// client runs one of PostgreSQL's programs on the database.
func (d *database) client(program string, arguments ...string) {
	d.t.Helper()
	out, err := exec.Command(d.cluster.Program(program), append(arguments, "--dbname", d.cluster.URL(d.name))...).CombinedOutput()
	if err != nil {
		d.t.Fatalf("%s: %v\n%s", program, err, out)
	}
}

// build compiles the database from the server, and returns the artifact's path.
func (d *database) build() string { return compile(d.t, d.cluster.URL(d.name)) }

func compile(t *testing.T, source string) string {
	path := filepath.Join(t.TempDir(), "model.glue")
	check(t, os.WriteFile(path, must(compiler.Build(t.Context(), source, compiler.Options{}))(t).Artifact, 0o600))
	return path
}

// serve opens a session that plans with the artifact at a path.
func (d *database) serve(path string) *drift.Planner {
	model := must(serve.OpenModel(path))(d.t)
	planner := must(drift.Connect(d.t.Context(), d.cluster, d.name, newName()+".sock", model.NewAnswerer))(d.t)
	d.t.Cleanup(func() {
		check(d.t, planner.Close(context.WithoutCancel(d.t.Context())))
		check(d.t, model.Close())
	})
	return planner
}

// answer is the rows of one statement.
type answer struct {
	sql                 string
	truth, native, glue float64
}

func (d *database) ask(p *drift.Planner, sql string) answer {
	d.t.Helper()
	native, glue, err := p.Compare(d.t.Context(), sql)
	check(d.t, err)
	return answer{sql, d.count(sql), native, glue}
}

// few is a number of rows below which a miss changes no plan.
const few = 5

func (a answer) nativeError() float64 { return figures.QError(max(a.native, few), max(a.truth, few)) }
func (a answer) glueError() float64   { return figures.QError(max(a.glue, few), max(a.truth, few)) }
func (a answer) worse() bool          { return a.glueError() > 2*a.nativeError() }
func (a answer) better() bool         { return a.nativeError() > 2*a.glueError() }

func (a answer) String() string {
	return fmt.Sprintf("true %.0f, native %.0f, extension %.0f: %s", a.truth, a.native, a.glue, a.sql)
}
