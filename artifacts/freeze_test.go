package artifacts_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
	"github.com/glue-cardest/glue/runtime"
)

var freezing = flag.Bool("freeze", false, "freeze the fleet's artifacts and queries in the current format version")

const (
	// released is the last format version of a release. Its files never change.
	released = 1
	// fleetTrips is more rows than the sample of the oltp preset holds.
	fleetTrips = 3000
)

// TestFreeze does its work only with -freeze.
func TestFreeze(t *testing.T) {
	if !*freezing {
		t.Skip("it needs -freeze")
	}
	if artifact.Version <= released {
		t.Fatalf("format version %d has been released, so its files stay as they are", artifact.Version)
	}
	scratch, folder := t.TempDir(), folderOf(artifact.Version)
	write := func(dir, name string, content []byte) string {
		must(0, os.MkdirAll(dir, 0o755))
		must(0, os.WriteFile(filepath.Join(dir, name), content, 0o644))
		return filepath.Join(dir, name)
	}
	f := newFleet(fleetTrips)
	var shapes strings.Builder
	for _, q := range f.shapes() {
		fmt.Fprintf(&shapes, "%s;\n", q.SQL())
	}
	common := compiler.Options{
		Workloads: []string{write(scratch, "workload.sql", []byte(shapes.String()))}, Exclude: []string{"drivers.salary", "drivers.badge"}, Seed: 7,
	}

	o := common
	o.Leaf, o.Leaves, o.Regions = compiler.SPNLeaf, map[string]compiler.Leaf{"swipes": compiler.HistogramLeaf}, 16
	newFleet(fleetTrips / 2).write(scratch)
	updated := must(compiler.Build(t.Context(), scratch, o)).Artifact
	f.write(scratch)
	updated = must(compiler.Update(t.Context(), updated, scratch, compiler.Options{Plain: true})).Artifact

	cluster := pgtest.New(t, pgtest.Options{})
	freezeLeases(t, cluster)
	must(0, cluster.Load(t.Context(), "fleet", scratch))
	o = common
	o.Schema, o.Leaf, o.Preset, o.Regions = filepath.Join(scratch, "schema.sql"), compiler.SampleLeaf, compiler.OLTP, 32
	sampled := must(compiler.Build(t.Context(), cluster.URL("fleet"), o)).Artifact

	first, second := must(runtime.Open(write(folder, "fleet-sample.glue", sampled))), must(runtime.Open(write(folder, "fleet-spn.glue", updated)))
	queries := "true\tfleet-sample\tfleet-spn\tsql\n"
	for _, q := range append(f.shapes(), f.queries()...) {
		sql := q.SQL()
		queries += fmt.Sprintf("%d\t%.6g\t%.6g\t%s\n", must(q.Count()), estimate(first, sql), estimate(second, sql), sql)
	}
	write(folder, "fleet-queries.tsv", []byte(queries))
	must(0, errors.Join(first.Close(), second.Close()))
}

func scan(t *oracle.Table, alias string) oracle.Scan { return oracle.Scan{Table: t, Alias: alias} }

func equal(a, b oracle.Operand) oracle.Cond { return oracle.Compare(a, oracle.Equal, b) }

func join(left, right oracle.Source, on ...oracle.Cond) oracle.Join {
	return oracle.Join{Left: left, Right: right, On: on}
}

func count(from oracle.Source, where ...oracle.Cond) oracle.Query {
	return oracle.Query{From: []oracle.Source{from}, Where: where}
}

// shapes returns an inequality join for each operator.
func (f *fleet) shapes() (shapes []oracle.Query) {
	t, d := scan(&f.trips, "t"), scan(&f.drivers, "d")
	for _, op := range []oracle.Op{oracle.NotEqual, oracle.Less, oracle.LessOrEqual, oracle.Greater, oracle.GreaterOrEqual} {
		shapes = append(shapes, count(join(t, d, equal(t.Col("driver"), d.Col("id")), oracle.Compare(t.Col("stops"), op, d.Col("grade")))))
	}
	return shapes
}

func (f *fleet) queries() []oracle.Query {
	t, d, m := scan(&f.trips, "t"), scan(&f.drivers, "d"), scan(&f.drivers, "m")
	p, v := scan(&f.depots, "p"), scan(&f.vans, "v")
	s, n, h := scan(&f.swipes, "s"), scan(&f.fines, "n"), scan(&f.holidays, "h")
	atLeast := func(c oracle.Col, v oracle.Value) oracle.Cond { return oracle.Compare(c, oracle.GreaterOrEqual, v) }
	night, drives := equal(t.Col("night"), oracle.Bool(true)), equal(t.Col("driver"), d.Col("id"))
	inVans := join(t, v, equal(t.Col("depot"), v.Col("depot")), equal(t.Col("van"), v.Col("number")))
	return []oracle.Query{
		// A partial sample.
		count(t, night, atLeast(t.Col("stops"), number(5))),
		count(t, night, equal(t.Col("stops"), number(1)), equal(t.Col("van"), number(0))),
		count(join(t, d, drives), night, atLeast(t.Col("stops"), number(3)), atLeast(d.Col("grade"), number(4))),
		// A column in a hub.
		count(t, equal(t.Col("driver_name"), oracle.Text("driver d3"))),
		count(t, t.Col("driver_name").HasPrefix("driver b"), night),
		count(t, t.Col("driver_name").IsNull()),
		count(join(t, d, drives), t.Col("driver_name").In(oracle.Text("driver a0"), oracle.Text("driver c100")), atLeast(d.Col("grade"), number(3))),
		{From: []oracle.Source{t}, Result: oracle.CountDistinct, By: []oracle.Col{t.Col("driver_name")}},
		// Excluded columns, of which one is a key that has NULLs.
		count(d, equal(d.Col("salary"), f.drivers.Rows[0][3])),
		count(d, d.Col("badge").IsNull()),
		count(join(d, s, equal(s.Col("badge"), d.Col("badge"))), equal(s.Col("door"), number(3)), atLeast(d.Col("grade"), number(2))),
		// Keys of text, of two columns, of the same table, and without an owner's row.
		count(v, equal(v.Col("depot"), depotCode(7))),
		count(inVans, atLeast(v.Col("seats"), number(5)), night),
		count(join(inVans, p, equal(v.Col("depot"), p.Col("code"))), equal(p.Col("zone"), oracle.Text("hills"))),
		count(join(d, m, equal(d.Col("mentor"), m.Col("id"))), equal(m.Col("grade"), number(5))),
		count(t, oracle.Not(oracle.Exists(count(d, drives)))),
		count(t, atLeast(t.Col("driver"), number(driverCount))),
		// Odd values, an empty table, and a table that joins none.
		count(p, atLeast(p.Col("area"), oracle.Decimal(4.5))),
		count(t, t.Col("remark").IsNull(), night),
		count(oracle.Join{Left: d, Right: n, On: oracle.And{equal(n.Col("driver"), d.Col("id"))}, KeepsLeft: true}),
		count(h, oracle.Not(atLeast(h.Col("day"), oracle.Date(time.Unix(0, 0)))), equal(h.Col("paid"), oracle.Bool(false))),
	}
}
