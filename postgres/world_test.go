// Package postgres_test runs the extension in a private PostgreSQL cluster.
package postgres_test

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/serve"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
	"github.com/glue-cardest/glue/internal/testing/rig"
	"github.com/glue-cardest/glue/internal/testing/shop"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// world is a cluster with the shop database, and a server of its model.
type world struct {
	cluster *pgtest.Cluster
	build   string // the folder that the extension was built in
	served  *serve.Model
	socket  string
	model   *runtime.Model
}

// TestExtension shares one cluster among its parts, since a cluster takes seconds to make.
func TestExtension(t *testing.T) {
	w := newWorld(t)
	for name, test := range map[string]func(*testing.T){
		"rows": w.testRows, "results": w.testResults, "costs": w.testCosts, "parameterized": w.testParameterized,
		"parallel": w.testParallel, "unknown clauses": w.testUnknownClauses, "unknown tables": w.testUnknownTables,
		"growth": w.testGrowth, "partitions": w.testPartitions, "prepared": w.testPrepared, "wide": w.testWide,
		"row security": w.testRowSecurity, "settings": w.testSettings, "chaining": w.testChaining, "install": w.testInstall,
		"failures": w.testFailures, "restart": w.testRestart, "cancel": w.testCancel, "slow": w.testSlow, "too wide": w.testTooWide,
		"skew across three": w.testSkewAcrossThree, "old server": w.testOldServer, "kinds": w.testKinds,
	} {
		t.Run(name, test)
	}
}

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newWorld(t *testing.T) *world {
	requireHeaders(t)
	w, data := &world{build: t.TempDir()}, t.TempDir()
	library := must(rig.Build(t.Context(), ".", w.build, "COPT=-Werror"))(t)
	earlier := filepath.Join(w.build, "earlier.so")
	compile := exec.Command("cc", "-shared", "-fPIC", "-I", pgConfig("--includedir-server"), "-o", earlier, "testdata/earlier.c")
	if out, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	w.cluster = pgtest.New(t, pgtest.Options{Preload: []string{earlier, library}, Settings: map[string]string{
		"shared_preload_libraries": "", "session_preload_libraries": "glue",
		"autovacuum": "off", "jit": "off", "max_parallel_workers_per_gather": "0", "glue.timeout": "1min",
	}})
	must(shop.Write(t.Context(), data, 30_000, 1))(t)
	check(t, w.cluster.Load(t.Context(), "shop", data))

	// A cycle that the model has not measured would be left to the planner.
	built, path := must(compiler.Build(t.Context(), data, compiler.Options{Workloads: []string{"testdata/queries.sql"}}))(t), filepath.Join(data, "shop.glue")
	check(t, os.WriteFile(path, built.Artifact, 0o600))
	w.model, w.served = must(runtime.Load(built.Artifact))(t), must(serve.OpenModel(path))(t)
	t.Cleanup(func() { check(t, w.served.Close()) })
	w.socket = w.serve(t, "glue.sock", w.served.NewAnswerer).Socket
	return w
}

func pgConfig(option string) string {
	out, _ := exec.Command("pg_config", option).Output() // "" is not found either
	return strings.TrimSpace(string(out))
}

func requireHeaders(t *testing.T) {
	_, err := os.Stat(filepath.Join(pgConfig("--includedir-server"), "postgres.h"))
	if err == nil && strings.HasPrefix(pgConfig("--version"), "PostgreSQL 15.") {
		return
	}
	const cause = "pg_config finds no headers of PostgreSQL 15; on Debian, install postgresql-server-dev-15"
	if os.Getenv("CI") != "" {
		t.Fatal(cause)
	}
	t.Skip(cause)
}

func (w *world) serve(t *testing.T, name string, newAnswerer func() serve.Answerer) rig.Server {
	server := must(rig.Serve(t.Context(), w.cluster, name, newAnswerer))(t)
	t.Cleanup(server.Stop)
	return server
}

// estimate returns what glueq estimate prints for a statement.
func (w *world) estimate(t *testing.T, sql string) float64 {
	t.Helper()
	return must(w.model.NewEstimator().Estimate(must(sqlquery.Bind(w.model, sql))(t)))(t)
}

type session struct {
	*pgx.Conn
	t *testing.T
}

// session connects with glue.socket set, and runs some statements.
func (w *world) session(t *testing.T, statements ...string) session {
	config := must(pgx.ParseConfig(w.cluster.URL("shop")))(t)
	config.DefaultQueryExecMode, config.RuntimeParams["glue.socket"] = pgx.QueryExecModeSimpleProtocol, w.socket
	s := session{must(pgx.ConnectConfig(t.Context(), config))(t), t}
	t.Cleanup(func() { check(t, s.Close(context.WithoutCancel(t.Context()))) })
	s.run(statements...)
	return s
}

func (s session) run(statements ...string) {
	s.t.Helper()
	for _, sql := range statements {
		if _, err := s.Exec(s.t.Context(), sql); err != nil {
			s.t.Fatalf("%s: %v", sql, err)
		}
	}
}

func (s session) text(sql string) (text string) {
	s.t.Helper()
	if err := s.QueryRow(s.t.Context(), sql).Scan(&text); err != nil {
		s.t.Fatalf("%s: %v", sql, err)
	}
	return text
}

// node is a part of a plan.
type node struct {
	Type    string  `json:"Node Type"`
	Alias   string  `json:"Alias"`
	Rows    float64 `json:"Plan Rows"`
	Cost    float64 `json:"Total Cost"`
	Workers int     `json:"Workers Planned"`
	Plans   []node  `json:"Plans"`
}

func (s session) plan(sql string) node {
	s.t.Helper()
	var explained []struct{ Plan node }
	check(s.t, json.Unmarshal([]byte(s.text("EXPLAIN (FORMAT JSON) "+sql)), &explained))
	return explained[0].Plan
}

// find returns the first node of a type or with an alias, or the zero node.
func (n node) find(name string) node {
	if n.Type == name || n.Alias == name {
		return n
	}
	for _, child := range n.Plans {
		if found := child.find(name); found.Type != "" {
			return found
		}
	}
	return node{}
}

// sameRows allows for the planner's rounding, and for sums taken in another order.
func sameRows(got, want float64) bool { return math.Abs(got-max(want, 1)) <= 0.5+1e-4*want }

func expectRows(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !sameRows(got, want) {
		t.Errorf("%s: %v rows, want %v", what, got, want)
	}
}
