package sqlfile

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func TestSplit(t *testing.T) {
	for text, want := range map[string][]string{
		" ;; -- nothing\n/* at all */":                          nil,
		"\ufeff-- a;\r\nSELECT 1\r\n, 2;\r\n\r\nSELECT 3 -- b":  {"2 SELECT 1\r\n, 2", "5 SELECT 3"},
		`SELECT ';''', ";", E'\';', '\'; SELECT 2`:              {`1 SELECT ';''', ";", E'\';', '\'`, "1 SELECT 2"},
		"SELECT $a$;$$;$a$, $1, b$c$; SELECT $$;$$":             {"1 SELECT $a$;$$;$a$, $1, b$c$", "1 SELECT $$;$$"},
		"/* a /* ; */ ; */\nSELECT /*;*/ 1; /* open":            {"2 SELECT /*;*/ 1", "2 /* open"},
		"5||SELECT 1;\n0||SELECT 2\r\n1e3 || SELECT\n 3\n4||":   {"1 5: SELECT 1", "2 0: SELECT 2", "3 1000: SELECT\n 3", "5 4: "},
		"1||SELECT 'open\n2||SELECT (\n3||SELECT 3":             {"1 1: SELECT 'open", "2 2: SELECT (", "3 3: SELECT 3"},
		"SELECT\n1||'a'\n7||SELECT 2":                           {"1 SELECT\n1||'a'", "3 7: SELECT 2"},
		"SELECT 1\nselect 2\noops\nWITH a AS (SELECT 1) SELECT": {"1 SELECT 1", "2 select 2\noops", "4 WITH a AS (SELECT 1) SELECT"},
		"SELECT 1 UNION ALL\nSELECT 2\nEXCEPT\nSELECT 3":        {"1 SELECT 1 UNION ALL\nSELECT 2\nEXCEPT\nSELECT 3"},
		"WITH a AS (\nSELECT 1)\nSELECT 2\nSELECT 3":            {"1 WITH a AS (\nSELECT 1)\nSELECT 2", "4 SELECT 3"},
		"INSERT INTO t\nSELECT 1\nDELETE FROM t\nSELECT 2":      {"1 INSERT INTO t\nSELECT 1\nDELETE FROM t", "4 SELECT 2"},
		"SELECT * FROM f()\nWITH ORDINALITY AS t":               {"1 SELECT * FROM f()\nWITH ORDINALITY AS t"},
	} {
		var got []string
		for _, s := range Split(text) {
			if s.HasCount {
				s.SQL = fmt.Sprintf("%v: %s", s.Count, s.SQL)
			}
			got = append(got, fmt.Sprintf("%d %s", s.Line, s.SQL))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%q (-want +got):\n%s", text, diff)
		}
	}
}

func TestSplitLosesNoWords(t *testing.T) {
	pieces := []string{"x", "SELECT", "WITH", " ", "\n", ";", "'", "E'", `\`, `"`, "$", "(", ")", "1||", "/*"}
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOf(rapid.SampledFrom(pieces)).Draw(t, "pieces"), "")
		kept := 0
		for _, s := range Split(text) {
			kept += strings.Count(s.SQL, "x")
		}
		if want := strings.Count(text, "x"); kept != want {
			t.Fatalf("%q: kept %d of %d words", text, kept, want)
		}
	})
}

func TestCheckPassesWideStatements(t *testing.T) {
	for _, sql := range []string{
		"SELECT 1 WHERE a IN (" + strings.Repeat("-1::int, ", 100_000) + "1)",
		"SELECT 1 WHERE " + strings.Repeat("(a >= 1) AND b BETWEEN 1 AND 2 OR NOT c AND ", 5000) + "true",
		"SELECT CASE " + strings.Repeat("WHEN a = 1 THEN -2 ", 5000) + "END",
		"SELECT '\ufffd" + strings.Repeat("(+", 5000) + "'",
		strings.Repeat("SELECT 1 UNION SELECT 1+1;", 5000),
	} {
		if err := Check(sql); err != nil {
			t.Errorf("%.50s: %v", sql, err)
		}
	}
}

func TestCheckRefuses(t *testing.T) {
	causes := map[string]string{"\x00": "NUL", "'\xff'": "UTF-8"}
	for _, link := range []string{
		"(", "ARRAY[", "+1", "::int", " NOT", " IS NULL", ` COLLATE "C"`, " CASE WHEN a AND b THEN",
		" UNION SELECT 1, 2", " JOIN t ON a AND b", " BETWEEN 1 AND 2 IS TRUE", "+t.or",
	} {
		causes[strings.Repeat(link, maxDepth+1)] = "deep"
	}
	causes[strings.Repeat("(", 40)+"1"+strings.Repeat(strings.Repeat("+1", 40)+")", 40)] = "deep"
	for sql, cause := range causes {
		var refusal *Error
		err := Check("SELECT\n" + sql)
		if !errors.As(err, &refusal) || refusal.Line != 2 || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.50q: got %#v, want %q on line 2", sql, err, cause)
		}
	}
}

func TestPlainSQL(t *testing.T) {
	for script, want := range map[string]string{
		"\\restrict it's\r\nSELECT 1;\n\\connect a":                       "\r\nSELECT 1;\n",
		"SELECT '\n\\a', $$\n\\b$$; -- \\c":                               "SELECT '\n\\a', $$\n\\b$$; -- \\c",
		"COPY t (a) FROM stdin;\nit's\t\\N\n\\\\.\n\\.\nSELECT stdin;\n1": "COPY t (a) FROM stdin;\n\n\n\nSELECT stdin;\n1",
	} {
		if got := PlainSQL(script); got != want {
			t.Errorf("%q: got %q, want %q", script, got, want)
		}
	}
}
