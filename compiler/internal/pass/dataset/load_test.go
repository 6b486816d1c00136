package dataset

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

var testSchema = &schema.Schema{Tables: []schema.Table{{Name: "t", Columns: []schema.Column{
	{Name: "n", Type: schema.Integer}, {Name: "s", Type: schema.Text}, {Name: "d", Type: schema.Decimal},
}}}}

func writeRows(tb testing.TB, rows []string) source.Source {
	tb.Helper()
	dir := tb.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "t.csv"), []byte("n,s,d\n"+strings.Join(rows, "\n")), 0o600); err != nil {
		tb.Fatal(err)
	}
	src, err := source.Open(tb.Context(), dir, source.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return src
}

func load(tb testing.TB, src source.Source) *Table {
	tb.Helper()
	db, err := Load(tb.Context(), src, testSchema)
	if err != nil {
		tb.Fatal(err)
	}
	return db.Tables[0]
}

// randomRows returns n rows with NULLs, repeats and texts that share a prefix.
func randomRows(n int) []string {
	r := rand.New(rand.NewPCG(1, 2))
	rows := make([]string, n)
	for i := range rows {
		fields := []string{fmt.Sprint(r.Int64()>>r.IntN(64) - 9), fmt.Sprintf("%*d", r.IntN(14), r.IntN(500)), fmt.Sprint(float64(r.IntN(9)-4) / 4)}
		fields[r.IntN(3)] = ""
		rows[i] = strings.Join(fields, ",")
	}
	return rows
}

func decode(t *Table) []string {
	rows := make([]string, t.Rows)
	for row := range rows {
		fields := make([]string, len(t.Columns))
		for i, c := range t.Columns {
			if code := int(c.Codes[row]); code > 0 && c.Type == schema.Text {
				fields[i] = string(c.Text(code - 1))
			} else if code > 0 {
				fields[i] = value.Format(c.Type, c.Keys[code-1])
			}
		}
		rows[row] = strings.Join(fields, ",")
	}
	return rows
}

func TestLoadKeepsEveryRowInOrderedCodes(t *testing.T) {
	for _, rows := range [][]string{nil, {",,", ",,"}, randomRows(30_000)} {
		table := load(t, writeRows(t, rows))
		if !slices.Equal(slices.Sorted(slices.Values(decode(table))), slices.Sorted(slices.Values(rows))) {
			t.Errorf("%d rows decode to other rows", len(rows))
		}
		for _, c := range table.Columns {
			for i := 1; i < c.Len(); i++ {
				if c.Type == schema.Text && string(c.Text(i-1)) >= string(c.Text(i)) || c.Type != schema.Text && c.Keys[i-1] >= c.Keys[i] {
					t.Fatalf("%v: value %d is out of order", c.Type, i)
				}
			}
		}
	}
}

func TestLoadIgnoresRowOrderAndCores(t *testing.T) {
	rows := randomRows(30_000)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := load(t, writeRows(t, rows))
	runtime.GOMAXPROCS(5)
	slices.Reverse(rows)
	if !reflect.DeepEqual(load(t, writeRows(t, rows)), want) {
		t.Error("the tables differ")
	}
}

func TestFingerprintsTellTablesApart(t *testing.T) {
	seen := map[uint64]string{}
	for _, rows := range []string{"", ",,", "0,,", `,"",`, ",,0", "1,a,\n2,b,", "1,b,\n2,a,", "1,a,", "1,a,\n1,a,\n1,a,"} {
		sum := load(t, writeRows(t, []string{rows})).Fingerprint
		if other, ok := seen[sum]; ok {
			t.Errorf("%q and %q have one fingerprint", rows, other)
		}
		seen[sum] = rows
	}
}

func TestPrefixSamplesRepeatedRows(t *testing.T) {
	rows := slices.Repeat([]string{"1,a,", "2,b,", "2,b,", "2,b,"}, 2500)
	prefix := strings.Join(decode(load(t, writeRows(t, rows)))[:1000], "\n")
	// The count has mean 250 and a standard deviation of 13.
	if n := strings.Count(prefix, "a"); n < 200 || n > 300 {
		t.Errorf("a quarter of the rows make up %d of the first 1000", n)
	}
}

func TestRowOrderBreaksCollisionsByValue(t *testing.T) {
	var orders [2][]uint32
	for i, codes := range [][]uint32{{1, 2, 3}, {3, 1, 2}} {
		for _, e := range rowOrder([]uint64{7, 7, 7}, []*Column{{Codes: codes}}) {
			orders[i] = append(orders[i], codes[e.index])
		}
	}
	if !slices.Equal(orders[0], orders[1]) {
		t.Errorf("got %v", orders)
	}
}

func TestTooManyRows(t *testing.T) {
	b := newTableBuilder(&schema.Table{Name: "t"})
	b.rows.Store(maxRows)
	if err := b.add(&source.Batch{Rows: 1}); err == nil || !strings.Contains(err.Error(), "more than 2147483647 rows") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkLoad(b *testing.B) {
	src := writeRows(b, randomRows(200_000))
	for b.Loop() {
		load(b, src)
	}
}
