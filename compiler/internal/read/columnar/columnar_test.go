package columnar

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

func open(t *testing.T, content []byte) (*File, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "f.parquet")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return Open(path)
}

// oneColumn returns a file with three rows to a group, and one to a page.
func oneColumn(t *testing.T, node parquet.Node, values ...Value) *File {
	t.Helper()
	var content bytes.Buffer
	w := parquet.NewWriter(&content, parquet.NewSchema("t", parquet.Group{"a": node}), parquet.MaxRowsPerRowGroup(3), parquet.PageBufferSize(1))
	for _, v := range values {
		if _, err := w.WriteRows([]parquet.Row{{v.Level(0, 0, 0)}}); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	f, err := open(t, content.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() }) // nothing was written
	return f
}

func TestColumnsAreDescribed(t *testing.T) {
	type description struct {
		Type                schema.Type
		Unfit, Nested, Wide bool
	}
	for _, c := range []struct {
		node parquet.Node
		want description
	}{
		{parquet.String(), description{Type: schema.Text}},
		{parquet.Uint(32), description{Type: schema.Integer}},
		{parquet.Uint(64), description{Type: schema.Integer, Wide: true}},
		{parquet.Decimal(0, 18, parquet.ByteArrayType), description{Type: schema.Integer}},
		{parquet.Decimal(0, 19, parquet.ByteArrayType), description{Type: schema.Integer, Wide: true}},
		{parquet.Decimal(1, 19, parquet.ByteArrayType), description{Type: schema.Decimal}},
		{parquet.Leaf(parquet.ByteArrayType), description{Type: schema.Text, Unfit: true}},
		{parquet.JSON(), description{Type: schema.Text, Unfit: true}},
		{parquet.List(parquet.Int(32)), description{Type: schema.Text, Unfit: true, Nested: true}},
		{parquet.Repeated(parquet.Int(32)), description{Type: schema.Text, Unfit: true, Nested: true}},
	} {
		a := oneColumn(t, c.node).Columns[0]
		if got := (description{a.Type, a.Unfit != "", a.Nested, a.Wide}); got != c.want || a.Name != "a" {
			t.Errorf("%v: got %q, %+v; want %+v", c.node, a.Name, got, c.want)
		}
	}
}

func TestValuesAtTheEdges(t *testing.T) {
	i32, i64, nanos := parquet.Int32Value, parquet.Int64Value, parquet.Timestamp(parquet.Nanosecond)
	for _, c := range []struct {
		node parquet.Node
		v    Value
		want string
	}{
		{parquet.Date(), i32(31), "1970-02-01"},
		{parquet.Date(), i32(math.MaxInt32), "infinity"},
		{parquet.Date(), i32(-math.MaxInt32), "-infinity"},
		{parquet.Timestamp(parquet.Millisecond), i64(math.MinInt64 / 999), "-infinity"}, // its microseconds overflow
		{nanos, i64(2500), "1970-01-01 00:00:00.000002"},
		{nanos, i64(2501), "1970-01-01 00:00:00.000003"},
		{nanos, i64(-1500), "1969-12-31 23:59:59.999998"},
		{parquet.Decimal(4, 9, parquet.Int32Type), i32(-120), "-0.0120"},
		{parquet.Decimal(2, 9, parquet.Int32Type), i32(0), "0.00"},
		{parquet.Decimal(0, 18, parquet.Int64Type), i64(-7), "-7"},
		{parquet.Decimal(1, 9, parquet.ByteArrayType), parquet.ByteArrayValue([]byte{0x80}), "-12.8"},
		{parquet.Decimal(1, 9, parquet.ByteArrayType), parquet.ByteArrayValue([]byte{0, 0x80}), "12.8"},
	} {
		if got := oneColumn(t, c.node).Columns[0].AppendText(nil, c.v); string(got) != c.want {
			t.Errorf("%v as %v: got %s, want %s", c.v, c.node.Type(), got, c.want)
		}
	}
}

func TestKeyNeedsTheColumnsOwnType(t *testing.T) {
	integers, floats := oneColumn(t, parquet.Int(64)).Columns[0], oneColumn(t, parquet.Leaf(parquet.FloatType)).Columns[0]
	key, own := integers.Key(schema.Integer, parquet.Int64Value(-7))
	_, other := integers.Key(schema.Decimal, parquet.Int64Value(-7))
	_, widened := floats.Key(schema.Decimal, parquet.FloatValue(0.1)) // which would not be 0.1
	if key != value.IntKey(-7) || !own || other || widened {
		t.Errorf("got %x, %t, %t and %t", key, own, other, widened)
	}
}

func TestCursorReadsOneGroupAcrossItsPages(t *testing.T) {
	i64 := parquet.Int64Value
	f := oneColumn(t, parquet.Int(64), i64(1), i64(2), i64(3), i64(4), i64(5), i64(6), i64(7))
	if want := []Group{{0, 3}, {3, 3}, {6, 1}}; !slices.Equal(f.Groups, want) {
		t.Fatalf("got the groups %v, want %v", f.Groups, want)
	}
	cursor, err := f.Cursor(1, &f.Columns[0])
	if err != nil {
		t.Fatal(err)
	}
	var got []int64
	keep := func(v Value) error {
		got = append(got, v.Int64())
		return nil
	}
	err = errors.Join(cursor.Read(2, keep), cursor.Read(1, keep))
	if err != nil || !slices.Equal(got, []int64{4, 5, 6}) {
		t.Errorf("got %v, %v", got, err)
	}
	wantError(t, cursor.Read(1, keep), "fewer values than its row group has rows")
	if err := cursor.Close(); err != nil {
		t.Error(err)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func marshal(t *testing.T, message any) []byte {
	t.Helper()
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), message)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestBadFootersAreRefused(t *testing.T) {
	meta := *oneColumn(t, parquet.Int(64), parquet.Int64Value(1)).parquet.Metadata()
	meta.RowGroups[0].NumRows = 2 * freeRows
	footer := marshal(t, &meta)
	for content, want := range map[string]string{
		"PAR1":                     "does not end in PAR1",
		"id,name\n1,a\n":           "does not end in PAR1",
		"PAR1\x00\x01\x00\x00PAR1": "its footer claims 256 bytes",
		"PAR1" + string(binary.LittleEndian.AppendUint32(footer, uint32(len(footer)))) + "PAR1": "more than 250 rows for each of its bytes",
	} {
		_, err := open(t, []byte(content))
		wantError(t, err, want)
		wantError(t, err, "f.parquet")
	}
}

func TestBadPagesAreRefusedUnread(t *testing.T) {
	for want, page := range map[string][]byte{
		"a page has more than 256 MiB": marshal(t, &format.PageHeader{UncompressedPageSize: maxPageSize + 1}),
		"a page is cut short":          marshal(t, &format.PageHeader{CompressedPageSize: 1}),
		"header is damaged":            {0xff},
	} {
		wantError(t, checkPages(bytes.NewReader(page), &format.ColumnMetaData{NumValues: 1, TotalCompressedSize: int64(len(page))}), want)
	}
}
