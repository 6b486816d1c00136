package artifacts_test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/glue-cardest/glue/internal/testing/oracle"
)

var (
	freezeInto = flag.String("freeze", "", "freeze the fleet's artifacts and queries into this `folder`")
	binaries   = flag.String("binaries", "../bin", "with -freeze, the `folder` of the release's gluec and glueq")
)

// fleetTrips is more rows than the sample of the oltp preset holds.
const fleetTrips = 3000

func TestMain(m *testing.M) {
	flag.Parse()
	if *freezeInto == "" {
		m.Run()
		return
	}
	scratch := must(os.MkdirTemp("", "glue-freeze"))
	freeze(scratch, *freezeInto)
	must(0, os.RemoveAll(scratch))
}

func run(program string, args ...string) string {
	command := exec.Command(filepath.Join(*binaries, program), args...)
	command.Stderr = os.Stderr
	return strings.TrimSpace(string(must(command.Output())))
}

// create writes a file that must be new, since a frozen one never changes.
func create(path string, content []byte) {
	file := must(os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644))
	must(file.Write(content))
	must(0, file.Close())
}

func freeze(scratch, folder string) {
	sampled, updated := filepath.Join(scratch, "fleet-sample.glue"), filepath.Join(scratch, "fleet-spn.glue")
	f, workload := newFleet(fleetTrips), filepath.Join(scratch, "workload.sql")
	var shapes strings.Builder
	for _, q := range f.shapes() {
		fmt.Fprintf(&shapes, "%s;\n", q.SQL())
	}
	create(workload, []byte(shapes.String()))
	build := []string{"build", scratch, "-q", "--workload", workload, "--exclude", "drivers.salary", "--exclude", "drivers.badge", "--seed", "7"}

	newFleet(fleetTrips / 2).write(scratch)
	run("gluec", append(build, "-o", updated, "--leaf", "spn", "--leaf", "swipes=histogram", "--regions", "16")...)
	f.write(scratch)
	run("gluec", "update", updated, scratch, "-q", "-o", updated)
	run("gluec", append(build, "-o", sampled, "--leaf", "sample", "--preset", "oltp", "--regions", "32")...)

	queries := "true\tfleet-sample\tfleet-spn\tsql\n"
	for _, q := range append(f.shapes(), f.queries()...) {
		sql := q.SQL()
		queries += fmt.Sprintf("%d\t%s\t%s\t%s\n", must(q.Count()), run("glueq", "estimate", sampled, sql), run("glueq", "estimate", updated, sql), sql)
	}
	must(0, os.MkdirAll(folder, 0o755))
	create(filepath.Join(folder, "fleet-queries.tsv"), []byte(queries))
	for _, path := range []string{sampled, updated} {
		create(filepath.Join(folder, filepath.Base(path)), must(os.ReadFile(path)))
	}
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
