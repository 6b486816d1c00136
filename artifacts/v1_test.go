// Package artifacts_test holds every release to the frozen artifacts, and fuzzes from them.
package artifacts_test

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/report/inspect"
	"github.com/glue-cardest/glue/internal/testing/shop"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// leaves names the artifacts, in the order of their columns in queries.tsv.
var leaves = []string{"histogram", "spn", "sample"}

type query struct {
	sql      string
	truth    float64
	expected []float64 // by leaf
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func path(leaf string) string { return filepath.Join("v1", leaf+".glue") }

func readQueries() (queries []query) {
	lines := strings.Split(strings.TrimSpace(string(must(os.ReadFile("v1/queries.tsv")))), "\n")
	for _, line := range lines[1:] {
		fields := strings.Split(line, "\t")
		var numbers []float64
		for _, field := range fields[:1+len(leaves)] {
			numbers = append(numbers, must(strconv.ParseFloat(field, 64)))
		}
		queries = append(queries, query{fields[len(numbers)], numbers[0], numbers[1:]})
	}
	return queries
}

func estimate(m *runtime.Model, sql string) float64 {
	return must(m.NewEstimator().Estimate(must(sqlquery.Bind(m, sql))))
}

// distance is the logarithm of the q-error.
func distance(a, b float64) float64 { return math.Abs(math.Log(a / b)) }

func TestEstimatesAgree(t *testing.T) {
	const tolerance = 0.02 // a method that is better on the whole may be a little worse on one query
	for i, leaf := range leaves {
		m := must(runtime.Open(path(leaf), runtime.Preload()))
		for _, q := range readQueries() {
			got := estimate(m, q.sql)
			if !(distance(got, q.truth) <= distance(q.expected[i], q.truth)+tolerance) {
				t.Errorf("%s: got %g, expected %g, truly %g: %s", leaf, got, q.expected[i], q.truth, q.sql)
			}
		}
		must(0, m.Close())
	}
}

func TestInspectReports(t *testing.T) {
	for _, leaf := range leaves {
		file := must(artifact.Open(path(leaf), artifact.Options{}))
		report := must(inspect.New(leaf, file))
		if report.Version != 1 || len(report.Shapes) != 2 || report.Totals().Rows != 5050 || report.Compressed == (leaf == "histogram") {
			t.Errorf("%s: %+v", leaf, report)
		}
		var text strings.Builder
		must(0, report.WriteText(&text))
		if !strings.Contains(text.String(), "  "+leaf+" ") {
			t.Errorf("%s: the report names no such leaf:\n%s", leaf, &text)
		}
		must(0, file.Close())
	}
}

func TestUpdateAccepts(t *testing.T) {
	dir := t.TempDir()
	grown := must(shop.Write(t.Context(), dir, 8000, 1))
	for _, leaf := range leaves {
		result := must(compiler.Update(t.Context(), must(os.ReadFile(path(leaf))), dir, compiler.Options{Budget: 1 << 20}))
		m, rows := must(runtime.Load(result.Artifact, runtime.Preload())), 0.0
		for _, table := range m.Schema() {
			rows += estimate(m, "SELECT * FROM "+table.Name)
		}
		if math.Round(rows) != float64(grown.Rows) {
			t.Errorf("%s: %g rows after the update, want %d", leaf, rows, grown.Rows)
		}
		must(0, m.Close())
	}
}
