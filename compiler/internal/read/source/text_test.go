package source

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/glue-cardest/glue/compiler/internal/read/delimited"
	"github.com/glue-cardest/glue/schema"
)

const clean = "id,full_name,price,sold,paid\n1200,Café,1234.5,2020-03-04,true\n2,,-0.25,2021-12-25,\n"

var (
	cleanColumns = []schema.Column{
		{Name: "id", Type: schema.Integer}, {Name: "full_name", Type: schema.Text}, {Name: "price", Type: schema.Decimal},
		{Name: "sold", Type: schema.Date}, {Name: "paid", Type: schema.Boolean},
	}
	cleanRows = []string{"1200 <Café> 1234.5 2020-03-04 true", "2 NULL -0.25 2021-12-25 NULL"}
)

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

func encode(e encoding.Encoding, text string) string {
	encoded, _ := e.NewEncoder().String(text) // the test fails on an empty file
	return encoded
}

func compress(tb testing.TB, ending, text string) string {
	tb.Helper()
	var packed bytes.Buffer
	var w io.WriteCloser = gzip.NewWriter(&packed)
	if ending == "zst" {
		w, _ = zstd.NewWriter(&packed) // fails only on options
	}
	_, err := io.WriteString(w, text)
	if err := errors.Join(err, w.Close()); err != nil {
		tb.Fatal("cannot compress", err)
	}
	return packed.String()
}

// variants are the clean file as people save it.
func variants(tb testing.TB) map[string]string {
	_, rows, _ := strings.Cut(clean, "\n")
	return map[string]string{
		"clean":           clean,
		"mark":            "\ufeff" + clean,
		"UTF-16":          encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), edit(",", "\t", "\n", "\r\n")),
		"unmarked UTF-16": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Windows-1252":    encode(charmap.Windows1252, edit("1200", "1\u00a0200")),
		"CR":              edit("\n", "\r"),
		"blank rows":      "\n" + edit("\n", "\n \n\n"),
		"title":           "Sales of 5\" disks\nMade by,me\n\n" + clean,
		"padded title":    "Sales,,,,\n,,,,\n" + clean,
		"sep":             "sep=:\r\n" + edit(",", ":"),
		"decimal commas":  edit(",", ";", "1234.5", "1.234,5", "1200", "1.200", ".25", ",25"),
		"thousands":       edit("1234.5", `"1,234.50"`, "1200", `"1,200"`, "-0.25", "(0.25)"),
		"numbers":         edit("1234.5", "1.2345e3", "1200", " 1200.0 ", "-0.25", "\u22120.25"),
		"day first":       edit("2020-03-04", "04.03.2020", "2021-12-25", "25.12.2021"),
		"month first":     edit("2020-03-04", "3/4/2020", "2021-12-25", "12/25/2021"),
		"month names":     edit("2020-03-04", "4-Mar-2020", "2021-12-25", `"December 25, 2021"`, "true", "TRUE"),
		"NULL":            edit("2,,", "2,NULL,", ",\n", ",\\N\n"),
		"header":          " Paid,Full Name,ID ,other,SOLD,price\nyes,Café,1200,x,2020-03-04,1234.5\nNA,,2,y,2021/12/25,-.25",
		"no header":       rows,
		"tbl":             strings.NewReplacer(",", "|", "\n", "|\n").Replace(rows),
		"trailing":        edit("\n", ",\n"),
		"padding":         edit(",", ", "),
		"all quoted":      strings.TrimSuffix(`"`+edit(",", `","`, "\n", "\"\n\""), `"`),
		"COPY":            "1200\tCaf\\303\\xa9\t1234.5\t2020-03-04\tt\n2\t\\N\t-0.25\t2021-12-25\t\\N\n\\.\n",
		"gzip":            compress(tb, "gz", clean[:40]) + compress(tb, "gz", clean[40:]),
		"zstd":            compress(tb, "zst", clean),
	}
}

func TestVariantsGiveTheCleanRows(t *testing.T) {
	for name, text := range variants(t) {
		for _, size := range chunkSizes {
			o := inChunks(size)
			if name == "COPY" {
				o.Quoting = delimited.Backslashes // COPY reads such escapes, but never writes them
			}
			if got, err := scanRows(t.Context(), t, "items.csv", text, cleanColumns, o); err != nil || !slices.Equal(got, cleanRows) {
				t.Errorf("%s in chunks of %d: got %q, %v", name, size, got, err)
			}
		}
	}
}

func TestVariantsGiveTheCleanTypes(t *testing.T) {
	for name, text := range variants(t) {
		if name == "header" { // which has other columns
			continue
		}
		s, err := openFile(t, "items.csv", text, Options{}).Describe(t.Context())
		if err != nil || !slices.EqualFunc(s.Tables[0].Columns, cleanColumns, func(got, want schema.Column) bool {
			return got.Type == want.Type && (got.Name == want.Name || slices.Contains([]string{"no header", "tbl", "COPY"}, name))
		}) {
			t.Errorf("%s: got %v, %v", name, s, err)
		}
	}
}

func TestTypesKeepWhatANumberWouldLose(t *testing.T) {
	for values, want := range map[string]schema.Type{
		"007\n12": schema.Text, "1\n99999999999999999999": schema.Text, "0x1F": schema.Text, "1.2.10": schema.Text,
		"NA\n\n": schema.Text, "F\nT": schema.Text, strings.Repeat("1\n", 100_000) + "x": schema.Text,
		"1\n2.00": schema.Decimal, "1\nNaN\n-Infinity": schema.Decimal, "9007199254740993\nNA": schema.Integer,
		"2020-01-01\n2020-01-01T10:00:00Z": schema.Timestamp,
	} {
		s, err := openFile(t, "items.csv", "a\n"+values, Options{}).Describe(t.Context())
		if err != nil || s.Tables[0].Columns[0].Type != want {
			t.Errorf("%.30q: got %v, %v; want %v", values, s, err, want)
		}
	}
}

func TestTabsAndQuoting(t *testing.T) {
	plain := strings.Repeat("1\tx\n", 100_000) // so that the sign comes after the first chunk
	for last, want := range map[string]string{
		"2\t\"a\tb\n\"\"c\"\"\"\n":      "2 <a\tb\n\"c\">",
		"2\t\"a\\tb\\\\\\n\n":           "2 <\"a\tb\\\n>",
		"2\t\n0\t\\N\n":                 "2 <>",
		"2\t5\" disk\n":                 `2 <5" disk>`,
		"2\tC:\\new\\Folder\n":          `2 <C:\new\Folder>`,
		"2\t\"say \"\"\\n\"\"\"\n":      `2 <say "\n">`,
		"2\t\"Quoted\" start\n0\t\\N\n": `2 <"Quoted" start>`,
	} {
		got, err := scanRows(t.Context(), t, "items.tsv", plain+last, idAndName, Options{})
		if err != nil || got[len(got)-1] != want {
			t.Errorf("%q: got %q, %v; want %q", last, got[max(0, len(got)-1):], err, want)
		}
	}
}

func TestAmbiguityNamesTheFlagThatSettlesIt(t *testing.T) {
	for _, c := range []struct {
		t          schema.Type
		text, flag string
		o          Options
		want       string
	}{
		{schema.Date, "03/04/2020", "--date-order", Options{DateOrder: "dmy"}, "2020-04-03"},
		{schema.Timestamp, "1/31/24 12:05 AM", "--date-order", Options{DateOrder: "mdy"}, "2024-01-31 00:05:00"},
		{schema.Decimal, "1.234", "--decimal-mark", Options{DecimalMark: ","}, "1234"},
		{schema.Decimal, "1,234", "--decimal-mark", Options{DecimalMark: ","}, "1.234"},
		{schema.Integer, "1,000", "--decimal-mark", Options{DecimalMark: "."}, "1000"},
		{schema.Text, "\xcf\xe8\xef\xee", "--encoding", Options{Options: delimited.Options{Encoding: "cp1251"}}, "<Пипо>"},
		{schema.Text, `5" disk`, "--quoting", Options{Options: delimited.Options{Quoting: "none"}}, `<5" disk>`},
		{schema.Integer, "?", "not a valid", Options{Nulls: []string{"?"}}, "NULL"},
	} {
		text, columns := "b;a\nx;"+c.text, []schema.Column{{Name: "a", Type: c.t}}
		_, err := scanRows(t.Context(), t, "items.csv", text, columns, Options{})
		if err == nil || !strings.Contains(err.Error(), `items.csv:2: column 2 ("a")`) || !strings.Contains(err.Error(), c.flag) {
			t.Errorf("%q: got %v, want an error that names %s", c.text, err, c.flag)
		}
		if got, err := scanRows(t.Context(), t, "items.csv", text, columns, c.o); err != nil || !slices.Equal(got, []string{c.want}) {
			t.Errorf("%q: got %q, %v; want %s", c.text, got, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	packed := compress(t, "gz", clean)
	for want, text := range map[string]string{
		"where the order is dmy":      edit("2020-03-04", "25/03/2020", "2021-12-25", "12/25/2021"),
		`the decimal mark is "."`:     edit("-0.25", `"0,25"`),
		`"1.200" is not a valid`:      edit("1200", "1.200"),
		`"1.23457E+11" is not a`:      edit("1200", "1.23457E+11"),
		"serial number":               edit("2020-03-04", "43894"),
		"cut short":                   packed[:len(packed)-9],
		"inflates to more than":       compress(t, "zst", clean+strings.Repeat(strings.Repeat(" ", 1<<20)+"\n", 40)),
		"value is longer than 16 MiB": edit("Café", strings.Repeat("x", maxTextSize+1)),
		"row is longer than 64 MiB":   clean + `"` + strings.Repeat("x", 64<<20),
		"more than 4096 fields":       clean + strings.Repeat(",", 5000),
		"Excel workbook":              "PK\x03\x04",
	} {
		if _, err := scanRows(t.Context(), t, "items.csv", text, cleanColumns, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.200v, want %s", err, want)
		}
	}
}

// FuzzText checks that no file causes a panic, and that where a file is cut into
// chunks changes neither its rows nor whether it is refused.
func FuzzText(f *testing.F) {
	for _, text := range variants(f) {
		f.Add(text, uint8(7))
	}
	f.Fuzz(func(t *testing.T, text string, size uint8) {
		tables := [][]schema.Column{cleanColumns, idAndName}
		if s, err := openFile(t, "items.csv", text, Options{}).Describe(t.Context()); err == nil {
			tables = append(tables, s.Tables[0].Columns)
		}
		for _, columns := range tables {
			whole, wholeErr := scanRows(t.Context(), t, "items.csv", text, columns, Options{})
			cut, cutErr := scanRows(t.Context(), t, "items.csv", text, columns, inChunks(int(size)))
			if (wholeErr == nil) != (cutErr == nil) || wholeErr == nil && !slices.Equal(whole, cut) {
				t.Errorf("whole: %q, %v; in chunks: %q, %v", whole, wholeErr, cut, cutErr)
			}
		}
	})
}

func BenchmarkScanCSV(b *testing.B) {
	header, rows, _ := strings.Cut(clean, "\n")
	text := header + "\n" + strings.Repeat(rows, 500_000)
	folder := openFile(b, "items.csv", text, Options{})
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if err := folder.Scan(b.Context(), &schema.Table{Name: "items", Columns: cleanColumns}, func(*Batch) error { return nil }); err != nil {
			b.Fatal(err)
		}
	}
}
