// Package artifacts_test holds every release to the frozen artifacts, and fuzzes from them.
package artifacts_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/report/inspect"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
	"github.com/glue-cardest/glue/internal/testing/promises"
	"github.com/glue-cardest/glue/internal/testing/shop"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// database is what some artifacts are models of.
type database struct {
	queryFile string // beside the artifacts, with a column for each
	rows      int64
	shapes    int
	// grow writes a larger one into a folder, and returns its number of rows.
	grow func(t *testing.T, dir string) int64
}

var (
	theShop = &database{"queries.tsv", 5050, 2, func(t *testing.T, dir string) int64 {
		return must(shop.Write(t.Context(), dir, 8000, 1)).Rows
	}}
	theFleet = &database{"fleet-queries.tsv", 3469, 7, func(_ *testing.T, dir string) int64 {
		return newFleet(fleetTrips + 1000).write(dir)
	}}
)

type frozen struct {
	*database
	version    uint32
	name, leaf string
	compressed bool
}

// served was read from a server.
var served = frozen{theFleet, 2, "fleet-sample", "sample", true}

var everyFrozen = []frozen{
	{theShop, 1, "histogram", "histogram", false},
	{theShop, 1, "spn", "spn", true},
	{theShop, 1, "sample", "sample", true},
	{theFleet, 1, "fleet-sample", "sample", true},
	{theFleet, 1, "fleet-spn", "spn", true},
	served,
	{theFleet, 2, "fleet-spn", "spn", false},
}

type query struct {
	sql             string
	truth, expected float64
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func folderOf(version uint32) string { return fmt.Sprint("v", version) }

func (f frozen) path() string { return filepath.Join(folderOf(f.version), f.name+".glue") }

func (f frozen) bytes() []byte { return must(os.ReadFile(f.path())) }

func (f frozen) queries() (queries []query) {
	lines := strings.Split(strings.TrimSpace(string(must(os.ReadFile(filepath.Join(folderOf(f.version), f.queryFile))))), "\n")
	column := slices.Index(strings.Split(lines[0], "\t"), f.name)
	for _, line := range lines[1:] {
		fields := strings.Split(line, "\t")
		queries = append(queries, query{fields[len(fields)-1], must(strconv.ParseFloat(fields[0], 64)), must(strconv.ParseFloat(fields[column], 64))})
	}
	return queries
}

func estimate(m *runtime.Model, sql string) float64 {
	return must(m.NewEstimator().Estimate(must(sqlquery.Bind(m, sql))))
}

func (f frozen) checkEstimates(t *testing.T, m *runtime.Model) {
	t.Helper()
	for _, q := range f.queries() {
		if got := estimate(m, q.sql); !promises.Agrees(got, q.expected, q.truth) {
			t.Errorf("%s: got %g, expected %g, truly %g: %s", f.name, got, q.expected, q.truth, q.sql)
		}
	}
}

func TestEstimatesAgree(t *testing.T) {
	for _, f := range everyFrozen {
		m := must(runtime.Open(f.path(), runtime.Preload()))
		f.checkEstimates(t, m)
		must(0, m.Close())
	}
}

func TestInspectReports(t *testing.T) {
	for _, f := range everyFrozen {
		file := must(artifact.Open(f.path(), artifact.Options{}))
		report := must(inspect.New(f.name, file))
		if report.Version != f.version || (report.Origin != nil) != (f == served) || len(report.Shapes) != f.shapes || report.Totals().Rows != f.rows || report.Compressed != f.compressed {
			t.Errorf("%s: %+v", f.name, report)
		}
		for _, table := range report.Tables {
			must(0, report.ListRegions(table.Name))
		}
		var text strings.Builder
		must(0, report.WriteText(&text))
		words := []string{"  " + f.leaf + " "}
		if f.database == theFleet {
			words = append(words, "hub of staff.drivers.id", "excluded", "not modelled: plan", "dangling")
		}
		if f == served {
			words = append(words, "read from database", "on the server: OID")
		}
		for _, word := range words {
			if !strings.Contains(text.String(), word) {
				t.Errorf("%s: the report lacks %q:\n%s", f.name, word, &text)
			}
		}
		must(0, file.Close())
	}
}

func placements(encoded []byte) (all []fbs.Placement) {
	file := must(artifact.Load(encoded))
	for _, r := range file.Model.Relations {
		for _, c := range r.Columns {
			all = append(all, c.Placement)
		}
	}
	must(0, file.Close())
	return all
}

func TestUpdateAccepts(t *testing.T) {
	for _, f := range everyFrozen {
		dir := t.TempDir()
		grown := f.grow(t, dir)
		result := must(compiler.Update(t.Context(), f.bytes(), dir, compiler.Options{Budget: 1 << 20}))
		m, rows := must(runtime.Load(result.Artifact, runtime.Preload())), 0.0
		for _, table := range m.Schema() {
			rows += estimate(m, "SELECT * FROM "+table.QualifiedName())
		}
		if math.Round(rows) != float64(grown) {
			t.Errorf("%s: %g rows after the update, want %d", f.name, rows, grown)
		}
		if got, want := placements(result.Artifact), placements(f.bytes()); !slices.Equal(got, want) {
			t.Errorf("%s: the update places the columns in %v, and not in %v", f.name, got, want)
		}
		must(0, m.Close())
	}
}

// Such an update carries the old leaves into a new file.
func TestUpdateWithTheSameRowsKeepsTheEstimates(t *testing.T) {
	dir := t.TempDir()
	newFleet(fleetTrips).write(dir)
	for _, f := range everyFrozen {
		if f.database != theFleet {
			continue
		}
		result := must(compiler.Update(t.Context(), f.bytes(), dir, compiler.Options{}))
		if slices.ContainsFunc(result.Changes, func(c compiler.Change) bool { return c.Edited }) {
			t.Errorf("%s: the update finds other rows: %+v", f.name, result.Changes)
		}
		m := must(runtime.Load(result.Artifact, runtime.Preload()))
		f.checkEstimates(t, m)
		must(0, m.Close())
	}
}

// The cluster is another than the one that was frozen, as it would be after a dump and restore.
func TestUpdateFromAServerRenewsTheOrigin(t *testing.T) {
	cluster, dir := pgtest.New(t, pgtest.Options{}), t.TempDir()
	newFleet(fleetTrips).write(dir)
	must(0, cluster.Load(t.Context(), "fleet", dir))
	o := compiler.Options{Schema: filepath.Join(dir, "schema.sql")}
	result := must(compiler.Update(t.Context(), served.bytes(), cluster.URL("fleet"), o))
	was, now := must(artifact.Load(served.bytes())), must(artifact.Load(result.Artifact))
	if was.Model.Origin.System == now.Model.Origin.System || slices.ContainsFunc(result.Changes, func(c compiler.Change) bool { return c.Edited }) {
		t.Errorf("the origin went from %+v to %+v, with %+v", was.Model.Origin, now.Model.Origin, result.Changes)
	}
	m := must(runtime.Load(result.Artifact, runtime.Preload()))
	served.checkEstimates(t, m)
	must(0, errors.Join(m.Close(), was.Close(), now.Close()))
}
