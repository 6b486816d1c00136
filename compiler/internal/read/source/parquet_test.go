package source

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"

	"github.com/glue-cardest/glue/schema"
)

// parquetFile has a column a, with the value and a NULL in row groups of their own.
func parquetFile(t *testing.T, node parquet.Node, v parquet.Value) string {
	t.Helper()
	var file bytes.Buffer
	w := parquet.NewWriter(&file, parquet.NewSchema("items", parquet.Group{"a": parquet.Optional(node)}), parquet.MaxRowsPerRowGroup(1))
	_, err := w.WriteRows([]parquet.Row{{v.Level(0, 1, 0)}, {parquet.NullValue().Level(0, 0, 0)}})
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal("cannot write", err)
	}
	return file.String()
}

func TestParquetTypes(t *testing.T) {
	const noon = 12 * 3600 * 1_000_000_000
	i32, i64, fixed := parquet.Int32Value, parquet.Int64Value, func(s string) parquet.Value { return parquet.FixedLenByteArrayValue([]byte(s)) }
	text := parquet.ByteArrayValue([]byte("é"))
	for _, c := range []struct {
		node parquet.Node
		v    parquet.Value
		t    schema.Type
		want string
	}{
		{parquet.Leaf(parquet.BooleanType), parquet.BooleanValue(true), schema.Boolean, "true"},
		{parquet.Int(8), i32(-3), schema.Integer, "-3"},
		{parquet.Int(64), i64(1<<53 + 1), schema.Integer, "9007199254740993"},
		{parquet.Uint(32), i32(-1), schema.Integer, "4294967295"},
		{parquet.Uint(64), i64(5), schema.Integer, "5"},
		{parquet.Uint(64), i64(-1), schema.Text, "<18446744073709551615>"},
		{parquet.Leaf(parquet.FloatType), parquet.FloatValue(0.1), schema.Decimal, "0.1"},
		{parquet.Leaf(parquet.FloatType), parquet.FloatValue(float32(math.Inf(1))), schema.Decimal, "Infinity"},
		{parquet.Leaf(parquet.DoubleType), parquet.DoubleValue(math.NaN()), schema.Decimal, "NaN"},
		{parquet.Decimal(2, 9, parquet.Int32Type), i32(-5), schema.Decimal, "-0.05"},
		{parquet.Decimal(3, 18, parquet.Int64Type), i64(1234567), schema.Decimal, "1234.567"},
		{parquet.Decimal(1, 6, parquet.FixedLenByteArrayType(3)), fixed("\xff\xff\x00"), schema.Decimal, "-25.6"},
		{parquet.Decimal(0, 38, parquet.ByteArrayType), parquet.ByteArrayValue([]byte("\x20\x00\x00\x00\x00\x00\x01")), schema.Integer, "9007199254740993"},
		{parquet.Date(), i32(-1), schema.Date, "1969-12-31"},
		{parquet.Timestamp(parquet.Millisecond), i64(1500), schema.Timestamp, "1970-01-01 00:00:01.5"},
		{parquet.Timestamp(parquet.Millisecond), i64(math.MaxInt64), schema.Timestamp, "infinity"},
		{parquet.Timestamp(parquet.Microsecond), i64(-1), schema.Timestamp, "1969-12-31 23:59:59.999999"},
		{parquet.Timestamp(parquet.Nanosecond), i64(1_600_000_000_000_003_500), schema.Timestamp, "2020-09-13 12:26:40.000004"},
		{parquet.Leaf(parquet.Int96Type), parquet.Int96Value(deprecated.Int96{noon % (1 << 32), noon >> 32, 2_451_545}), schema.Timestamp, "2000-01-01 12:00:00"},
		{parquet.UUID(), fixed("\xa0\xee456789abcdef\x00\x01"), schema.Text, "<a0ee3435-3637-3839-6162-636465660001>"},
		{parquet.Enum(), text, schema.Text, "<é>"},
		{parquet.Compressed(parquet.Encoded(parquet.String(), &parquet.RLEDictionary), &parquet.Snappy), text, schema.Text, "<é>"},
	} {
		file := parquetFile(t, c.node, c.v)
		s, err := openFile(t, "items.parquet", file, Options{}).Describe(t.Context())
		if err != nil || s.Tables[0].Columns[0].Type != c.t {
			t.Errorf("%v: got %v, %v; want %v", c.node.Type(), s, err, c.t)
			continue
		}
		got, err := scanRows(t.Context(), t, "items.parquet", file, s.Tables[0].Columns, Options{})
		if err != nil || len(got) != 2 || !slices.Contains(got, "NULL") || !slices.Contains(got, c.want) {
			t.Errorf("%v: got %q, %v; want %s and NULL", c.node.Type(), got, err, c.want)
		}
	}
}

func TestParquetConvertsToTheDeclaredType(t *testing.T) {
	columns := []schema.Column{{Name: "A", Type: schema.Integer}}
	scan := func(f float64) ([]string, error) {
		return scanRows(t.Context(), t, "items.parquet", parquetFile(t, parquet.Leaf(parquet.DoubleType), parquet.DoubleValue(f)), columns, Options{})
	}
	if got, err := scan(12); err != nil || got[0] != "12" {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := scan(1.125); err == nil || !strings.Contains(err.Error(), `items.parquet: row 1: column "A": "1.125" is not a valid bigint`) {
		t.Errorf("got %v", err)
	}
}

func TestDamagedParquetDoesNotPanic(t *testing.T) {
	file := parquetFile(t, parquet.Encoded(parquet.String(), &parquet.RLEDictionary), parquet.ByteArrayValue([]byte("abc")))
	columns := []schema.Column{{Name: "a", Type: schema.Text}}
	for at := range len(file) {
		if _, err := scanRows(t.Context(), t, "items.parquet", file[:at], columns, Options{}); err == nil {
			t.Errorf("the first %d bytes were accepted", at)
		}
		if _, err := scanRows(t.Context(), t, "items.parquet", file[:at]+"\x7f"+file[at+1:], columns, Options{}); err != nil &&
			!strings.Contains(err.Error(), "items.parquet") {
			t.Errorf("byte %d: the error does not name the file: %v", at, err)
		}
	}
}
