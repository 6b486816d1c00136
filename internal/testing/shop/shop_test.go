package shop

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/glue-cardest/glue/internal/testing/oracle"
)

func write(t *testing.T, rows int64, seed uint64) (dir string, report *Report) {
	t.Helper()
	dir = t.TempDir()
	report, err := Write(t.Context(), dir, rows, seed)
	if err != nil {
		t.Fatal(err)
	}
	return dir, report
}

// scan reads a table back from its file.
func scan(t *testing.T, dir, name, alias string) oracle.Scan {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name+".csv"))
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSuffix(string(text), "\n"), "\n")
	table := &oracle.Table{Name: name, Columns: strings.Split(lines[0], ",")}
	for _, line := range lines[1:] {
		var row []oracle.Value
		for field := range strings.SplitSeq(line, ",") {
			row = append(row, parse(field))
		}
		table.Rows = append(table.Rows, row)
	}
	return oracle.Scan{Table: table, Alias: alias}
}

func parse(field string) oracle.Value {
	if n, err := strconv.ParseInt(field, 10, 64); err == nil {
		return oracle.Int(n)
	}
	if x, err := strconv.ParseFloat(field, 64); err == nil {
		return oracle.Decimal(x)
	}
	if b, err := strconv.ParseBool(field); err == nil {
		return oracle.Bool(b)
	}
	if at, err := time.Parse(time.DateTime, field); err == nil {
		return oracle.Timestamp(at)
	}
	if field == "" {
		return oracle.Null()
	}
	return oracle.Text(field)
}

// oracleQueries returns the shop's queries, in order, on the files in dir.
func oracleQueries(t *testing.T, dir string) []oracle.Query {
	g, p, c := scan(t, dir, "categories", "g"), scan(t, dir, "products", "p"), scan(t, dir, "customers", "c")
	o, i, r := scan(t, dir, "orders", "o"), scan(t, dir, "items", "i"), scan(t, dir, "reviews", "r")
	is := func(s oracle.Scan, column string, op oracle.Op, field string) oracle.Cond {
		return oracle.Compare(s.Col(column), op, parse(field))
	}
	join := func(left oracle.Source, right oracle.Scan, column string, other oracle.Col) oracle.Join {
		return oracle.Join{Left: left, Right: right, On: oracle.And{oracle.Compare(right.Col(column), oracle.Equal, other)}}
	}
	from := func(source oracle.Source, where ...oracle.Cond) oracle.Query {
		return oracle.Query{From: []oracle.Source{source}, Where: where}
	}
	orders := join(c, o, "customer_id", c.Col("id"))
	products := join(join(orders, i, "order_id", o.Col("id")), p, "id", i.Col("product_id"))
	reviewed := func(left oracle.Source) oracle.Join { return join(left, r, "customer_id", c.Col("id")) }
	outer := reviewed(c)
	outer.KeepsLeft = true
	gold, sentBack, bulk := is(c, "tier", "=", "gold"), is(o, "status", "=", "returned"), is(i, "quantity", ">=", "5")
	return []oracle.Query{
		from(c, gold, is(c, "age", ">=", "45")),
		from(orders, gold),
		from(orders, is(c, "tier", "=", "basic"), is(o, "express", "=", "true"), is(o, "placed", ">=", "2024-01-01 00:00:00")),
		from(reviewed(orders)),
		from(reviewed(orders), sentBack, is(r, "stars", "<=", "2")),
		from(products, c.Col("country").In(parse("DE"), parse("GB")), is(p, "price", ">=", "100.00")),
		from(reviewed(join(products, g, "id", p.Col("category_id"))),
			is(g, "department", "=", "electronics"), oracle.Not(i.Col("discount").IsNull()), is(r, "stars", "=", "5")),
		from(join(i, r, "product_id", i.Col("product_id")), bulk, is(r, "stars", "=", "1")),
		from(join(i, p, "id", i.Col("product_id")), is(p, "id", "=", "3")),
		from(outer, is(c, "country", "=", "US")),
		from(c, is(c, "tier", "<>", "basic"), oracle.Not(oracle.Exists(from(o, orders.On[0], sentBack)))),
		{From: []oracle.Source{i}, Where: oracle.And{bulk}, Result: oracle.CountDistinct, By: []oracle.Col{i.Col("product_id")}},
	}
}

func TestCountsAreTrue(t *testing.T) {
	dir, report := write(t, 3000, 1)
	asked := oracleQueries(t, dir)
	if len(asked) != len(report.Queries) {
		t.Fatalf("the test has %d queries, and the shop %d", len(asked), len(report.Queries))
	}
	for n, q := range report.Queries {
		if q.SQL != asked[n].SQL() {
			t.Errorf("%s is\n%s\nand the test counts\n%s", q.Name, q.SQL, asked[n].SQL())
		}
		if want, err := asked[n].Count(); err != nil || q.Count != want || want == 0 {
			t.Errorf("%s: counted %d, and the oracle %d, %v; neither may be 0", q.Name, q.Count, want, err)
		}
	}
}

func TestSizeAndSkew(t *testing.T) {
	const rows = 50_000
	dir, report := write(t, rows, 1)
	size := func(table string) int64 { return int64(len(scan(t, dir, table, "").Table.Rows)) }
	customers, orders, reviews := size("customers"), size("orders"), size("reviews")
	if all := size("categories") + size("products") + customers + orders + size("items") + reviews; all != report.Rows || all < rows || all > rows*1.05 {
		t.Errorf("asked for %d rows; wrote %d and reported %d", rows, all, report.Rows)
	}
	if q, independent := report.Queries[3], orders*reviews/customers; q.Count < 10*independent {
		t.Errorf("%s has %d rows; independent fanouts would give %d", q.Name, q.Count, independent)
	}
}

func TestSeedFixesTheRows(t *testing.T) {
	items := func(seed uint64) *oracle.Table {
		dir, _ := write(t, MinRows, seed)
		return scan(t, dir, "items", "").Table
	}
	if first := items(1); !reflect.DeepEqual(first, items(1)) || reflect.DeepEqual(first, items(2)) {
		t.Error("a seed must give the same rows again, and another seed others")
	}
}

func TestRefusals(t *testing.T) {
	if _, err := Write(t.Context(), t.TempDir(), MinRows-1, 1); err == nil {
		t.Error("wrote a shop that is too small")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Write(ctx, t.TempDir(), 1<<40, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled write returned %v", err)
	}
}
