package postgres_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/sql/sqlfile"
)

// skewed is a join that the planner alone gets far wrong.
const skewed = "SELECT * FROM customers c JOIN orders o ON o.customer_id = c.id WHERE c.tier <> 'basic'"

const off = "SET glue.enabled = off"

var inParallel = []string{
	"SET max_parallel_workers_per_gather = 2", "SET parallel_setup_cost = 0", "SET parallel_tuple_cost = 0", "SET min_parallel_table_scan_size = 0",
}

func queries(t *testing.T) []sqlfile.Statement {
	return sqlfile.Split(string(must(os.ReadFile("testdata/queries.sql"))(t)))
}

func (w *world) testRows(t *testing.T) {
	for _, setting := range []string{"SELECT", "SET geqo_threshold = 2", "SET join_collapse_limit = 1", "SET enable_hashjoin = off"} {
		s := w.session(t, setting)
		for _, q := range queries(t) {
			expectRows(t, setting+"; "+q.SQL, s.plan(q.SQL).Rows, w.estimate(t, q.SQL))
		}
	}
	s := w.session(t)
	expectRows(t, "with a constant condition", s.plan(skewed+" AND current_user <> ''").Rows, w.estimate(t, skewed))
	expectRows(t, "in a subquery", s.plan("SELECT 1 FROM ("+skewed+" OFFSET 0) s").Rows, w.estimate(t, skewed))
	expectRows(t, "the scan", s.plan(skewed).find("c").Rows, w.estimate(t, "SELECT * FROM customers WHERE tier <> 'basic'"))
	if own := w.session(t, off).plan(skewed).Rows; own > w.estimate(t, skewed)/2 {
		t.Errorf("with glue.enabled off the join has %v rows, too near Glue's", own)
	}
}

func (w *world) testResults(t *testing.T) {
	all := []string{
		"SELECT * FROM customers c, LATERAL (SELECT o.id, c.age + 1 FROM orders o WHERE o.customer_id = c.id) o",
		"SELECT * FROM customers c LEFT JOIN (SELECT customer_id, 1 AS one FROM reviews) r ON r.customer_id = c.id WHERE coalesce(one, 0) = 0",
		"SELECT * FROM customers c, generate_series(1, 50) g, orders o WHERE c.id = g AND o.customer_id = g",
		"SELECT * FROM customers c, orders o, items i WHERE c.id + o.id = i.order_id AND o.customer_id = c.id",
		"SELECT c.id FROM customers c LEFT JOIN categories g ON g.id = c.age WHERE c.id NOT IN (SELECT customer_id FROM reviews)",
		"SELECT * FROM customers c LEFT JOIN orders o ON o.customer_id = c.id AND false WHERE c.id = 3",
		"SELECT * FROM (SELECT id FROM orders UNION ALL SELECT order_id FROM items) u JOIN orders o USING (id) WHERE express",
		"SELECT min(id), max(id) FROM orders WHERE express AND ctid > '(0,1)' AND orders IS NOT NULL AND placed < 'infinity'",
		"SELECT (SELECT count(*) FROM orders o WHERE o.customer_id = c.id) FROM customers c TABLESAMPLE SYSTEM (100)",
		"SELECT * FROM customers c FULL JOIN reviews r ON r.customer_id = c.id FULL JOIN products p ON p.id = r.product_id",
	}
	for _, q := range queries(t) {
		all = append(all, q.SQL)
	}
	own, serial, parallel, logged := w.session(t, off), w.session(t), w.session(t, inParallel...), w.watchLog()
	for _, sql := range all {
		digest := "SELECT concat(count(*), ' ', sum(hashtext(q::text))) FROM (" + sql + ") q"
		if want, got, inParallel := own.text(digest), serial.text(digest), parallel.text(digest); got != want || inParallel != want {
			t.Errorf("%s: got %s, and in parallel %s; want %s", sql, got, inParallel, want)
		}
	}
	if lines := logged(); len(lines) > 0 {
		t.Errorf("the extension logged %q", lines)
	}
}

func (w *world) testCosts(t *testing.T) {
	const sql = "SELECT * FROM orders a, orders b WHERE a.customer_id = b.customer_id AND a.customer_id IN (SELECT id FROM customers WHERE tier <> 'basic')"
	own, ours := w.session(t, off), w.session(t)
	if before, after := own.plan(sql), ours.plan(sql); after.Rows < 2*before.Rows || after.Cost < 1.5*before.Cost {
		t.Errorf("%v rows cost %v, and Glue's %v rows %v", before.Rows, before.Cost, after.Rows, after.Cost)
	}
	// Counting costs cpu_operator_cost a row.
	count := ours.plan(strings.Replace(skewed, "*", "count(*)", 1))
	if counted := (count.Cost - count.Plans[0].Cost) / 0.0025; max(counted/w.estimate(t, skewed), w.estimate(t, skewed)/counted) > 1.02 {
		t.Errorf("the count is costed for %v rows, want %v", counted, w.estimate(t, skewed))
	}
}

func (w *world) testParameterized(t *testing.T) {
	loops := []string{"SET enable_hashjoin = off", "SET enable_mergejoin = off", "SET enable_memoize = off", "SET enable_material = off"}
	ours, own := w.session(t, loops...), w.session(t, append(loops, off)...)
	for _, from := range []string{"customers c JOIN orders o", "orders o JOIN customers c", "customers c LEFT JOIN orders o"} {
		sql := "SELECT * FROM " + from + " ON o.customer_id = c.id WHERE c.tier <> 'basic'"
		plan := ours.plan(sql)
		outer, inner := plan.Plans[0], plan.Plans[1]
		if plan.Type != "Nested Loop" || inner.Alias != "o" {
			t.Fatalf("%s: the plan is %+v", sql, plan)
		}
		expectRows(t, sql, inner.Rows, w.estimate(t, sql)/outer.Rows)
		if average := own.plan(sql).find("o"); inner.Cost <= average.Cost {
			t.Errorf("%s: %v rows cost %v, but %v rows %v", sql, inner.Rows, inner.Cost, average.Rows, average.Cost)
		}
	}
}

// testSkewAcrossThree joins heavy keys three times over, which no pair of the tables foretells.
func (w *world) testSkewAcrossThree(t *testing.T) {
	const sql = "SELECT 1 FROM customers c, orders o, reviews r WHERE o.customer_id = c.id AND r.customer_id = c.id"
	for _, only := range []string{"nestloop", "hashjoin", "mergejoin"} {
		for _, geqo := range []string{"SET geqo_threshold = 2", "RESET geqo_threshold"} {
			s := w.session(t, geqo, "SET enable_nestloop = off", "SET enable_hashjoin = off", "SET enable_mergejoin = off", "SET enable_"+only+" = on")
			if plan := s.plan(sql); plan.Rows < 100_000 || plan.Cost < 0.01*plan.Rows { // cpu_tuple_cost
				t.Errorf("with %s, %v rows cost %v", only, plan.Rows, plan.Cost)
			} else if only == "nestloop" {
				expectRows(t, "for each outer row", plan.Plans[1].Rows, plan.Rows/plan.Plans[0].Rows)
			}
		}
	}
}

func (w *world) testParallel(t *testing.T) {
	for _, sql := range []string{skewed, "SELECT * FROM orders WHERE express AND status = 'returned'"} {
		gather := w.session(t, append(inParallel, "SET enable_indexscan = off")...).plan(sql)
		if gather.Workers != 2 {
			t.Fatalf("%s: the plan is %+v", sql, gather)
		}
		expectRows(t, "Gather", gather.Rows, w.estimate(t, sql))
		expectRows(t, "each process", gather.Plans[0].Rows, gather.Rows/2.4) // two workers, and 0.4 of the leader
	}
}

func (w *world) testUnknownClauses(t *testing.T) {
	s := w.session(t, "BEGIN", "ALTER TABLE orders ADD novel bigint GENERATED ALWAYS AS (id % 100) STORED", "ANALYZE orders")
	for _, filter := range []string{"o.id % 2 = 0", "o.status LIKE '%turn%'", "o.novel BETWEEN 40 AND 59", `o.status COLLATE "C.utf8" > 'r'`} {
		s.run(off)
		share := s.plan("SELECT * FROM orders o WHERE "+filter).Rows / s.plan("TABLE orders").Rows
		s.run("RESET glue.enabled")
		if got, want := s.plan(skewed+" AND "+filter).Rows, share*w.estimate(t, skewed); got < 0.9*want-1 || got > 1.1*want+1 {
			t.Errorf("with %s: %v rows, want about %v", filter, got, want)
		}
	}
	expectRows(t, "across tables", s.plan(skewed+" AND o.id + c.age > 0").Rows, w.estimate(t, skewed)/3)

	const novel = "SELECT * FROM orders o JOIN products p ON p.id = o.novel"
	got := s.plan(novel).Rows
	s.run(off)
	expectRows(t, "a join on an unknown column", got, s.plan(novel).Rows)
	s.run("ROLLBACK")
}

func (w *world) testUnknownTables(t *testing.T) {
	s := w.session(t, "BEGIN", "CREATE TABLE notes AS SELECT id FROM customers", "ANALYZE notes")
	const known = "SELECT * FROM orders o, reviews r WHERE o.customer_id = r.customer_id"
	// Each customer has one note, and the planner can tell.
	for _, notes := range []string{"notes n", "(SELECT id FROM notes OFFSET 0) n"} {
		sql := "SELECT * FROM " + notes + ", orders o, reviews r WHERE o.customer_id = n.id AND r.customer_id = n.id"
		if got, want := s.plan(sql).Rows, w.estimate(t, known); got < 0.9*want || got > 1.1*want {
			t.Errorf("%s: %v rows, want about %v", sql, got, want)
		}
	}
	s.run("ROLLBACK")
}

func (w *world) testGrowth(t *testing.T) {
	const sql = "SELECT * FROM reviews r JOIN customers c ON c.id = r.customer_id WHERE c.tier <> 'basic'"
	s := w.session(t, "BEGIN", "CREATE SCHEMA grown", "SET search_path = grown, public",
		"CREATE TABLE grown.reviews AS SELECT r.* FROM public.reviews r, generate_series(1, 3)", "ANALYZE grown.reviews")
	expectRows(t, "three times the reviews", s.plan(sql).Rows, 3*w.estimate(t, sql))
	s.run("ROLLBACK")
}

func (w *world) testPartitions(t *testing.T) {
	s := w.session(t, "BEGIN", "CREATE SCHEMA parted", "SET search_path = parted, public",
		"CREATE TABLE parted.orders (LIKE public.orders) PARTITION BY HASH (id)",
		"CREATE TABLE even PARTITION OF orders FOR VALUES WITH (MODULUS 2, REMAINDER 0)",
		"CREATE TABLE odd PARTITION OF orders FOR VALUES WITH (MODULUS 2, REMAINDER 1)",
		"INSERT INTO orders TABLE public.orders", "CREATE INDEX ON orders (customer_id)", "ANALYZE orders")
	for _, q := range queries(t) {
		expectRows(t, q.SQL, s.plan(q.SQL).Rows, w.estimate(t, q.SQL))
	}
	s.run("ROLLBACK")
}

func (w *world) testPrepared(t *testing.T) {
	const sql = skewed + " AND o.id >= %s AND o.id <= %s"
	s := w.session(t, "PREPARE q AS "+fmt.Sprintf(sql, "$1", "$2"), "SET plan_cache_mode = force_custom_plan")
	for _, last := range []string{"100", "3000"} {
		expectRows(t, "a custom plan", s.plan("EXECUTE q (1, "+last+")").Rows, w.estimate(t, fmt.Sprintf(sql, "1", last)))
	}
	s.run("SET plan_cache_mode = force_generic_plan")
	expectRows(t, "a generic plan", s.plan("EXECUTE q (1, 100)").Rows, 0.005*w.estimate(t, skewed)) // the planner's share for a range

	// A parameter on a key filters both tables, but must count once.
	const lookup = "PREPARE lookup AS SELECT * FROM orders o JOIN reviews r USING (customer_id) WHERE customer_id = $1"
	s.run(lookup)
	own := w.session(t, off, lookup, "SET plan_cache_mode = force_generic_plan")
	expectRows(t, "a generic look-up", s.plan("EXECUTE lookup (1)").Rows, own.plan("EXECUTE lookup (1)").Rows)
}

// testWide joins more tables than geqo_threshold, with more sub-plans than a reply holds.
func (w *world) testWide(t *testing.T) {
	from, where := []string{"customers c", "orders o"}, []string{"c.tier <> 'basic'", "o.customer_id = c.id"}
	for i := range 16 {
		from, where = append(from, fmt.Sprint("customers c", i)), append(where, fmt.Sprintf("c%d.id = o.customer_id", i))
	}
	sql := " FROM " + strings.Join(from, ", ") + " WHERE " + strings.Join(where, " AND ")
	s := w.session(t, "SET geqo_effort = 1")
	expectRows(t, "18 tables", s.plan("SELECT c.id"+sql).Rows, w.estimate(t, "SELECT c.id"+sql))
	if got, want := s.text("SELECT count(*)"+sql), s.text("SELECT count(*) FROM ("+skewed+") q"); got != want {
		t.Errorf("counted %s rows, want %s", got, want)
	}
}

func (w *world) testTooWide(t *testing.T) {
	sql := skewed
	for i := range 63 {
		sql += fmt.Sprintf(" AND NOT EXISTS (SELECT FROM categories g WHERE g.id = o.id + %d)", i)
	}
	const short = "SET from_collapse_limit = 2; SET join_collapse_limit = 2"
	expectRows(t, "65 tables", w.session(t, short).plan(sql).Rows, w.session(t, short, off).plan(sql).Rows)
}
