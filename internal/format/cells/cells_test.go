package cells

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/glue-cardest/glue/fbs"
)

func varints(numbers ...uint64) (stream []byte) {
	for _, n := range numbers {
		stream = binary.AppendUvarint(stream, n)
	}
	return stream
}

func TestReader(t *testing.T) {
	numbers := []uint64{0, 127, 128, math.MaxUint64}
	r := Reader{Data: append(varints(numbers...), "ab"...)}
	for _, want := range numbers {
		if got := r.Next(); got != want || r.Done() {
			t.Errorf("got %d, done %t; want %d and more to read", got, r.Done(), want)
		}
	}
	if got := r.Bytes(2); string(got) != "ab" || !r.Done() {
		t.Errorf("got %q, done %t", got, r.Done())
	}
	for _, data := range [][]byte{nil, {0x80}, append(bytes.Repeat([]byte{0xff}, 10), 1, 1)} {
		if r := (Reader{Data: data}); r.Next()+r.Next() != 0 || r.Done() {
			t.Errorf("% x was read as a number", data)
		}
	}
	if r := (Reader{Data: []byte("a")}); r.Bytes(2) != nil || r.Done() {
		t.Error("two bytes were read of one")
	}
}

// dense returns the counts of a matrix, and checks the order of its cells.
func dense(t *testing.T, m *Matrix, columns int) [][]uint32 {
	t.Helper()
	out := make([][]uint32, len(m.Ends))
	for i := range out {
		out[i] = make([]uint32, columns)
		for j, c := range m.Row(i) {
			out[i][c.Column] = c.Count
			if c.Count == 0 || j > 0 && c.Column <= m.Row(i)[j-1].Column {
				t.Fatalf("row %d is %v", i, m.Row(i))
			}
		}
	}
	return out
}

func TestTallyFoldAndRoundTrip(t *testing.T) {
	const width = 4
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		rows, groups := 1+r.IntN(20), 1+r.IntN(50)
		want, folded := make([][]uint32, rows), make([][]uint32, rows)
		for i := range rows {
			want[i], folded[i] = make([]uint32, groups*width), make([]uint32, groups)
		}
		rowOf, columnOf := []uint16{}, []uint32{}
		for range r.IntN(1 << r.IntN(12)) {
			row, column := r.IntN(rows), r.IntN(1+r.IntN(groups*width))
			rowOf, columnOf = append(rowOf, uint16(row)), append(columnOf, uint32(column))
			want[row][column]++
			folded[row][column/width]++
		}
		m := Tally(rowOf, rows, columnOf, groups*width)
		decoded, err := Decode(m.Encode(), rows, groups*width)
		if err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(dense(t, decoded, groups*width), want) || !reflect.DeepEqual(dense(t, m.Fold(width, groups), groups), folded) {
			t.Fatalf("the counts %v became %v", want, decoded)
		}
		if mid := r.IntN(rows + 1); !slices.Equal(slices.Concat(m.Rows(0, mid), m.Rows(mid, rows)), m.Cells) {
			t.Fatalf("the rows before and from %d are not all of %v", mid, m)
		}
	}
}

func TestDecodeRefusesMalformedMatrices(t *testing.T) {
	const rows, columns = 2, 5
	frozen := func(lengths, gaps, counts []byte) *fbs.CellsT {
		return &fbs.CellsT{Lengths: lengths, Columns: gaps, Counts: counts}
	}
	m, err := Decode(frozen(varints(2, 0), varints(1, 2), varints(0, math.MaxUint32-1)), rows, columns)
	if err != nil || !slices.Equal(m.Cells, []Cell{{1, 1}, {4, math.MaxUint32}}) {
		t.Fatalf("got %v, %v", m, err)
	}
	for name, f := range map[string]*fbs.CellsT{
		"absent":             nil,
		"too few rows":       frozen(varints(0), nil, nil),
		"too many rows":      frozen(varints(0, 0, 0), nil, nil),
		"an endless row":     frozen(varints(math.MaxUint64, 0), varints(0), varints(0)),
		"a column too far":   frozen(varints(2, 0), varints(1, 3), varints(0, 0)),
		"a gap that wraps":   frozen(varints(2, 0), varints(1, math.MaxUint64), varints(0, 0)),
		"a count that wraps": frozen(varints(1, 0), varints(0), varints(math.MaxUint32)),
		"a missing count":    frozen(varints(1, 1), varints(0, 0), varints(0)),
		"a spare column":     frozen(varints(1, 0), varints(0, 0), varints(0)),
		"a cut varint":       frozen(varints(1, 0), []byte{0x80}, varints(0)),
	} {
		if _, err := Decode(f, rows, columns); !errors.Is(err, ErrMalformed) {
			t.Errorf("%s: got error %v", name, err)
		}
	}
}
