package runtime_test

import (
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	goruntime "runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

const early, late = "SELECT * FROM orders WHERE status = 'returned'", "SELECT * FROM products WHERE id = 3 AND price > 1"

// forRewrites opens a file, lazily and preloaded, binds early, and changes the file in each way.
func forRewrites(t *testing.T, data []byte, check func(t *testing.T, m *runtime.Model, q *runtime.Query, want float64)) {
	if goruntime.GOOS == "windows" {
		t.Skip("a mapped file cannot be truncated")
	}
	for name, content := range map[string][]byte{
		"emptied": nil, "halved": data[:len(data)/2], "clipped": data[:len(data)-4], "zeroed": make([]byte, len(data)),
		"replaced": orExit(os.ReadFile("../artifacts/v1/spn.glue")),
	} {
		t.Run(name, func(t *testing.T) {
			for _, options := range [][]runtime.Option{nil, {runtime.Preload()}} {
				path := filepath.Join(t.TempDir(), "shop.glue")
				orExit(0, os.WriteFile(path, data, 0o600))
				m := orExit(runtime.Open(path, options...))
				q := orExit(sqlquery.Bind(m, early))
				want := orExit(m.NewEstimator().Estimate(q))
				orExit(0, os.WriteFile(path, content, 0o600))
				check(t, m, q, want)
				orExit(0, m.Close())
			}
		})
	}
}

func frozenPlain() []byte {
	file := orExit(artifact.Load(orExit(os.ReadFile("../artifacts/v1/histogram.glue"))))
	return orExit(file.Plain(catalog.LayOut))
}

func TestFileWithoutALayoutMayChangeOnceOpen(t *testing.T) {
	forRewrites(t, orExit(os.ReadFile("../artifacts/v1/histogram.glue")), func(t *testing.T, m *runtime.Model, q *runtime.Query, want float64) {
		e := m.NewEstimator()
		if got, err := e.Estimate(q); got != want || err != nil {
			t.Errorf("got %g, %v; want %g", got, err, want)
		}
		orExit(e.Explain(orExit(sqlquery.Bind(m, late))))
	})
}

func TestPlainFileChangedInPlaceIsAnError(t *testing.T) {
	forRewrites(t, frozenPlain(), func(t *testing.T, m *runtime.Model, q *runtime.Query, _ float64) {
		e := m.NewEstimator()
		for name, call := range map[string]func() error{
			"binding":    func() error { _, err := sqlquery.Bind(m, late); return err },
			"estimating": func() error { _, err := e.Estimate(q); return err },
			"searching":  func() error { _, err := e.Subplans(nil, q); return err },
			"explaining": func() error { _, err := e.Explain(q); return err },
		} {
			if err := call(); !errors.Is(err, runtime.ErrCorrupt) {
				t.Errorf("%s: %v", name, err)
			}
		}
	})
}

// These edits come after every check, and spare the header and the end.
func TestEditsAfterTheChecksNeverCrash(t *testing.T) {
	const join = "SELECT DISTINCT o.status FROM orders o JOIN customers c ON c.id = o.customer_id JOIN reviews r ON r.customer_id = c.id WHERE c.id < 40"
	pristine, random := frozenPlain(), rand.New(rand.NewPCG(1, 1))
	refused := 0
	for range 100 {
		plain := slices.Clone(pristine)
		m := orExit(runtime.Load(plain, runtime.Preload()))
		q := orExit(sqlquery.Bind(m, join))
		for range len(plain) / 200 {
			plain[256+random.IntN(len(plain)-260)] = byte(random.Uint32())
		}
		switch rows, err := m.NewEstimator().Estimate(q); {
		case errors.Is(err, runtime.ErrCorrupt):
			refused++
		case err != nil || !(rows >= 0):
			t.Fatalf("got %g, %v", rows, err)
		}
	}
	if refused == 0 {
		t.Error("no edit led outside an array")
	}
}

func TestCloseWaitsForNoOneAndCrashesNoOne(t *testing.T) {
	m := orExit(runtime.Load(orExit(os.ReadFile("../artifacts/v1/spn.glue"))))
	var started, running sync.WaitGroup
	for range 4 {
		q, e := orExit(sqlquery.Bind(m, early)), m.NewEstimator()
		want := orExit(e.Estimate(q))
		started.Add(1)
		running.Go(func() {
			started.Done()
			got, err := want, error(nil)
			for got == want && err == nil {
				got, err = e.Estimate(q)
			}
			if !errors.Is(err, runtime.ErrClosed) {
				t.Errorf("got %g, %v; want %g or ErrClosed", got, err, want)
			}
		})
	}
	started.Wait()
	orExit(0, m.Close())
	running.Wait()
}

func TestSmallArtifactCannotClaimMuchMemory(t *testing.T) {
	sizes := slices.Repeat([]uint32{1}, 1<<14)
	crafted := orExit(artifact.Encode(&fbs.ModelT{
		Relations: []*fbs.RelationT{{Name: "t", Sizes: sizes[1:], Columns: []*fbs.ColumnT{{Name: "id"}}}},
		Domains:   []*fbs.DomainT{{Sizes: sizes}},
		Links:     slices.Repeat([]*fbs.LinkT{{Columns: []uint32{0}, Identity: true}}, 20_000),
	}, true))
	if _, err := runtime.Load(crafted, runtime.Preload()); !errors.Is(err, runtime.ErrCorrupt) || !strings.Contains(err.Error(), "limit") {
		t.Errorf("%d bytes that expand to gigabytes: %v", len(crafted), err)
	}
}
