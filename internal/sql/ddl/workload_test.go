package ddl

import (
	"fmt"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/schema"
)

func workloadSchema(t *testing.T) *schema.Schema {
	t.Helper()
	s, _, err := Parse("CREATE TABLE A (Id int, X int, Doc json); CREATE TABLE B (Id int, Y int)")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// describe writes a shape as its tables, its comparisons and its used columns.
func describe(s *schema.Schema, shape schema.Shape) string {
	ref := func(r schema.Ref) string {
		return fmt.Sprintf("%d.%s", r.Rel, s.Tables[shape.Tables[r.Rel]].Columns[r.Column].Name)
	}
	var parts []string
	for _, table := range shape.Tables {
		parts = append(parts, s.Tables[table].Name)
	}
	for _, c := range shape.Comparisons {
		parts = append(parts, ref(c.Left)+c.Op.String()+ref(c.Right))
	}
	for _, r := range shape.Used {
		parts = append(parts, ref(r))
	}
	return strings.Join(parts, " ")
}

func TestShapes(t *testing.T) {
	s := workloadSchema(t)
	for _, c := range [][2]string{
		{"7||SELECT count(*) FROM a, B WHERE A.ID = b.id AND x < y AND y IN (1, 2)", "A B 0.Id=1.Id 0.X<1.Y 1.Y"},
		{"SELECT * FROM a p LEFT JOIN a q ON p.x = q.id AND q.x IS NULL WHERE p.doc IS NULL", "A A 0.X=1.Id 1.X"},
		{"SELECT id FROM a RIGHT JOIN b USING (id) JOIN a c USING (id) WHERE id > 1", "A B A 0.Id=1.Id 1.Id=2.Id 1.Id"},
		{"SELECT DISTINCT y FROM a NATURAL JOIN b", "A B 0.Id=1.Id 1.Y"},
		{"SELECT 1 FROM a, b WHERE x = y OR abs(a.id) = 1", "A B 0.X 1.Y 0.Id"},
		{"SELECT 1 FROM a, b WHERE NOT (x < y OR a.id != b.id)", "A B 0.X>=1.Y 0.Id=1.Id"},
		{"SELECT 1 FROM a, b WHERE x BETWEEN y AND 3 AND (a.id, x) = (b.id, y)", "A B 0.X>=1.Y 0.Id=1.Id 0.X=1.Y 0.X"},
		{"SELECT 1 FROM a WHERE NOT EXISTS (SELECT * FROM b WHERE id = x)", "A B 1.Id=0.X"},
		{"SELECT 1 FROM a WHERE x NOT IN (SELECT y FROM b) AND id <> ALL (SELECT id FROM b)", "A B B 0.X=1.Y 0.Id=2.Id"},
		{"SELECT 1 FROM (SELECT x AS k, id + 1 AS n FROM a) d JOIN b ON k = y AND n = b.id", "A B 0.X=1.Y 1.Id"},
		{"WITH a(k) AS (SELECT x FROM a) SELECT 1 FROM a, a z WHERE a.k = z.k", "A A 0.X=1.X"},
		{"SELECT 1 FROM a JOIN LATERAL (SELECT * FROM b WHERE y = x) l ON true", "A B 1.Y=0.X"},
		{"SELECT x AS k, y, count(DISTINCT b.id) FROM a, b GROUP BY k, 2", "A B 0.X 1.Y 1.Id"},
		{"SELECT x FROM a UNION SELECT y FROM b WHERE y = $1", "A; B 0.Y"},
		{"SELECT 1 FROM a, b WHERE row_to_json(b) IS NULL", "A B 1.Id 1.Y"},
		{"SELECT 1 FROM a JOIN b USING (id) AS u WHERE u.id = y", "A B 0.Id=1.Id 0.Id=1.Y"},
		// A shape needs less of a statement than an estimate does.
		{"SELECT f(nothing) FROM a TABLESAMPLE SYSTEM (1) WHERE x LIKE 1 / 0 ORDER BY nothing", "A 0.X"},
		{"SELECT 1 FROM a, b JOIN (VALUES (1)) v ON a.x = y AND b.id = column1", "A B 0.X=1.Y 1.Id"},
		{"WITH RECURSIVE w AS (SELECT x FROM a GROUP BY ROLLUP (x) LIMIT 1) SELECT 1 FROM w, b WHERE x = y", "A B 0.X=1.Y 0.X"},
		{"SELECT 1 FROM " + strings.Repeat("b, ", 99) + "a WHERE x = 1", strings.Repeat("B ", 99) + "A 99.X"},
		{"SELECT 1 FROM a WHERE x IN (" + strings.Repeat("1,", 100_000) + "1)", "A 0.X"},
		{"SELECT 1 FROM a WHERE " + strings.Repeat("x = 1 OR id = 2 AND ", 2000) + "true", "A 0.X 0.Id"},
		{"SELECT 1 FROM a WHERE x" + strings.Repeat("+1", 999) + " = 1", "A 0.X"},
		{strings.Repeat("SELECT x FROM (", 990) + "SELECT x FROM a" + strings.Repeat(") d", 990), "A"},
	} {
		shapes, warnings := ParseWorkload(s, c[0])
		var got []string
		for _, shape := range shapes {
			got = append(got, describe(s, shape))
		}
		if strings.Join(got, "; ") != c[1] || warnings != nil {
			t.Errorf("%.100s: got %q, %q; want %q", c[0], got, warnings, c[1])
		}
	}
}

func TestUnusableStatementsAreSkipped(t *testing.T) {
	s := workloadSchema(t)
	for sql, cause := range map[string]string{
		"SELECT FROM WHERE":                 "syntax error",
		"DELETE FROM a":                     "not a SELECT",
		"SELECT 1":                          "no table",
		"SELECT 1 FROM c":                   `unknown table "c"`,
		"SELECT 1 FROM a WHERE y = 1":       `unknown column "y"`,
		"SELECT 1 FROM a z WHERE a.x = 1":   `unknown table or alias "a"`,
		"SELECT 1 FROM a, b WHERE id = 1":   "ambiguous",
		"SELECT 1 FROM unnest('{1}'::text)": "function",
		"WITH RECURSIVE r AS (SELECT 1 UNION SELECT * FROM r) SELECT * FROM r":                     "recursive",
		strings.Repeat("WITH a AS (", 40) + "TABLE a" + strings.Repeat(") SELECT FROM a, a z", 40): "more than 1024",
		strings.Repeat("SELECT *, * FROM (", 40) + "TABLE a" + strings.Repeat(") d", 40):           "more than 65536",
	} {
		shapes, warnings := ParseWorkload(s, "SELECT 1 FROM a;\n-- next\n"+sql+";\nSELECT 1 FROM b")
		if len(shapes) != 2 || len(warnings) != 1 || !strings.HasPrefix(warnings[0], "line 3: ") || !strings.Contains(warnings[0], cause) {
			t.Errorf("%.60s: got %d shapes and %q, want 2 and %q on line 3", sql, len(shapes), warnings, cause)
		}
	}
}
