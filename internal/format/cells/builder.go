package cells

import "math/bits"

// Builder makes a Matrix row by row, from counts added in any order within a row.
type Builder struct {
	Matrix
	counts  []uint32
	touched []uint64
}

// NewBuilder returns a Builder of a matrix with the given number of columns.
func NewBuilder(columns int) *Builder {
	return &Builder{counts: make([]uint32, columns), touched: make([]uint64, (columns+63)/64)}
}

// Add adds a positive count to a cell of the current row.
func (b *Builder) Add(column, count uint32) {
	b.counts[column] += count
	b.touched[column/64] |= 1 << (column % 64)
}

// EndRow starts the next row.
func (b *Builder) EndRow() {
	for w, word := range b.touched {
		for ; word != 0; word &= word - 1 {
			column := uint32(w*64 + bits.TrailingZeros64(word))
			b.Cells = append(b.Cells, Cell{column, b.counts[column]})
			b.counts[column] = 0
		}
		b.touched[w] = 0
	}
	b.Ends = append(b.Ends, uint32(len(b.Cells)))
}

// Tally counts the pairs (rowOf[i], columnOf[i]), which must be in range.
func Tally[R, C uint16 | uint32](rowOf []R, rows int, columnOf []C, columns int) *Matrix {
	next := make([]uint32, rows+1)
	for _, row := range rowOf {
		next[int(row)+1]++
	}
	for i := range rows {
		next[i+1] += next[i]
	}
	sorted := make([]C, len(rowOf))
	for i, row := range rowOf {
		sorted[next[row]] = columnOf[i]
		next[row]++
	}
	b := NewBuilder(columns)
	b.Ends = make([]uint32, 0, rows)
	start := uint32(0)
	for _, end := range next[:rows] {
		if end-start == 1 { // most keys of a directory
			b.Cells = append(b.Cells, Cell{uint32(sorted[start]), 1})
			b.Ends = append(b.Ends, uint32(len(b.Cells)))
		} else {
			for _, column := range sorted[start:end] {
				b.Add(uint32(column), 1)
			}
			b.EndRow()
		}
		start = end
	}
	return &b.Matrix
}

// Fold adds up each run of width columns.
func (m *Matrix) Fold(width, columns int) *Matrix {
	b := NewBuilder(columns)
	for i := range m.Ends {
		for _, c := range m.Row(i) {
			b.Add(c.Column/uint32(width), c.Count)
		}
		b.EndRow()
	}
	return &b.Matrix
}

// Transpose returns the matrix with its rows and its columns, of which it has the given number, swapped.
func (m *Matrix) Transpose(columns int) *Matrix {
	next := make([]uint32, columns+1)
	for _, c := range m.Cells {
		next[c.Column+1]++
	}
	for i := range columns {
		next[i+1] += next[i]
	}
	out := &Matrix{Ends: next[:columns], Cells: make([]Cell, len(m.Cells))}
	for row := range m.Ends {
		for _, c := range m.Row(row) {
			out.Cells[next[c.Column]] = Cell{uint32(row), c.Count}
			next[c.Column]++
		}
	}
	return out
}
