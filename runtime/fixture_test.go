package runtime_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/testing/shop"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

var leaves = []compiler.Leaf{compiler.HistogramLeaf, compiler.SPNLeaf, compiler.SampleLeaf}

// shopWorkload teaches one cycle and one inequality join.
const shopWorkload = `
SELECT * FROM orders o, items i, reviews r WHERE i.order_id = o.id AND r.customer_id = o.customer_id AND r.product_id = i.product_id;
SELECT * FROM orders o, reviews r WHERE r.customer_id = o.customer_id AND r.written > o.placed;`

var artifacts sync.Map // from a name to a func() ([]byte, error)

// once returns the artifact of a name, which is built in an empty folder the first time.
func once(t testing.TB, name string, build func(dir string) ([]byte, error)) []byte {
	t.Helper()
	built, _ := artifacts.LoadOrStore(name, sync.OnceValues(func() ([]byte, error) { return build(t.TempDir()) }))
	return must(built.(func() ([]byte, error))())(t)
}

func shopArtifact(t testing.TB, leaf compiler.Leaf) []byte {
	t.Helper()
	const rows = 12_000
	return once(t, "shop "+string(leaf), func(dir string) ([]byte, error) {
		if _, err := shop.Write(context.Background(), dir, rows, 1); err != nil {
			return nil, err
		}
		return compile(dir, map[string]string{workloadFile: shopWorkload}, compiler.Options{Leaf: leaf})
	})
}

func shopModel(t testing.TB) *runtime.Model {
	t.Helper()
	return load(t, shopArtifact(t, compiler.HistogramLeaf))
}

const workloadFile = "joins.sql"

// compile adds some files to a folder, and returns its artifact.
func compile(dir string, files map[string]string, options compiler.Options) ([]byte, error) {
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			return nil, err
		}
	}
	if _, ok := files[workloadFile]; ok {
		options.Workloads = []string{filepath.Join(dir, workloadFile)}
	}
	built, err := compiler.Build(context.Background(), dir, options)
	if err != nil {
		return nil, err
	}
	return built.Artifact, nil
}

// must returns a function that gives v, or fails the test with err.
func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, what string, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("%s: got error %v, want %v", what, err, want)
	}
}

func load(t testing.TB, artifact []byte, options ...runtime.Option) *runtime.Model {
	t.Helper()
	m := must(runtime.Load(artifact, options...))(t)
	t.Cleanup(func() { check(t, m.Close()) })
	return m
}

func bind(t testing.TB, m *runtime.Model, sql string) *runtime.Query {
	t.Helper()
	q, err := sqlquery.Bind(m, sql)
	if err != nil {
		t.Fatalf("%v\n%s", err, sql)
	}
	return q
}

func estimate(t testing.TB, m *runtime.Model, sql string) float64 {
	t.Helper()
	return must(m.NewEstimator().Estimate(bind(t, m, sql)))(t)
}

// resolve returns a table and one of its columns.
func resolve(t testing.TB, m *runtime.Model, table, column string) (runtime.Table, runtime.Column) {
	t.Helper()
	found := must(m.Table(table))(t)
	return found, must(found.Column(column))(t)
}

// near allows for float32's rounding. Below one row the error is absolute, since
// a selectivity is a difference of two cumulative shares.
func near(a, b float64) bool { return math.Abs(a-b) <= 1e-5*max(a, b, 1) }

func wantRows(t *testing.T, m *runtime.Model, sql string, want float64) {
	t.Helper()
	if got := estimate(t, m, sql); !near(got, want) {
		t.Errorf("%.200s: got %v rows, want %v", sql, got, want)
	}
}
