package sqlquery_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

func checkErrors(t *testing.T, kind error, cases [][2]string) {
	t.Helper()
	m := shop(t)
	for _, c := range cases {
		if q, err := sqlquery.Bind(m, c[0]); q != nil || !errors.Is(err, kind) || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.200s: error %v; want %q with %q", c[0], err, kind, c[1])
		}
	}
}

func TestUnsupported(t *testing.T) {
	checkErrors(t, sqlquery.ErrUnsupported, [][2]string{
		{"SELECT cid FROM orders UNION SELECT cid FROM customers", "UNION"},
		{"SELECT * FROM orders WHERE cid IN (SELECT 1 EXCEPT SELECT 2)", "EXCEPT"},
		{"WITH RECURSIVE r AS (SELECT * FROM orders) SELECT * FROM r", "WITH RECURSIVE"},
		{"WITH gone AS (DELETE FROM orders) SELECT * FROM items", "DELETE"},
		{"UPDATE orders SET total = 0", "UPDATE"},
		{"CREATE TABLE t AS SELECT * FROM orders", "CREATE TABLE AS"},
		{"SELECT * INTO t FROM orders", "SELECT INTO"},
		{"SELECT * FROM orders, LATERAL generate_series(1, oid)", "a function in FROM"},
		{"SELECT generate_series(1, oid) FROM orders", "generate_series"},
		{"SELECT * FROM orders TABLESAMPLE SYSTEM (1)", "TABLESAMPLE"},
		{"SELECT * FROM (VALUES (1)) v", "VALUES"},
		{"SELECT 1", "no table"},
		{"SELECT cid FROM orders GROUP BY ROLLUP (cid)", "ROLLUP"},
		{"SELECT * FROM customers JOIN (SELECT DISTINCT cid FROM orders) o USING (cid)", "GROUP BY or DISTINCT"},
		{"SELECT * FROM customers, (SELECT max(total) FROM orders) o", "an aggregate"},
		{"SELECT * FROM (SELECT * FROM orders LIMIT 3) o WHERE cid = 1", "LIMIT"},
		{"SELECT DISTINCT cid FROM (SELECT * FROM orders LIMIT 3) o", "LIMIT"},
		{"SELECT * FROM orders LEFT JOIN (SELECT 1) one ON true", "reads no table"},
		{"SELECT * FROM customers c WHERE EXISTS (SELECT FROM items LEFT JOIN orders o ON o.cid = c.cid)", "a table outside"},
		{"SELECT * FROM customers c (id)", "column aliases"},
	})
}

func TestUnknownNames(t *testing.T) {
	checkErrors(t, runtime.ErrUnknownName, [][2]string{
		{"SELECT * FROM ordrs", `table "ordrs"; did you mean "orders"`},
		{`SELECT * FROM "ORDERS"`, `did you mean "orders"`},
		{"SELECT totl FROM orders", `column "totl"; did you mean "total"`},
		{`SELECT "NAME" FROM customers`, `did you mean "Name"`},
		{"SELECT * FROM orders o WHERE o.plaecd IS NULL", `column "plaecd" of o; did you mean "placed"`},
		{"SELECT * FROM orders ord WHERE orders.cid = 1", `alias "orders"; did you mean "ord"`},
		{"SELECT * FROM orders ORDER BY totl", `"total"`},
		{"SELECT coalesce(1, CASE WHEN totl > 1 THEN 1 END) FROM orders", `"total"`},
		{"SELECT rank() OVER (ORDER BY totl) FROM orders", `"total"`},
		{"SELECT (SELECT sk FROM items) FROM orders", `"sku"`},
		{"WITH unused AS (SELECT totl FROM orders) SELECT * FROM items", `"total"`},
		{"SELECT * FROM orders JOIN items USING (cid)", "on the right of USING"},
		{"SELECT * FROM customers c, orders o JOIN items i ON c.cid = o.cid", `alias "c"`},
		{"SELECT * FROM customers c, (SELECT * FROM orders WHERE cid = c.cid) o", `alias "c"`},
		{"SELECT total FROM (SELECT cid FROM orders) o", `column "total"`},
	})
}

func TestInvalid(t *testing.T) {
	checkErrors(t, runtime.ErrInvalidQuery, [][2]string{
		{"", "found 0"},
		{"TABLE orders; TABLE items", "found 2"},
		{"SELECT * FORM orders", `syntax error at or near "FORM"`},
		{"TABLE orders\x00 WHERE", "NUL"},
		{"SELECT cid FROM orders, customers", `column "cid" is ambiguous`},
		{"SELECT oid AS x, cid AS x FROM orders ORDER BY x", "ambiguous"},
		{"SELECT * FROM orders, orders", "in FROM twice"},
		{"WITH w AS (TABLE orders), w AS (TABLE items) TABLE w", "defined twice"},
		{"SELECT * FROM (SELECT cid FROM orders) o (a, b)", "2 column aliases"},
		{"SELECT * FROM orders WHERE total", "orders.total is double precision"},
		{"SELECT * FROM orders WHERE 1", "must be boolean"},
		{"SELECT * FROM orders WHERE total = 'much'", `cannot be compared with "much"`},
		{"SELECT * FROM orders WHERE total = placed", "cannot be compared"},
		{"SELECT * FROM orders WHERE placed > DATE '2020-02-30'", "not a valid date"},
		{"SELECT * FROM orders WHERE total > 1 / 0", "division by zero"},
		{"SELECT * FROM orders WHERE oid > 9223372036854775807 + 1", "out of range"},
		{"SELECT * FROM orders WHERE oid LIKE '1%'", "LIKE needs text"},
		{`SELECT * FROM items WHERE sku LIKE 'a\'`, "escape"},
		{"SELECT * FROM orders WHERE (oid, cid) = (1, 2, 3)", "a row of 2 values"},
		{"SELECT * FROM orders WHERE oid IN (SELECT * FROM items)", "one of 3"},
		{"SELECT * FROM orders WHERE count(*) > 1", "not allowed in WHERE"},
		{"SELECT count(*) FROM orders GROUP BY 1", "not allowed in GROUP BY"},
		{"SELECT cid, count(*) FROM orders", "must be in GROUP BY"},
		{"SELECT cid FROM orders GROUP BY 2", "position 2"},
		{"SELECT * FROM orders LIMIT -1", "LIMIT needs"},
		{"SELECT * FROM orders WHERE cid = $0", "from $1"},
		{"SELECT $70000 FROM orders", "65535"},
	})
}

// doubling returns a chain of WITH queries, each of which is given the name of the one before as %[1]s.
func doubling(first, next, last string) string {
	const levels = 100
	var sql strings.Builder
	fmt.Fprintf(&sql, "WITH w0 AS (%s)", first)
	for i := range levels {
		fmt.Fprintf(&sql, ", w%d AS (%s)", i+1, fmt.Sprintf(next, fmt.Sprint("w", i)))
	}
	fmt.Fprintf(&sql, last, fmt.Sprint("w", levels))
	return sql.String()
}

func TestLimits(t *testing.T) {
	const where, expands = "SELECT * FROM customers WHERE ", "expands to more than"
	checkErrors(t, runtime.ErrInvalidQuery, [][2]string{
		{where + "vip" + strings.Repeat(" ", 1<<20), "the limit is 1048576"},
		{where + "cid IN (" + strings.Repeat("1,", 1<<15) + "1)", "the limit is 65536"},
		{where + "cid IN (" + strings.Repeat("1,", 5000) + "1" + strings.Repeat("+1", 500) + ")", "their product"},
		{where + strings.Repeat("NOT ", 100_000) + "vip", "deep"},
		{where + strings.Repeat("lower(name) = 'a' OR ", 1001) + "vip", "cannot price"},
		{where + strings.Repeat("(", 100) + "vip AND vip" + strings.Repeat(") IS UNKNOWN", 100), expands},
		{doubling("TABLE orders", "SELECT 1 FROM %[1]s a, %[1]s b", "TABLE %s"), "more than 64 tables"},
		{doubling("SELECT 1", "SELECT 1 FROM %[1]s a, %[1]s b", "SELECT * FROM orders, %s"), expands},
		{doubling("TABLE orders", "SELECT *, * FROM %s", "TABLE %s"), expands},
		{doubling("SELECT vip AS x FROM customers", "SELECT x AND x AS x FROM %s", "SELECT * FROM %s WHERE x"), expands},
		{doubling("SELECT 'a' AS x FROM orders", "SELECT x || x AS x FROM %s", "TABLE %s"), expands},
	})
}

// The deepest tree that passes the screen goes through the C parser and, for its warning, the C deparser.
func TestDeepExpression(t *testing.T) {
	const depth = 990
	sql := "SELECT * FROM orders WHERE " + strings.Repeat("abs(", depth) + "total" + strings.Repeat(")", depth) + " > 1"
	checkWarning(t, bind(t, shop(t), sql), "a deep expression", "abs(...")
}

func TestNoModel(t *testing.T) {
	if _, err := sqlquery.Bind(nil, "TABLE orders"); !errors.Is(err, runtime.ErrInvalidQuery) {
		t.Errorf("with no model: %v", err)
	}
	m := shop(t)
	if err := m.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := sqlquery.Bind(m, "TABLE orders"); !errors.Is(err, runtime.ErrClosed) {
		t.Errorf("with a closed model: %v", err)
	}
}

func FuzzBind(f *testing.F) {
	for _, name := range []string{"filters", "joins", "results"} {
		for _, s := range statements(f, name) {
			f.Add(s.SQL)
		}
	}
	m := shop(f)
	f.Fuzz(func(t *testing.T, sql string) {
		q, err := sqlquery.Bind(m, sql)
		if err != nil {
			if !errors.Is(err, sqlquery.ErrUnsupported) && !errors.Is(err, runtime.ErrUnknownName) && !errors.Is(err, runtime.ErrInvalidQuery) {
				t.Fatalf("an error of no stated kind: %v", err)
			}
			return
		}
		rows, err := m.NewEstimator().Estimate(q)
		if err != nil && q.Params() == 0 || !(rows >= 0) || math.IsInf(rows, 0) {
			t.Fatalf("estimate %v, %v", rows, err)
		}
	})
}
