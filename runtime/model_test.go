package runtime_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	goruntime "runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

func openShop(t *testing.T, leaf compiler.Leaf, options ...runtime.Option) *runtime.Model {
	t.Helper()
	path := filepath.Join(t.TempDir(), "shop.glue")
	check(t, os.WriteFile(path, shopArtifact(t, leaf), 0o600))
	m := must(runtime.Open(path, options...))(t)
	t.Cleanup(func() { check(t, m.Close()) })
	return m
}

// useEveryShape returns each shape's estimate, or the first error.
func useEveryShape(m *runtime.Model) (map[string]float64, error) {
	e, rows := m.NewEstimator(), map[string]float64{}
	for name, sql := range shapes {
		q, err := sqlquery.Bind(m, sql)
		if err != nil {
			return nil, err
		}
		err = q.Set(1, runtime.Int(12))
		if err == nil {
			_, err = e.Subplans(nil, q)
		}
		if err == nil && name == "left" { // it reads the mapping
			_, err = e.Explain(q)
		}
		if err == nil {
			rows[name], err = e.Estimate(q)
		}
		if err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// The model is new, so the goroutines also race to expand its columns.
func TestGoroutinesShareAModel(t *testing.T) {
	t.Parallel()
	for _, leaf := range leaves {
		want := must(useEveryShape(openShop(t, leaf, runtime.Preload())))(t)
		m := openShop(t, leaf, runtime.CacheDir(t.TempDir()))
		var group sync.WaitGroup
		for range 8 {
			group.Go(func() {
				got, err := useEveryShape(m)
				for name := range want {
					if err != nil || got[name] != want[name] {
						t.Errorf("%s, %s: got %v, %v; want %v", leaf, name, got[name], err, want[name])
					}
				}
			})
		}
		group.Wait()
	}
}

func TestCloseDuringUse(t *testing.T) {
	t.Parallel()
	for round := range 12 {
		m := openShop(t, leaves[round%len(leaves)])
		var group sync.WaitGroup
		for range 4 {
			group.Go(func() {
				var err error
				for err == nil {
					_, err = useEveryShape(m)
				}
				wantError(t, "a call during Close", err, runtime.ErrClosed)
			})
		}
		for range round { // lets the others get further each round
			estimate(t, m, "SELECT * "+fromItems+"WHERE c.id = 1")
		}
		check(t, m.Close())
		group.Wait()
	}
}

func TestUseAfterClose(t *testing.T) {
	t.Parallel()
	m := openShop(t, compiler.SampleLeaf)
	customers, age := resolve(t, m, "customers", "age")
	e, q := m.NewEstimator(), bind(t, m, "SELECT * "+fromOrders+"WHERE abs(c.age) > 1 AND o.express")
	check(t, m.Close())
	for name, err := range map[string]error{
		"Table":    second(m.Table("orders")),
		"Column":   second(customers.Column("tier")),
		"Bind":     second(sqlquery.Bind(m, "TABLE items")),
		"Estimate": second(e.Estimate(q)),
		"Subplan":  second(e.Subplan(q, 1)),
		"Subplans": second(e.Subplans(nil, q)),
		"Explain":  second(e.Explain(q)),
		"SetLeaf":  e.SetLeaf(customers, fixedLeaf(1)),
	} {
		wantError(t, name, err, runtime.ErrClosed)
	}
	// These read no mapped byte.
	if customers.Name() != "customers" || age.Name() != "age" || len(m.Schema()) != 6 || len(customers.Schema().Unique) != 1 || len(q.Warnings()) != 1 {
		t.Errorf("after Close the schema is %v, and the warnings are %q", m.Schema(), q.Warnings())
	}
}

func second[T any](_ T, err error) error { return err }

func TestOpenSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	artifact := shopArtifact(t, compiler.HistogramLeaf)
	altered := slices.Clone(artifact)
	altered[len(altered)/2] ^= 0x10
	wantError(t, "altered", second(runtime.Load(altered)), runtime.ErrCorrupt)
	wantError(t, "truncated", second(runtime.Load(artifact[:len(artifact)/2])), runtime.ErrTruncated)
	wantError(t, "foreign", second(runtime.Load([]byte(strings.Repeat("id,name\n", 9)))), runtime.ErrForeign)
	wantError(t, "absent", second(runtime.Open(filepath.Join(t.TempDir(), "absent"))), os.ErrNotExist)
}

func TestNamesResolve(t *testing.T) {
	t.Parallel()
	m := shopModel(t)
	orders, placed := resolve(t, m, "orders", "placed")
	if table, column := resolve(t, m, "ORDERS", "Placed"); table != orders || column != placed {
		t.Errorf("another letter case gives %s.%s", table.Name(), column.Name())
	}
	for want, err := range map[string]error{`"orders"?`: second(m.Table("odrers")), `"status"?`: second(orders.Column("staus"))} {
		if !errors.Is(err, runtime.ErrUnknownName) || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got error %v, want an unknown name and the hint %s", err, want)
		}
	}
}

func TestRuntimeNeedsNeitherCompilerNorCgo(t *testing.T) {
	t.Parallel()
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{.ImportPath}} {{len .CgoFiles}}", ".")
	list.Env = append(os.Environ(), "CGO_ENABLED=1")
	out := string(must(list.Output())(t))
	if !strings.Contains(out, "/runtime/internal/eval 0\n") {
		t.Fatalf("go list printed %q", out)
	}
	for line := range strings.Lines(out) {
		if strings.Contains(line, "/glue/compiler") || !strings.HasSuffix(line, " 0\n") {
			t.Errorf("runtime depends on %s", strings.Fields(line)[0])
		}
	}
}

// It reads the size of the heap, and so must not run beside other tests.
func TestModelStaysOutOfTheHeap(t *testing.T) {
	heap := func() int {
		var stats goruntime.MemStats
		goruntime.GC()
		goruntime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	compressed := orExit(os.ReadFile("../artifacts/v1/spn.glue"))
	plain := len(orExit(orExit(artifact.Load(compressed)).Plain(catalog.LayOut)))
	before := heap()
	m := load(t, compressed, runtime.Preload())
	if kept := heap() - before; kept > plain/4 {
		t.Errorf("a model whose plain form has %d bytes keeps %d on the heap", plain, kept)
	}
	goruntime.KeepAlive(m)
}
