package runtime_test

import (
	"errors"
	"os"
	"path/filepath"
	goruntime "runtime"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

func TestFileChangedInPlace(t *testing.T) {
	if goruntime.GOOS == "windows" {
		t.Skip("a mapped file cannot be truncated")
	}
	const early, late = "SELECT * FROM orders WHERE status = 'returned'", "SELECT * FROM products WHERE id = 3 AND price > 1"
	plain := orExit(os.ReadFile("../artifacts/v1/histogram.glue"))
	for name, content := range map[string][]byte{
		"emptied": nil, "halved": plain[:len(plain)/2], "clipped": plain[:len(plain)-4], "zeroed": make([]byte, len(plain)),
		"replaced": orExit(os.ReadFile("../artifacts/v1/spn.glue")),
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "shop.glue")
			orExit(0, os.WriteFile(path, plain, 0o600))
			lazy, preloaded := orExit(runtime.Open(path)), orExit(runtime.Open(path, runtime.Preload()))
			want := orExit(lazy.NewEstimator().Estimate(orExit(sqlquery.Bind(lazy, early))))
			orExit(0, os.WriteFile(path, content, 0o600))

			for range 2 {
				if _, err := sqlquery.Bind(lazy, late); !errors.Is(err, runtime.ErrCorrupt) {
					t.Errorf("resolving a new name: %v", err)
				}
			}
			orExit(preloaded.NewEstimator().Estimate(orExit(sqlquery.Bind(preloaded, late))))
			for _, m := range []*runtime.Model{lazy, preloaded} {
				q := orExit(sqlquery.Bind(m, early))
				if got, err := m.NewEstimator().Estimate(q); got != want || err != nil {
					t.Errorf("got %g, %v; want %g", got, err, want)
				}
				if _, err := m.NewEstimator().Explain(q); !errors.Is(err, runtime.ErrCorrupt) {
					t.Errorf("explaining: %v", err)
				}
				orExit(0, m.Close())
			}
		})
	}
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
