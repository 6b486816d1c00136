package source

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

var (
	idAndName = []schema.Column{{Name: "Id", Type: schema.Integer}, {Name: "Name", Type: schema.Text}}
	// chunkSizes cut the tests' files at many places, and at none.
	chunkSizes = []int{1, 2, 3, 7, 16, 0}
)

func inChunks(size int) (o Options) {
	o.ChunkSize = size
	return o
}

// openFile opens a folder with one file.
func openFile(tb testing.TB, file, text string, o Options) *Folder {
	tb.Helper()
	dir := tb.TempDir()
	if err := os.WriteFile(filepath.Join(dir, file), []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
	folder, err := Open(tb.Context(), dir, o)
	if err != nil {
		tb.Fatal(err)
	}
	return folder
}

// scanRows returns the rows of table Items from a folder with one file, sorted.
func scanRows(ctx context.Context, t *testing.T, file, text string, columns []schema.Column, o Options) ([]string, error) {
	t.Helper()
	src := openFile(t, file, text, o)
	var mu sync.Mutex
	var rows []string
	err := src.Scan(ctx, &schema.Table{Name: "Items", Columns: columns}, func(b *Batch) error {
		mu.Lock()
		defer mu.Unlock()
		for row := range b.Rows {
			rows = append(rows, formatRow(b, columns, row))
		}
		return nil
	})
	slices.Sort(rows)
	return rows, errors.Join(err, src.Close())
}

func formatRow(b *Batch, columns []schema.Column, row int) string {
	fields := make([]string, len(columns))
	for i, v := range b.Columns {
		switch {
		case v.Null[row]:
			fields[i] = "NULL"
		case columns[i].Type == schema.Text:
			fields[i] = fmt.Sprintf("<%s>", v.Text(row))
		default:
			fields[i] = value.Format(columns[i].Type, v.Keys[row])
		}
	}
	return strings.Join(fields, " ")
}

func TestScan(t *testing.T) {
	for _, c := range []struct {
		text    string
		columns []schema.Column
		want    []string
	}{
		{"", idAndName, nil},
		{"id,name", idAndName, nil},
		{"id,name\n1,\n2,\"\"\n\n\"\", a \n\"3\",é", idAndName, []string{"1 NULL", "2 <>", "3 <é>", "NULL < a >"}},
		{"\ufeff\"NAME\",other,ID\r\n\"a,\r\n\"\"b\"\"\n\",x,1\r\nc,,\r\n", idAndName, []string{"1 <a,\r\n\"b\"\n>", "NULL <c>"}},
		{"id\n1\n\n2\n", idAndName[:1], []string{"1", "2", "NULL"}},
		{"id,name\n1,NULL\n2,\"NULL\"\n3,\n", idAndName, []string{"1 NULL", "2 <NULL>", "3 NULL"}},
		{"id,name\n1,NULL\n2,\"\"\n3,\n", idAndName, []string{"1 <NULL>", "2 <>", "3 NULL"}},
		{"ID,Id\n1,2\n", idAndName[:1], []string{"2"}},
	} {
		for _, size := range chunkSizes {
			got, err := scanRows(t.Context(), t, "items.CSV", c.text, c.columns, inChunks(size))
			if err != nil || !slices.Equal(got, c.want) {
				t.Errorf("%q in chunks of %d: got %q, %v; want %q", c.text, size, got, err, c.want)
			}
		}
	}
}

func TestScanReportsTheFirstBadRow(t *testing.T) {
	const good = "id,name\n1,\"a\nb\"\n"
	for text, want := range map[string]string{
		good + "x,a\ny,a\n":                  `4: column 1 ("id"): "x" is not a valid bigint`,
		good + "2\n":                         `4: column 2 ("name"): the row has 1 fields`,
		good + "2,a,b\n":                     `4: column 3: the row has 3 fields`,
		good + "2,\"a\n3,b\n":                `4: column 2 ("name"): the quote is never closed`,
		good + "2,5\" x\n3,b\n":              `4: column 2 ("name"): a quote in the middle`,
		good + "2,\xcf\xe8\xef\xee\n":        `4: column 2 ("name"): "\xcf\xe8\xef\xee" is not valid UTF-8; name the file's encoding with --encoding`,
		"name,id\n\"a\nb\",x\n":              `3: column 2 ("id")`,
		"id,name\r1,a\r\nx,b\r":              `3: column 1`,
		"Title\n\nid;name\n1;a\n2;a;\n3;b\n": `5: column 3: the row has 3 fields`,
		"key,label\n1,a\n":                   `1: column 1: "key" is not a valid bigint`,
		"id;title\n":                         ` the header "id,title" has no column "Name"`,
		"1,a,b\n":                            ` no header names the table's columns, and the first row has 3 fields`,
		"id,name,name\n":                     ` the file has column "Name" more than once`,
	} {
		for _, size := range chunkSizes {
			_, err := scanRows(t.Context(), t, "Items.csv", text, idAndName, inChunks(size))
			if err == nil || !strings.Contains(err.Error(), "Items.csv:"+want) {
				t.Errorf("%q in chunks of %d: got %v, want %s", text, size, err, want)
			}
		}
	}
}

func TestScanWithoutAFile(t *testing.T) {
	_, err := scanRows(t.Context(), t, "other.csv", "", idAndName, Options{})
	if err == nil || !strings.Contains(err.Error(), `no file "Items.csv"`) {
		t.Errorf("got %v", err)
	}
}

func TestScanStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if rows, err := scanRows(ctx, t, "Items.csv", "id,name\n1,a\n", idAndName, Options{}); rows != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %q, %v", rows, err)
	}
}
