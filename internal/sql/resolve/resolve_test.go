package resolve

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
)

// speller is a Reader that spells out what it is told. The columns of the n-th
// table that it meets are "n.name", and one that an outer join may leave NULL gets a "?".
type speller struct {
	names  Resolver[string, string]
	tables int
	steps  int // that are left
	err    error
}

var errSpent = errors.New("out of steps")

func (s *speller) Admit(item *pg.Node, _ *Scope[string]) bool {
	if item.GetRangeFunction() != nil {
		s.Fail(errors.New("a function"))
	}
	return s.err == nil
}

func (s *speller) Table(name *pg.RangeVar) (string, Relation[string]) {
	columns := map[string][]string{"a": {"Id", "x"}, "b": {"id", "y"}, "twins": {"v", "V"}}[name.GetRelname()]
	table := Relation[string]{Namespace: name.GetSchemaname(), Name: name.GetRelname()}
	s.tables++
	for _, c := range columns {
		table.Fields = append(table.Fields, Field[string]{c, fmt.Sprintf("%d.%s", s.tables, c)})
	}
	return table.Name, table
}

func (s *speller) Select(statement *pg.Node, outer *Scope[string]) (string, []Field[string]) {
	query := statement.GetSelectStmt()
	defined := s.names.With(query.GetWithClause(), outer)
	rows, in := s.names.From(query.GetFromClause(), defined)
	var result []Field[string]
	for _, node := range query.GetTargetList() {
		if target := node.GetResTarget(); IsStar(target.GetVal()) {
			fields, _ := s.names.Reference(target.GetVal().GetColumnRef(), in)
			result = append(result, fields...)
		} else {
			result = append(result, Field[string]{s.names.ResultName(target), s.On(target.GetVal(), in)})
		}
	}
	for _, item := range query.GetGroupClause() {
		value, _ := s.names.GroupColumn(item, result, in)
		rows += " group " + cmp.Or(value, "expression")
	}
	for _, item := range query.GetSortClause() {
		value, _ := s.names.ResultColumn(item.GetSortBy().GetNode(), result, "ORDER BY")
		rows += " order " + cmp.Or(value, "expression")
	}
	for w := range defined.Unused(outer) {
		rows += " unused " + w.Definition.GetCtename()
	}
	return rows, result
}

// On returns the columns in an expression.
func (s *speller) On(node *pg.Node, in *Scope[string]) string {
	if ref := node.GetColumnRef(); ref != nil {
		fields, isRow := s.names.Reference(ref, in)
		if isRow {
			return fmt.Sprint(Values(fields))
		}
		return strings.Join(Values(fields), "")
	}
	if link := node.GetSubLink(); link != nil {
		_, result := s.Select(link.GetSubselect(), in)
		return strings.Join(Values(result), ",")
	}
	var parts []string
	for _, child := range sqltree.Children(node) {
		parts = append(parts, s.On(child, in))
	}
	return strings.Join(slices.DeleteFunc(parts, func(p string) bool { return p == "" }), "=")
}

func (*speller) Joinable(_, _ string) bool                 { return true }
func (*speller) Using(_, left, right string) string        { return left + "=" + right }
func (*speller) Nullable(_ string, f Field[string]) string { return f.Value + "?" }
func (*speller) Coalesce(_, left, right string) string     { return left + "|" + right }
func (s *speller) Fail(err error)                          { s.err = cmp.Or(s.err, err) }

func (*speller) Join(kind pg.JoinType, left, right string, on []string) string {
	return fmt.Sprintf("(%s %s %s %s)", left, strings.TrimPrefix(kind.String(), "JOIN_"), right, on)
}

func (s *speller) Spend(steps int) bool {
	s.steps -= steps
	if s.steps < 0 {
		s.Fail(errSpent)
	}
	return s.err == nil
}

// spell returns a statement's rows and the values of its columns, or else its error, as a text.
func spell(t *testing.T, sql string, lax bool, steps int) (string, error) {
	t.Helper()
	statements, _, err := sqltree.Parse(sql)
	if err != nil {
		t.Fatalf("%.200s: %v", sql, err)
	}
	s := &speller{steps: steps}
	s.names = Resolver[string, string]{Reader: s, Lax: lax}
	rows, result := s.Select(statements[0].GetStmt(), nil)
	if s.err != nil {
		return s.err.Error(), s.err
	}
	return rows + ": " + strings.Join(Values(result), " "), nil
}

const plenty = 1 << 20

func expect(t *testing.T, sql string, lax bool, want string) {
	t.Helper()
	if got, _ := spell(t, sql, lax, plenty); got != want {
		t.Errorf("%.200s, lax %v:\n got %s\nwant %s", sql, lax, got, want)
	}
}

func TestNames(t *testing.T) {
	for _, c := range [][2]string{
		{`SELECT id, A.X, "Id", a, a.* FROM a`, "a: 1.Id 1.x 1.Id [1.Id 1.x] 1.Id 1.x"},
		{`SELECT v, "V" FROM twins`, "twins: 1.v 1.V"},
		{"SELECT k, z.x FROM a z (k) TABLESAMPLE SYSTEM (1)", "a: 1.Id 1.x"},
		{"SELECT p.a.x, db.q.a.x FROM p.a, q.a", "(a INNER a []): 1.x 2.x"},
		{"SELECT (SELECT id + x + a.id FROM b) FROM a", "a: 2.id=1.x=1.Id"},
		{"SELECT abs, k FROM (SELECT abs(x), id AS k FROM a) d", "a: 1.x 1.Id"},
		{"SELECT k FROM a, b JOIN LATERAL (SELECT x + y AS k) l ON k = y", "(a INNER (b INNER  [1.x=2.y=2.y]) []): 1.x=2.y"},
		{"SELECT * FROM a, LATERAL (SELECT FROM a, b JOIN twins ON a.x = y) l", "(a INNER (a INNER (b INNER twins [1.x=3.y]) []) []): 1.Id 1.x"},

		{"SELECT * FROM a NATURAL JOIN b", "(a INNER b [1.Id=2.id]): 1.Id 1.x 2.y"},
		{"SELECT *, b.id FROM a LEFT JOIN b USING (id)", "(a LEFT b [1.Id=2.id]): 1.Id 1.x 2.y? 2.id?"},
		{"SELECT * FROM a RIGHT JOIN b USING (id)", "(a RIGHT b [1.Id=2.id]): 2.id 1.x? 2.y"},
		{"SELECT u.*, a.id FROM a FULL JOIN b USING (id) AS u", "(a FULL b [1.Id=2.id]): 1.Id?|2.id? 1.Id?"},
		{"SELECT j.k, j.y FROM (a JOIN b ON x = y) j (k)", "(a INNER b [1.x=2.y]): 1.Id 2.y"},

		{"WITH a (k) AS (SELECT x FROM a) SELECT a.k, z.k FROM a, a z", "(a INNER a []): 1.x 2.x"},
		{"WITH a AS (TABLE b) SELECT x FROM public.a", "a unused a: 1.x"},
		{"WITH u AS (TABLE a), v AS (TABLE u), w AS (TABLE b) TABLE v", "a unused w: 1.Id 1.x"},

		{"SELECT x AS id, x AS k FROM a GROUP BY id, k, 1, a.x", "a group expression group 1.x group 1.x group expression: 1.x 1.x"},
		{"SELECT x AS id, x AS id FROM a ORDER BY id, x", "a order 1.x order expression: 1.x 1.x"},

		{`SELECT "X" FROM a`, `unknown column "X"`},
		{"SELECT a.x FROM a z", `unknown table or alias "a"`},
		{"SELECT x FROM (SELECT id FROM a) d", `unknown column "x"`},
		{"SELECT 1 FROM a, (SELECT x) d", `unknown column "x"`},
		{"SELECT 1 FROM a, b JOIN twins ON x = y", `unknown column "x"`},
		{"SELECT 1 FROM a JOIN b USING (x)", `unknown column "x"`},
		{"SELECT id FROM b, b z", `column "id" is ambiguous`},
		{"SELECT a.x FROM p.a, q.a", `table or alias "a" is ambiguous`},
		{"SELECT * FROM a JOIN f() ON true, b", "a function"},
	} {
		expect(t, c[0], false, c[1])
		expect(t, c[0], true, c[1])
	}
}

func TestLax(t *testing.T) {
	var queries []string
	for i := range maxWithQueries + 1 {
		queries = append(queries, fmt.Sprintf("w%d AS (TABLE w%d)", i+1, i))
	}
	for _, c := range []struct{ sql, strict, lax string }{
		{"SELECT x FROM a z, b z", `table or alias "z" is in FROM twice; give each its own alias`, "(a INNER b []): 1.x"},
		{"SELECT b.y FROM a JOIN b USING (id) AS b", `table or alias "b" is in FROM twice; give each its own alias`, "(a INNER b [1.Id=2.id]): 2.y"},
		{"WITH w AS (TABLE a), w AS (TABLE b) TABLE w", `WITH query "w" is defined twice`, "b unused w: 1.id 1.y"},
		{"WITH " + strings.Join(queries, ", ") + " TABLE w1025", "more than 1024 queries in a WITH clause", "w0: "},
		{"SELECT l FROM a z (k, l, m)", "z has 2 columns, but 3 column aliases", "a: 1.x"},
		{"SELECT q.a.x FROM p.a", `unknown table or alias "q.a"`, "a: 1.x"},
		{"SELECT a.x FROM (a CROSS JOIN b) j", `unknown table or alias "a"`, "(a INNER b []): 1.x"},
		{"SELECT y FROM a, b JOIN twins ON a.x = y", `unknown table or alias "a"`, "(a INNER (b INNER twins [1.x=2.y]) []): 2.y"},
		{"SELECT x FROM a GROUP BY 2", "GROUP BY position 2 is not in the select list", "a group expression: 1.x"},
		{"SELECT x AS k, id AS k FROM a ORDER BY k", `ORDER BY "k" is ambiguous`, "a order expression: 1.x 1.Id"},
		{"SELECT x FROM (SELECT x::text, x FROM a) d", `column "x" is ambiguous`, "a: 1.x"},
	} {
		expect(t, c.sql, false, c.strict)
		expect(t, c.sql, true, c.lax)
	}
}

func TestNameErrorSaysWhatWasThere(t *testing.T) {
	for sql, want := range map[string]string{
		"SELECT z.y FROM a z":                " of z [Id x]",
		"SELECT (SELECT k FROM b) FROM a":    " [id y Id x]",
		"SELECT c.x FROM a, b z":             " [a z]",
		"SELECT 1 FROM a JOIN b USING (y)":   " on the left of USING [Id x]",
		"SELECT k FROM (SELECT 1, 2 AS l) d": " [l]",
	} {
		_, err := spell(t, sql, false, plenty)
		if e, ok := errors.AsType[*NameError](err); !ok || fmt.Sprint(e.Where, " ", e.Known) != want {
			t.Errorf("%s: got %#v, want %q", sql, err, want)
		}
	}
}

// Each level reads the one before twice, so without the Reader's limit this would not end.
func TestWorkIsCounted(t *testing.T) {
	sql := strings.Repeat("WITH w AS (", 60) + "TABLE a" + strings.Repeat(") SELECT FROM w, w z", 60)
	if _, err := spell(t, sql, false, 1000); !errors.Is(err, errSpent) {
		t.Errorf("got %v, want %v", err, errSpent)
	}
}
