// Package cells reads and writes the artifact's varint streams, and the sparse
// matrices of counts that are made of them.
package cells

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"

	"github.com/glue-cardest/glue/fbs"
)

// ErrMalformed is the error for a stream that does not hold what it should.
var ErrMalformed = errors.New("malformed stream")

// Reader reads varints. Past a malformed one it returns zeros, and Done is false.
type Reader struct {
	Data []byte
	bad  bool

	endless bool // it repeats usual
	usual   byte
}

// Next returns the next number.
func (r *Reader) Next() uint64 {
	if len(r.Data) > 0 && r.Data[0] < 0x80 {
		v := r.Data[0]
		r.Data = r.Data[1:]
		return uint64(v)
	}
	if r.endless {
		return uint64(r.usual)
	}
	v, n := binary.Uvarint(r.Data)
	if n <= 0 {
		r.Data, r.bad = nil, true
		return 0
	}
	r.Data = r.Data[n:]
	return v
}

// Bytes returns the next n bytes.
func (r *Reader) Bytes(n uint64) []byte {
	if n > uint64(len(r.Data)) {
		r.Data, r.bad = nil, true
		return nil
	}
	out := r.Data[:n]
	r.Data = r.Data[n:]
	return out
}

// Done reports whether the whole stream was read, and was well formed.
func (r *Reader) Done() bool { return !r.bad && len(r.Data) == 0 }

// Cell is a count that is not zero.
type Cell struct{ Column, Count uint32 }

// Matrix is a sparse matrix of counts. The zero Matrix has no rows.
type Matrix struct {
	Ends  []uint32 // row i ends at Cells[Ends[i]]
	Cells []Cell   // each row's in ascending order of column
}

// Rows returns the cells of rows lo to hi-1.
func (m *Matrix) Rows(lo, hi int) []Cell {
	if hi <= lo {
		return nil
	}
	if lo == 0 {
		return m.Cells[:m.Ends[hi-1]]
	}
	return m.Cells[m.Ends[lo-1]:m.Ends[hi-1]]
}

// Row returns one row's cells.
func (m *Matrix) Row(i int) []Cell { return m.Rows(i, i+1) }

// Encode returns the matrix's frozen form.
func (m *Matrix) Encode() *fbs.CellsT {
	out := &fbs.CellsT{Columns: make([]byte, 0, len(m.Cells)), Counts: make([]byte, 0, len(m.Cells))}
	for i := range m.Ends {
		row := m.Row(i)
		out.Lengths = binary.AppendUvarint(out.Lengths, uint64(len(row)))
		next := uint32(0)
		for _, c := range row {
			out.Columns = binary.AppendUvarint(out.Columns, uint64(c.Column-next))
			out.Counts = binary.AppendUvarint(out.Counts, uint64(c.Count-1))
			next = c.Column + 1
		}
	}
	out.Lengths, out.Counts = Unless(out.Lengths, 1), Unless(out.Counts, 0)
	return out
}

// Unless returns a stream, or nil if all its numbers are the usual one, which is below 128.
func Unless(stream []byte, usual byte) []byte {
	if bytes.Count(stream, []byte{usual}) == len(stream) {
		return nil
	}
	return stream
}

// Or returns a Reader of a stream that Unless may have left out.
func Or(stream []byte, usual byte) Reader {
	return Reader{Data: stream, endless: len(stream) == 0, usual: usual}
}

// Decode reads a frozen matrix of the given shape.
func Decode(frozen *fbs.CellsT, rows, columns int) (*Matrix, error) {
	if frozen == nil {
		frozen = &fbs.CellsT{}
	}
	if rows > max(len(frozen.Lengths), len(frozen.Columns)) {
		return nil, ErrMalformed
	}
	lengths, gaps, counts := Or(frozen.Lengths, 1), Reader{Data: frozen.Columns}, Or(frozen.Counts, 0)
	m := &Matrix{Ends: make([]uint32, rows), Cells: make([]Cell, 0, len(frozen.Columns))}
	for i := range rows {
		n := lengths.Next()
		if n > uint64(len(gaps.Data)) {
			return nil, ErrMalformed
		}
		next := uint64(0)
		for range n {
			gap, count := gaps.Next(), counts.Next()
			if gap >= uint64(columns)-next || count >= math.MaxUint32 {
				return nil, ErrMalformed
			}
			m.Cells = append(m.Cells, Cell{uint32(next + gap), uint32(count) + 1})
			next += gap + 1
		}
		m.Ends[i] = uint32(len(m.Cells))
	}
	if !lengths.Done() || !gaps.Done() || !counts.Done() {
		return nil, ErrMalformed
	}
	return m, nil
}
