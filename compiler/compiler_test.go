package compiler_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/testing/shop"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newShop(t *testing.T, rows int64) (dir string, queries []shop.Query) {
	dir = t.TempDir()
	return dir, must(shop.Write(t.Context(), dir, rows, 1)).Queries
}

func writeFiles(t *testing.T, dir string, files map[string]string) string {
	t.Helper()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func rowsOf(t *testing.T, data []byte, sql string) float64 {
	t.Helper()
	m := must(runtime.Load(data, runtime.NoExtrapolation()))
	defer m.Close() //nolint:errcheck // nothing was written
	return must(m.NewEstimator().Estimate(must(sqlquery.Bind(m, sql))))
}

func qerrorsOf(t *testing.T, data []byte, queries []shop.Query) figures.Summary {
	t.Helper()
	var all []float64
	for _, q := range queries {
		all = append(all, figures.QError(rowsOf(t, data, q.SQL), float64(q.Count)))
	}
	return figures.Summarize(all)
}

func frozenModel(t *testing.T, data []byte) *fbs.ModelT {
	file := must(artifact.Load(data))
	t.Cleanup(func() { _ = file.Close() })
	return file.Model
}

func relationNamed(m *fbs.ModelT, name string) *fbs.RelationT {
	return m.Relations[slices.IndexFunc(m.Relations, func(r *fbs.RelationT) bool { return r.Name == name })]
}

func TestBudgetIsACapThatBuysAccuracy(t *testing.T) {
	t.Parallel()
	dir, queries := newShop(t, 20000)
	var errs []float64
	for _, budget := range []int64{6 << 10, 16 << 10, 64 << 10} {
		data := must(compiler.Build(t.Context(), dir, compiler.Options{Budget: budget})).Artifact
		if size := int64(len(data)); size > budget || size < budget*3/4 {
			t.Errorf("a budget of %d bytes gave %d", budget, size)
		}
		errs = append(errs, qerrorsOf(t, data, queries).P90)
	}
	if errs[2] >= errs[0] {
		t.Errorf("the p90 q-errors do not fall with the budget: %v", errs)
	}
}

func TestBudgetErrorNamesOneThatWorks(t *testing.T) {
	t.Parallel()
	dir, _ := newShop(t, 3000)
	for _, plain := range []bool{false, true} {
		_, err := compiler.Build(t.Context(), dir, compiler.Options{Budget: 100, Plain: plain})
		var small *compiler.BudgetError
		if !errors.As(err, &small) {
			t.Fatalf("got %v", err)
		}
		if data := must(compiler.Build(t.Context(), dir, compiler.Options{Budget: small.Least, Plain: plain})).Artifact; int64(len(data)) > small.Least {
			t.Errorf("a budget of %d bytes gave %d", small.Least, len(data))
		}
		if _, err := compiler.Build(t.Context(), dir, compiler.Options{Budget: small.Least - 32, Plain: plain}); err == nil {
			t.Errorf("%d bytes is not the least", small.Least)
		}
	}
}

func TestFoundShapesGiveWayToTheBudget(t *testing.T) {
	t.Parallel()
	dir := writeFiles(t, t.TempDir(), map[string]string{"parcels.csv": csv("sent,received", 0, 2000, func(i int) string {
		sent := time.Date(2020, 1, 1+i, 0, 0, 0, 0, time.UTC)
		return sent.Format(time.DateOnly) + "," + sent.AddDate(0, 0, 1+i%3).Format(time.DateOnly)
	})})
	shapes := func(budget int64) int {
		return len(frozenModel(t, must(compiler.Build(t.Context(), dir, compiler.Options{Budget: budget})).Artifact).Shapes)
	}
	_, err := compiler.Build(t.Context(), dir, compiler.Options{Budget: 100})
	var small *compiler.BudgetError
	if !errors.As(err, &small) {
		t.Fatalf("got %v", err)
	}
	if roomy, tight := shapes(64<<10), shapes(small.Least); roomy == 0 || tight > 0 {
		t.Errorf("%d shapes with room, and %d within the least budget", roomy, tight)
	}
}

func TestWorkloadColumnsGetMoreOfTheBudget(t *testing.T) {
	t.Parallel()
	dir, _ := newShop(t, 20000)
	writeFiles(t, dir, map[string]string{"w.sql": "SELECT 1 FROM reviews WHERE written > '2024-01-01';"})
	listed := func(o compiler.Options) (values uint32) {
		for _, o.Budget = range []int64{8 << 10, 14 << 10, 24 << 10, 40 << 10} {
			values += relationNamed(frozenModel(t, must(compiler.Build(t.Context(), dir, o)).Artifact), "reviews").Columns[3].Histogram.Listed
		}
		return values
	}
	if with, without := listed(compiler.Options{Workloads: []string{filepath.Join(dir, "w.sql")}}), listed(compiler.Options{}); 2*with <= 3*without {
		t.Errorf("%d values are listed with the workload, and %d without", with, without)
	}
}

func TestLeavesAreMixedByTable(t *testing.T) {
	t.Parallel()
	dir, _ := newShop(t, 3000)
	o := compiler.Options{Leaf: compiler.SPNLeaf, Leaves: map[string]compiler.Leaf{"ORDERS": compiler.SampleLeaf, "items": compiler.HistogramLeaf}}
	m := frozenModel(t, must(compiler.Build(t.Context(), dir, o)).Artifact)
	for name, want := range map[string]fbs.LeafKind{"orders": fbs.LeafKindSample, "items": fbs.LeafKindHistogram, "reviews": fbs.LeafKindSPN} {
		if got := relationNamed(m, name).Leaf; got != want {
			t.Errorf("%s has a %v leaf", name, got)
		}
	}
}

func TestAutomaticLeafSeesDependence(t *testing.T) {
	t.Parallel()
	rows := "a,b\n"
	for i := range 1500 {
		rows += fmt.Sprintf("%d,%d\n", i%50, i%50*7%50)
	}
	dir := writeFiles(t, t.TempDir(), map[string]string{"schema.sql": "CREATE TABLE t (a int, b int);", "t.csv": rows})
	const sql = "SELECT COUNT(*) FROM t WHERE a = 3 AND b = 21"
	for leaf, want := range map[compiler.Leaf]float64{compiler.AutoLeaf: 30, compiler.HistogramLeaf: 0.6} {
		data := must(compiler.Build(t.Context(), dir, compiler.Options{Regions: 1, Leaf: leaf})).Artifact
		if got := rowsOf(t, data, sql); got < want*0.999 || got > want*1.001 {
			t.Errorf("leaf %q gives %v, not %v", leaf, got, want)
		}
	}
}

func TestTreeDrivesTheDivisions(t *testing.T) {
	t.Parallel()
	dir, _ := newShop(t, 5000)
	zero, one := 0.0, 1.0
	a := frozenModel(t, must(compiler.Build(t.Context(), dir, compiler.Options{Alpha: &one, Beta: &zero, Gamma: &zero})).Artifact)
	b := frozenModel(t, must(compiler.Build(t.Context(), dir, compiler.Options{Alpha: &zero, Beta: &zero, Gamma: &one})).Artifact)
	if slices.EqualFunc(a.Tree, b.Tree, func(x, y *fbs.TreeNodeT) bool { return x.Left == y.Left && x.Right == y.Right }) {
		t.Fatal("the weights do not change the tree")
	}
	if slices.EqualFunc(a.Relations, b.Relations, func(x, y *fbs.RelationT) bool { return x.Assignment == y.Assignment }) {
		t.Error("two trees give the same divisions")
	}
}

func TestManyTablesAndManyColumns(t *testing.T) {
	t.Parallel()
	files, ddl, from := map[string]string{}, "CREATE TABLE wide (id int PRIMARY KEY", "wide"
	wide := []string{"id"}
	for c := range 499 {
		ddl, wide = ddl+fmt.Sprintf(", c%d int", c), append(wide, fmt.Sprint("c", c))
	}
	ddl, files["wide.csv"] = ddl+");\n", strings.Join(wide, ",")+"\n"
	for row := range 60 {
		for c := range wide {
			wide[c] = fmt.Sprint(row / (c%7 + 1))
		}
		files["wide.csv"] += strings.Join(wide, ",") + "\n"
	}
	for i := range 99 {
		parent, name := "wide", fmt.Sprint("t", i)
		if i >= 9 {
			parent = fmt.Sprint("t", i/3-1)
		}
		ddl += fmt.Sprintf("CREATE TABLE %s (id int PRIMARY KEY, up int REFERENCES %s, v int);\n", name, parent)
		files[name+".csv"] = "id,up,v\n"
		for row := range 60 {
			files[name+".csv"] += fmt.Sprintf("%d,%d,%d\n", row, row*7%60, row%3)
		}
		if i < 63 {
			from += fmt.Sprintf(" JOIN %s ON %s.up = %s.id", name, name, parent)
		}
	}
	files["schema.sql"] = ddl
	data := must(compiler.Build(t.Context(), writeFiles(t, t.TempDir(), files), compiler.Options{Preset: compiler.OLTP})).Artifact
	if got := rowsOf(t, data, "SELECT COUNT(*) FROM "+from+" WHERE c498 < 10"); len(data) > 256<<10 || figures.QError(got, 30) > 1.1 {
		t.Errorf("%d bytes estimate %v rows of 30", len(data), got)
	}
}

func TestCancelStopsAtAnyPass(t *testing.T) {
	t.Parallel()
	dir, _ := newShop(t, 2000)
	for step, steps := 1, 1; step <= steps; step++ {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := compiler.Build(ctx, dir, compiler.Options{Progress: func(p compiler.Progress) {
			steps = p.Steps
			if p.Step == step {
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled in pass %d, it returns %v", step, err)
		}
	}
}

func TestBudgetCapsThePlainFormToo(t *testing.T) {
	for budget, hasLayout := range map[int64]bool{1 << 20: true, 3 << 10: false} {
		var warned bool
		built := must(compiler.Build(t.Context(), "testdata/pets", compiler.Options{Plain: true, Budget: budget, Warn: func(string) { warned = true }}))
		if file := must(artifact.Load(built.Artifact)); file.Size > budget || file.HasLayout() != hasLayout || warned == hasLayout {
			t.Errorf("within %d bytes: %d bytes, layout %t, warned %t", budget, file.Size, file.HasLayout(), warned)
		}
	}
}
