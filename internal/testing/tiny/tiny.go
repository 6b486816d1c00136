// Package tiny runs data-driven tests on a database of 25 rows, in the folder
// library, which is small enough to check any answer by eye.
//
// A test file has a command, a statement, a line of four dashes and the expected
// output; go test -rewrite writes the outputs anew. The model has a region for each
// row, or with the argument regions=N at most so many a table.
package tiny

import (
	"embed"
	"io/fs"
	"os"
	"reflect"
	"sync"
	"testing"

	"github.com/cockroachdb/datadriven"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

//go:embed library
var files embed.FS

// Exact is enough regions to give each row its own.
const Exact = 32

var (
	compiling sync.Mutex
	artifacts = map[int][]byte{}
)

// Artifact returns the library, compiled with at most so many regions a table.
func Artifact(t testing.TB, regions int) []byte {
	t.Helper()
	compiling.Lock()
	defer compiling.Unlock()
	if artifacts[regions] == nil {
		artifacts[regions] = Compile(t, compiler.Options{Regions: regions, Leaf: compiler.HistogramLeaf})
	}
	return artifacts[regions]
}

// Compile compiles the library.
func Compile(t testing.TB, o compiler.Options) []byte {
	t.Helper()
	dir := t.TempDir()
	library, err := fs.Sub(files, "library")
	check(t, err)
	check(t, os.CopyFS(dir, library))
	built, err := compiler.Build(t.Context(), dir, o)
	check(t, err)
	return built.Artifact
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Run runs the files in the folder testdata. It binds each statement, and compares
// what run makes of it with the expected output.
func Run(t *testing.T, run func(t *testing.T, command string, q *runtime.Query) string) {
	datadriven.Walk(t, "testdata", func(t *testing.T, path string) {
		datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
			regions := Exact
			if d.HasArg("regions") {
				d.ScanArgs(t, "regions", &regions)
			}
			model, err := runtime.Load(Artifact(t, regions), runtime.NoExtrapolation())
			check(t, err)
			defer model.Close() //nolint:errcheck // it only gives memory back
			q, err := sqlquery.Bind(model, d.Input)
			check(t, err)
			check(t, q.Bind())
			return run(t, d.Cmd, q)
		})
	})
}

// Part returns the private field of a query that has the type T.
func Part[T any](q *runtime.Query) *T {
	for _, field := range reflect.ValueOf(q).Elem().Fields() {
		if field.Type() == reflect.TypeFor[T]() {
			return (*T)(field.Addr().UnsafePointer())
		}
	}
	return nil
}
