package delimited

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

var idAndName = &Expected{Names: []string{"id", "name"}, Width: 2}

// read returns a file's names, rows and notes, or its error, on one line. A field that was quoted is in <>.
func read(t *testing.T, content string, table *Expected, o Options) string {
	t.Helper()
	dir := t.TempDir() + string(filepath.Separator)
	if err := os.WriteFile(dir+"f", []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := Sniff(t.Context(), dir+"f", table, o)
	if err != nil {
		return strings.TrimPrefix(err.Error(), dir)
	}
	lines := []string{strings.Join(f.Names, "|")}
	err = f.Scan(t.Context(), 1, func() func(*Rows) error {
		return func(rows *Rows) error {
			for rows.Next() {
				line, err := spell(f, rows)
				if err != nil {
					return err
				}
				lines = append(lines, line)
			}
			return nil
		}
	})
	if err != nil {
		return strings.TrimPrefix(err.Error(), dir)
	}
	return strings.ReplaceAll(strings.Join(append(lines, f.Notes()...), "; "), dir, "")
}

func spell(f *File, rows *Rows) (string, error) {
	var texts []string
	for i, field := range rows.Fields {
		text, err := f.Text(field.Text)
		if err != nil {
			return "", rows.ErrorAt(i, err)
		}
		if field.Quoted {
			text = "<" + text + ">"
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "|"), nil
}

// Each file is read whole, and then cut into chunks of a few bytes.
func TestFormsAreDetected(t *testing.T) {
	const plain = "id|name; 1|a; 2|b"
	for name, c := range map[string]struct{ content, want string }{
		"commas":                {"id,name\n1,a\n2,b", plain},
		"CRLF and a blank line": {"id;name\r\n1;a\r\n\r\n2;b\r\n", plain},
		"CR and tabs":           {"id\tname\r1\ta\r2\tb\r", plain},
		"padding":               {"id | name\n1  | a\n2  | b\n", plain},
		"a delimiter at ends":   {"id|name|\n1|a|\n2|b|\n", plain},
		"Excel's first line":    {"sep=:\nid:name\n1:a\n2:b\n", plain},
		"a title":               {"The \"best\" ones\n\nid,name\n1,a\n2,b\n", plain + "; f: 1 line(s) above the table are skipped"},
		"no header":             {"1,a\n2,b\n", "column1|column2; 1|a; 2|b"},
		"decimal commas":        {"id;name\n1;1,5\n2;2,5\n", "id|name; 1|1,5; 2|2,5"},
		"quotes":                {"id,name\n1,\"a,\"\"b\"\"\r\nc\"\n2,\"\"\n3,\n", "id|name; 1|<a,\"b\"\r\nc>; 2|<>; 3|"},
		"stray quotes":          {"id\tname\n1\t5\" disk\n", "id|name; 1|5\" disk"},
		"COPY":                  {"1\ta\\tb\\\\\n2\t\\N\n\\.\n", "column1|column2; 1|<a\tb\\>; 2|\\N"},
		"a path, not COPY":      {"id\tname\n1\tC:\\new\\old\n", `id|name; 1|C:\new\old`},
		"a byte-order mark":     {"\xef\xbb\xbfid,name\n1,é\n", "id|name; 1|é"},
		"UTF-16 without a mark": {"1\x00,\x00\xe9\x00\n\x00", "column1|column2; 1|é"},
		"Western bytes": {
			"id,name\n1,caf\xe9\n", "id|name; 1|café; f: bytes that are not UTF-8 are read as Windows-1252; if that is wrong, pass --encoding",
		},
		"nothing": {"", ""},
	} {
		for _, table := range []*Expected{nil, idAndName} {
			for _, size := range []int{0, 1, 2, 3, 5} {
				if got := read(t, c.content, table, Options{ChunkSize: size}); got != c.want {
					t.Errorf("%s, for table %v in chunks of %d: got %q, want %q", name, table, size, got, c.want)
				}
			}
		}
	}
}

func TestOptionsOverrideDetection(t *testing.T) {
	for _, c := range []struct {
		o             Options
		content, want string
	}{
		{Options{Delimiter: ";"}, "a,b;c,d\n", "a,b|c,d"},
		{Options{Header: new(false)}, "a,b\n1,2\n", "column1|column2; a|b; 1|2"},
		{Options{Header: new(true)}, "1,2\n3,4\n", "1|2; 3|4"},
		{Options{Quoting: Bare}, "a,b\n\"1,2\"\n", `a|b; "1|2"`},
		{Options{Quoting: Backslashes}, "a,b\n\\101\\x42\\,\\q,2\n", "a|b; <AB,q>|2"},
		{Options{Encoding: "windows-1251"}, "a,b\n1,\xe4\xe0\n", "a|b; 1|да"},
	} {
		if got := read(t, c.content, nil, c.o); got != c.want || c.o.Check() != nil {
			t.Errorf("%q: got %q, want %q; %v", c.content, got, c.want, c.o.Check())
		}
	}
	for _, o := range []Options{{Delimiter: "ab"}, {Delimiter: `"`}, {Quoting: "single"}, {Encoding: "morse"}} {
		if o.Check() == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
}

func TestErrorsNameTheirPlace(t *testing.T) {
	for content, want := range map[string]string{
		"id,name\n1,\"a\nb\"\n2\n":          `f:4: column 2 ("name"): the row has 1 fields, but should have 2`,
		"id,name\r\n1,a\r\n2,b,c\r\n":       `f:3: column 3: the row has 3 fields, but should have 2`,
		"id,name\n1,a\n2,\"b\n":             `f:3: column 2 ("name"): the quote is never closed`,
		"id,name\n1\"1,a\n":                 `f:2: column 1 ("id"): a quote in the middle of a field`,
		"id,name\n1,\xec\xee\xf1\xea\xe2\n": `f:2: column 2 ("name"): "\xec\xee\xf1\xea\xe2" is not valid UTF-8`,
		"id,title\n1,a\n":                   `f: the header "id,title" has no column "name"`,
		"1,2,3\n":                           "f: no header names the table's columns, and the first row has 3 fields where the table has 2",
		"PK\x03\x04":                        "f: it is a ZIP archive",
	} {
		for _, size := range []int{0, 1, 4} {
			if got := read(t, content, idAndName, Options{ChunkSize: size}); !strings.HasPrefix(got, want) {
				t.Errorf("%q in chunks of %d: got %q, want %q", content, size, got, want)
			}
		}
	}
}

func TestCompression(t *testing.T) {
	var gz, zst bytes.Buffer
	z, err := zstd.NewWriter(&zst)
	if err != nil {
		t.Fatal(err)
	}
	for file, w := range map[*bytes.Buffer]io.WriteCloser{&gz: gzip.NewWriter(&gz), &zst: z} {
		_, err := io.WriteString(w, "id,name\n1,a\n")
		if err := errors.Join(err, w.Close()); err != nil {
			t.Fatal(err)
		}
		if got := read(t, file.String(), nil, Options{}); got != "id|name; 1|a" {
			t.Errorf("% x: got %q", file.Bytes()[:2], got)
		}
		if got := read(t, file.String()[:file.Len()-2], nil, Options{}); !strings.Contains(got, "cut short") {
			t.Errorf("% x, without its end: got %q", file.Bytes()[:2], got)
		}
	}
}

func TestIndexPrefersTheNearestSpelling(t *testing.T) {
	index := NewIndex([]string{"id", "ID", "First Name", "first_name", "cafe\u0301"})
	for name, want := range map[string][]int{
		"ID": {1}, "Id": {0, 1}, "first name": {2}, "first-name": {2, 3}, "café": {4}, "name": nil,
	} {
		if got := index.Find(name); !slices.Equal(got, want) {
			t.Errorf("%q: got %v, want %v", name, got, want)
		}
	}
}
