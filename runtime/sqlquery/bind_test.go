package sqlquery_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/sql/sqlfile"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// shopArtifact has a region for each row, so its estimates are exact.
var shopArtifact = sync.OnceValues(func() (*compiler.Result, error) {
	return compiler.Build(context.Background(), "testdata/shop", compiler.Options{Regions: 64})
})

func shop(t testing.TB) *runtime.Model {
	t.Helper()
	built, err := shopArtifact()
	if err != nil {
		t.Fatal(err)
	}
	m, err := runtime.Load(built.Artifact, runtime.NoExtrapolation())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := m.Close(); err != nil {
			t.Error(err)
		}
	})
	return m
}

func bind(t *testing.T, m *runtime.Model, sql string) *runtime.Query {
	t.Helper()
	q, err := sqlquery.Bind(m, sql)
	if err != nil {
		t.Fatalf("%.200s: %v", sql, err)
	}
	return q
}

func checkEstimate(t *testing.T, q *runtime.Query, sql string, want float64) {
	t.Helper()
	got, err := q.Model().NewEstimator().Estimate(q)
	if err != nil || math.Abs(got-want) > 1e-4*want {
		t.Errorf("%.200s: estimate %v, %v; want %v", sql, got, err, want)
	}
}

func statements(t testing.TB, name string) []sqlfile.Statement {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name+".sql"))
	if err != nil {
		t.Fatal(err)
	}
	return sqlfile.Split(string(text))
}

func TestTrueCounts(t *testing.T) {
	m := shop(t)
	for _, name := range []string{"filters", "joins", "results"} {
		for _, s := range statements(t, name) {
			t.Run(fmt.Sprintf("%s:%d", name, s.Line), func(t *testing.T) {
				q := bind(t, m, s.SQL)
				checkEstimate(t, q, s.SQL, s.Count)
				if warnings := q.Warnings(); len(warnings) > 0 {
					t.Errorf("%s: warnings %q", s.SQL, warnings)
				}
			})
		}
	}
}

func TestDefaultSelectivities(t *testing.T) {
	const customers = 7
	m := shop(t)
	for _, c := range []struct {
		where string
		share float64
		named string // in the warning, where that is not just the condition
	}{
		{"name LIKE '%a'", 0.005, ""},
		{"name LIKE 'A_a'", 0.005, ""},
		{"name NOT LIKE 'A%a%'", 0.995, ""},
		{"NOT name LIKE '%a'", 0.995, "NOT (name LIKE '%a')"},
		{"name ILIKE 'a%'", 0.005, ""},
		{"name !~ '^A'", 0.995, ""},
		{"name SIMILAR TO 'A%'", 0.005, ""},
		{"lower(name) = 'ada'", 0.005, ""},
		{"lower(name) NOT IN ('ada', 'bo')", 0.995 * 0.995, ""},
		{"lower(name) IS DISTINCT FROM 'ada'", 0.995, ""},
		{"cid + 1 > 2", 1.0 / 3, "(cid + 1) > 2"},
		{"abs(cid) BETWEEN 1 AND 2", 0.005, ""},
		{"abs(cid) NOT BETWEEN 1 AND 2", 0.995, ""},
		{"cid NOT BETWEEN 1 AND random()", 2.0 / 3, ""},
		{"row_to_json(c) IS NOT NULL", 0.995, ""},
		{"joined::text <> '2020'", 0.995, ""},
		{"joined < current_date", 1.0 / 3, ""},
		{"starts_with(name, 'A')", 1.0 / 3, ""},
		{"CASE WHEN vip THEN true END", 0.5, ""},
		{"profile IS NULL", 0.005, ""},
		{"cid = ANY($1)", 1 - math.Pow(0.995, 10), ""},
		{"cid > (SELECT min(cid) FROM orders)", 1.0 / 3, ""},
		{"cid IN (SELECT cid FROM orders LIMIT 2)", 0.5, ""},
		{"vip OR EXISTS (SELECT 1 FROM orders o WHERE o.cid = c.cid)", (2 + 0.5*5) / customers, "EXISTS (SELECT 1 FROM orders o"},
	} {
		sql := "SELECT * FROM customers c WHERE " + c.where
		q := bind(t, m, sql)
		checkEstimate(t, q, sql, c.share*customers)
		if c.named == "" {
			c.named = c.where
		}
		checkWarning(t, q, sql, c.named)
	}
}

func checkWarning(t *testing.T, q *runtime.Query, sql, named string) {
	t.Helper()
	if warnings := q.Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], named) {
		t.Errorf("%s: warnings %q, want one that names %s", sql, warnings, named)
	}
}

func TestNothingIsIgnoredInSilence(t *testing.T) {
	m := shop(t)
	for sql, named := range map[string]string{
		"SELECT cid FROM orders GROUP BY cid HAVING count(*) > 1":                           "count(*) > 1",
		"SELECT count(*) FROM orders HAVING sum(total) > 1":                                 "sum(total) > 1",
		"SELECT * FROM (SELECT cid, count(*) AS n FROM orders GROUP BY 1) t WHERE n > 1":    "n > 1",
		"SELECT * FROM (SELECT DISTINCT ON (cid) cid, total FROM orders) t WHERE total > 1": "total > 1",
		"SELECT DISTINCT count(*) FROM orders GROUP BY cid":                                 "the grouping by count(*)",
		"SELECT DISTINCT lower(city) FROM customers":                                        "the grouping by lower(city)",
		"SELECT DISTINCT * FROM customers c":                                                "the grouping by c.profile",
		"SELECT count(total + 1) FROM orders":                                               "IS NOT NULL",
		"SELECT * FROM orders LIMIT $1":                                                     "LIMIT $1",
		"SELECT * FROM orders ORDER BY total FETCH FIRST 2 ROWS WITH TIES":                  "the ties",

		"SELECT * FROM customers LEFT JOIN (SELECT cid, 1 AS found FROM orders) o USING (cid) WHERE found IS NULL": "found IS NULL",

		`SELECT * FROM customers c WHERE EXISTS (SELECT FROM items i WHERE
			NOT EXISTS (SELECT FROM orders o WHERE o.oid = i.oid AND o.cid = c.cid))`: "NOT (EXISTS (",
	} {
		checkWarning(t, bind(t, m, sql), sql, named)
	}
}

func TestParameters(t *testing.T) {
	const sql = "SELECT $4 FROM orders WHERE cid IN ($1, 5) AND $2::numeric <= total"
	q := bind(t, shop(t), sql)
	if q.Params() != 4 {
		t.Errorf("%d parameters, want 4", q.Params())
	}
	if _, err := q.Model().NewEstimator().Estimate(q); err == nil {
		t.Error("an estimate without values succeeded")
	}
	for _, c := range []struct {
		cid, total runtime.Value
		want       float64
	}{
		{runtime.Int(1), runtime.Float(20), 3},
		{runtime.Text("2"), runtime.Int(0), 3},
		{runtime.Null(), runtime.Int(0), 2},
	} {
		for i, v := range []runtime.Value{c.cid, c.total} {
			if err := q.Set(i+1, v); err != nil {
				t.Fatal(err)
			}
		}
		checkEstimate(t, q, sql, c.want)
	}
}

func TestLongList(t *testing.T) {
	var list strings.Builder
	for i := range 10_000 {
		fmt.Fprintf(&list, "%d, ", i%5000*2)
	}
	sql := "SELECT * FROM orders WHERE oid NOT IN (" + list.String() + "11)"
	checkEstimate(t, bind(t, shop(t), sql), sql, 4)
}

func TestAliasesDiffer(t *testing.T) {
	q := bind(t, shop(t), "WITH w AS (SELECT * FROM orders o) SELECT * FROM w a, w b, customers")
	if got, want := q.Aliases(), []string{"o", "o_2", "Customers"}; !slices.Equal(got, want) {
		t.Errorf("aliases %q, want %q", got, want)
	}
}
