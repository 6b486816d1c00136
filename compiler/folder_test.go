package compiler_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"

	"github.com/glue-cardest/glue/compiler"
)

const salesDDL = `CREATE TABLE shops (id bigint UNIQUE); CREATE TABLE sales (shop_id bigint REFERENCES shops (id),
	note text, price numeric, at timestamptz, tags int[], raw bytea, year int);`

type sale struct {
	Shop  int64     `parquet:"shop_id"`
	Note  *string   `parquet:"note,optional,dict"`
	Price int64     `parquet:"price,decimal(2:12)"`
	At    time.Time `parquet:"at,timestamp(millisecond)"`
	Tags  []int32   `parquet:"tags,list"`
	Raw   []byte    `parquet:"raw"`
}

func someSales() []sale {
	notes := []*string{nil, new(""), new("a,\t\"b\"\n\\ é"), new(" plain")}
	sales := make([]sale, 9000)
	for i := range sales {
		sales[i] = sale{1<<53 + int64(i*i%7), notes[i%4], int64(i%50*7 + 100), time.Unix(int64(i%90)*4000, 0).UTC(), []int32{1, 2}, []byte{0xff}}
	}
	return sales
}

func salesText(sales []sale, delimiter, null string, quote func(string) string) string {
	var text strings.Builder
	for _, s := range sales {
		note := null
		if s.Note != nil {
			note = quote(*s.Note)
		}
		fields := []string{fmt.Sprint(s.Shop), note, fmt.Sprintf("%d.%02d", s.Price/100, s.Price%100), s.At.Format(time.RFC3339), "{}", "ff", "1970"}
		text.WriteString(strings.Join(fields, delimiter) + "\n")
	}
	return text.String()
}

func salesParquet(t *testing.T, sales []sale) string {
	t.Helper()
	var file bytes.Buffer
	if err := parquet.Write(&file, sales, parquet.MaxRowsPerRowGroup(4000), parquet.PageBufferSize(1000), parquet.Compression(&parquet.Zstd)); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

// compileSales builds a folder of the files and the shops.
func compileSales(t *testing.T, files map[string]string, o compiler.Options) []byte {
	t.Helper()
	dir := t.TempDir()
	files["shops.csv"] = "id\n9007199254740992\n9007199254740993\n9007199254740994\n"
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	o.Leaf = compiler.HistogramLeaf
	result, err := compiler.Build(t.Context(), dir, o)
	if err != nil {
		t.Fatal(err)
	}
	return result.Artifact
}

func TestEveryFormatGivesTheSameArtifact(t *testing.T) {
	const header = "shop_id,note,price,at,tags,raw,year\n"
	sales := someSales()
	quote := func(s string) string { return `"` + strings.ReplaceAll(s, `"`, `""`) + `"` }
	csv := header + salesText(sales, ",", "", quote)
	var gz bytes.Buffer
	z := gzip.NewWriter(&gz)
	_, err := z.Write([]byte(csv))
	if err := errors.Join(err, z.Close()); err != nil {
		t.Fatal("cannot compress", err)
	}
	want := compileSales(t, map[string]string{"schema.sql": salesDDL, "sales.csv": csv}, compiler.Options{})
	for name, files := range map[string]map[string]string{
		"gzip": {"sales.csv.gz": gz.String()},
		"zstd": {"Sales.CSV.zst": string(zstd.EncodeTo(nil, []byte(csv)))},
		"TSV":  {"sales.tsv": strings.ReplaceAll(header, ",", "\t") + salesText(sales, "\t", "", quote)},
		"COPY": {"sales.tsv": salesText(sales, "\t", `\N`, strings.NewReplacer("\t", `\t`, "\n", `\n`, `\`, `\\`).Replace)},
		"parts": {
			"sales/year=1970/b.parquet": salesParquet(t, sales[:100]), "sales/year=1970/a.parquet": salesParquet(t, sales[100:8900]),
			"sales/rest.csv": header + salesText(sales[8900:], ",", "", quote), "sales/_SUCCESS": "",
		},
	} {
		files["schema.sql"] = salesDDL
		if !bytes.Equal(compileSales(t, files, compiler.Options{}), want) {
			t.Errorf("%s gives another artifact than CSV", name)
		}
	}
}

func TestInferredDDLGivesTheSameArtifact(t *testing.T) {
	files := map[string]string{"sales.parquet/year=1970/part.parquet": salesParquet(t, someSales())}
	var inferred string
	var warnings []string
	want := compileSales(t, files, compiler.Options{
		Inferred: func(ddl string) { inferred = ddl },
		Warn:     func(message string) { warnings = append(warnings, message) },
	})
	for _, part := range []string{"price double precision", "at timestamp", "year bigint", "FOREIGN KEY (shop_id) REFERENCES shops (id)"} {
		if !strings.Contains(inferred, part) {
			t.Errorf("no %q in\n%s", part, inferred)
		}
	}
	for _, note := range []string{`"tags" is left out: it holds nested`, `"raw" is left out: it holds binary`} {
		if !slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, note) }) {
			t.Errorf("no %q in %q", note, warnings)
		}
	}
	files["schema.sql"] = inferred
	if !bytes.Equal(compileSales(t, files, compiler.Options{}), want) {
		t.Error("the inferred DDL gives another artifact")
	}
}
