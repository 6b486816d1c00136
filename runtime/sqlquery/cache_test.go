package sqlquery_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// outcome is all that a caller can tell of a binding.
func outcome(q *runtime.Query, err error) string {
	if err != nil {
		return err.Error()
	}
	e := q.Model().NewEstimator()
	_, unset := e.Estimate(q)
	for n := range min(q.Params(), 9) {
		_ = q.Set(n+1, runtime.Text("1"))
	}
	rows, err := e.Estimate(q)
	text := fmt.Sprint(rows, err, unset, q.Params(), q.Aliases(), q.Warnings())
	if x, err := e.Explain(q); err == nil {
		text += fmt.Sprint(x.Tree, x.Filters)
	}
	return text
}

func requireSame(t *testing.T, c *sqlquery.Cache, m *runtime.Model, sql string) {
	t.Helper()
	if got, want := outcome(c.Bind(sql)), outcome(sqlquery.Bind(m, sql)); got != want {
		t.Fatalf("%q\nfrom the cache: %s\nfrom Bind:      %s", sql, got, want)
	}
}

var (
	constants = regexp.MustCompile(`'(?:[^']|'')*'|\b[0-9]+(?:\.[0-9]*)?`)
	integers  = []string{"0", "1", "2", "3", "007", "30", "2147483648", "99999999999999999999", "1e1", "0x1F", "1_0", "1.5", "-1", "- 2"}
	decimals  = []string{"0.0", "1.", "2.5", "9.99", "40.005", ".5", "1.5e1", "2"}
	texts     = []string{
		"''", "'1'", "'2.5'", "'a'", "'A%'", "'%a'", "'a_'", `'a\%'`, `'a\'`, "'it''s'", "'t'", "'f'", "'é'", "'{1,2}'", "'1 day'", "'infinity'",
		"'2024-01-05'", "'2024-02-30'", "'2024-03-01 10:00:00'", `E'a\'b'`, "$$a$$", "'a'\n'b'", "'a' -- '\n''", "'--'", "'/*'",
	}
)

// vary returns a statement with some constants replaced by others that are written alike.
func vary(r *rand.Rand, sql string, own []string) string {
	return constants.ReplaceAllStringFunc(sql, func(was string) string {
		from := integers
		switch {
		case r.IntN(2) == 0:
			return was
		case was[0] == '\'' && r.IntN(2) == 0:
			from = own
		case was[0] == '\'':
			from = texts
		case strings.Contains(was, "."):
			from = decimals
		}
		return from[r.IntN(len(from))]
	})
}

var awkward = []string{
	"SELECT 1, 'a' FROM orders WHERE oid = 1 AND 1 = 1 ORDER BY 1 LIMIT 2 OFFSET 1",
	"SELECT * FROM orders WHERE oid > -1 AND oid < -(-3) AND oid <> 5-1 /* 1 /* '2' */ */ -- 3",
	"SELECT * FROM (SELECT oid, 2 AS two, '2' AS word FROM orders) o WHERE oid > two AND oid <> word AND two < 3",
	"SELECT * FROM (SELECT oid, '2' AS word FROM orders) o WHERE oid <> word AND (oid = 1 OR word::int * oid > 3)",
	"SELECT * FROM orders WHERE oid = $1 OR oid IN (2, 3, NULL) OR (oid = 4) = 't'",
	"SELECT * FROM orders WHERE oid = 1.5::numeric(3, 0)::int AND 'true'",
	"SELECT * FROM orders WHERE (oid, oid + 1) < (3, 4) LIMIT abs(2)",
	`SELECT * FROM orders AS "o'1" WHERE "o'1".oid = 2`,
	"SELECT word::int FROM (SELECT name, '2' AS word FROM customers) c WHERE name <> word",
	"SELECT DISTINCT oid > 2 FROM orders",
}

func seeds(t testing.TB) []string {
	all := slices.Clone(awkward)
	for _, name := range []string{"filters", "joins", "results"} {
		for _, s := range statements(t, name) {
			all = append(all, s.SQL)
		}
	}
	return all
}

func TestCacheAnswersAsBindDoes(t *testing.T) {
	m, r := shop(t), rand.New(rand.NewPCG(1, 1))
	for _, shapes := range []int{3, 0} {
		c := sqlquery.NewCache(m, shapes)
		for _, sql := range seeds(t) {
			own := append(regexp.MustCompile(`'[^']*'`).FindAllString(sql, -1), "'b'")
			for range 8 {
				requireSame(t, c, m, sql)
				requireSame(t, c, m, vary(r, sql, own))
			}
		}
	}
}

func TestKnownShapeAllocatesNothing(t *testing.T) {
	m := shop(t)
	c, e := sqlquery.NewCache(m, 0), m.NewEstimator()
	const shape = `SELECT 1 FROM Customers c JOIN orders o ON o.cid = c.cid /* trace %[1]d */
		WHERE c.cid IN (%[1]d, -%[1]d) AND c.name LIKE 'A%[1]d%%' AND o.total > %[1]d.5 AND o.placed < '2024-01-0%[1]d'::timestamp LIMIT 10`
	texts, turn := []string{fmt.Sprintf(shape, 1), fmt.Sprintf(shape, 2), fmt.Sprintf(shape, 3)}, 0
	allocations := testing.AllocsPerRun(2, func() {
		q, err := c.Bind(texts[turn])
		if err == nil {
			_, err = e.Estimate(q)
		}
		if err != nil {
			t.Fatal(err)
		}
		turn++
	})
	if allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}

func TestChangedQueryIsNotHandedOutAgain(t *testing.T) {
	m := shop(t)
	c := sqlquery.NewCache(m, 0)
	for _, change := range []func(*runtime.Query){
		(*runtime.Query).Reset, func(q *runtime.Query) { q.Limit(0, 1) }, func(q *runtime.Query) { q.Where(q.Or()) },
	} {
		q, err := c.Bind("SELECT * FROM orders WHERE oid > 1")
		if err != nil {
			t.Fatal(err)
		}
		change(q)
		requireSame(t, c, m, "SELECT * FROM orders WHERE oid > 2")
	}
}

func TestFullCacheKeepsWhatIsInUse(t *testing.T) {
	c := sqlquery.NewCache(shop(t), 4)
	bind := func(alias int) *runtime.Query {
		q, err := c.Bind(fmt.Sprintf("SELECT * FROM orders o%d WHERE oid > 1", alias))
		if err != nil {
			t.Fatal(err)
		}
		return q
	}
	hot, cold := bind(0), bind(1)
	for alias := range 20 {
		if bind(0) != hot {
			t.Fatal("a shape in use was dropped")
		}
		bind(2 + alias)
	}
	if bind(1) == cold {
		t.Error("a cache of 4 shapes kept 22")
	}
}

func FuzzCache(f *testing.F) {
	m := shop(f)
	for i, sql := range seeds(f) {
		f.Add(sql, texts[i%len(texts)], uint64(i))
	}
	f.Fuzz(func(t *testing.T, sql, constant string, seed uint64) {
		c, r := sqlquery.NewCache(m, 0), rand.New(rand.NewPCG(seed, 1))
		for _, text := range []string{sql, vary(r, sql, []string{constant}), vary(r, sql, texts), sql} {
			requireSame(t, c, m, text)
		}
	})
}
