package kernel

import (
	"math/bits"
	"slices"

	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/inplace"
)

// cellsPerStrip is the least, on average, for which strips are kept. Sparser ones are no quicker than cells.
const cellsPerStrip = 1.2

// Matrix is a sparse matrix of counts, stored once for each way of multiplying by
// it. It is the same on every processor. It is immutable, and goroutines may share it.
type Matrix struct{ Rows, Columns Side }

// Side multiplies a vector over the matrix's other side into one over its own.
type Side struct {
	cells, strips form // the strips may have no lines
	blocks        form // panels or slots
	inverse       []float32

	ins               int   // padded
	transposed        *form // the other side's cells
	sweep, pull, push way
}

// NewMatrix returns a matrix whose products are divided by the size of each row, or
// of each column. Neither side is longer than MaxWidth.
func NewMatrix(m *cells.Matrix, rows, columns []uint32) *Matrix {
	if max(len(rows), len(columns)) > MaxWidth {
		panic("kernel: a side of the matrix is too long")
	}
	most := 0.0
	for _, c := range m.Cells {
		most = max(most, float64(c.Count))
	}
	transposed := m.Transpose(len(columns))
	strips := [2]form{stripsOf(m, most), stripsOf(transposed, most)}
	out := &Matrix{newSide(m, rows, &strips[0], &strips[1], most), newSide(transposed, columns, &strips[1], &strips[0], most)}
	out.choose()
	return out
}

func newSide(m *cells.Matrix, sizes []uint32, strips, transposed *form, most float64) Side {
	s := Side{cells: cellsOf(m, most), inverse: Inverse(sizes)}
	if float64(len(m.Cells)) >= cellsPerStrip*float64(strips.entries()) {
		s.strips = *strips
	}
	panels, slots := panelsOf(transposed, len(s.inverse)/blockLen, panelUnroll, most), slotsOf(m, most)
	byPanels, bySlots := newWay(sweepPanels, &panels), newWay(sweepSlots, &slots)
	s.blocks = slots
	if byPanels.total() < bySlots.total() {
		s.blocks = panels
	}
	return s
}

// Arrays lists the matrix to a codec. One that is read must then pass Holds.
func (m *Matrix) Arrays(c *inplace.Codec) {
	for _, s := range []*Side{&m.Rows, &m.Columns} {
		s.cells.arrays(c)
		s.strips.arrays(c)
		s.blocks.arrays(c)
		inplace.Array(c, &s.inverse)
	}
}

// Holds reports whether a matrix that was read is a valid one of the given shape, and makes it ready for use.
func (m *Matrix) Holds(rows, columns int) bool {
	if !m.Rows.holds(rows, columns) || !m.Columns.holds(columns, rows) {
		return false
	}
	m.choose()
	return true
}

func (s *Side) hasPanels() bool { return len(s.blocks.Index) != s.blocks.Counts.Len() }

func (s *Side) holds(outs, ins int) bool {
	lines, indexes := Pad(outs), blockLen
	if s.hasPanels() {
		indexes = 1
		if slices.ContainsFunc(s.blocks.starts, func(start uint32) bool { return start%panelUnroll != 0 }) {
			return false
		}
	}
	return IsVector(s.inverse, outs, 1) && s.cells.holds(lines, 1, 1, ins) && s.blocks.holds(lines/blockLen, indexes, blockLen, ins) &&
		(s.strips.starts == nil || s.strips.holds(lines, 1, blockLen, Pad(ins)-blockLen+1))
}

// choose gives each side the quickest ways that this processor has.
func (m *Matrix) choose() {
	m.Rows.choose(&m.Columns)
	m.Columns.choose(&m.Rows)
}

func (s *Side) choose(other *Side) {
	s.ins, s.transposed = len(other.inverse), &other.cells
	s.sweep, s.pull, s.push = newWay(sweepCells, &s.cells), newWay(pullCells, &s.cells), newWay(pushCells, &other.cells)
	if !useAVX2 {
		return
	}
	s.sweep = newWay(sweepSlots, &s.blocks)
	if s.hasPanels() {
		s.sweep = newWay(sweepPanels, &s.blocks)
	}
	if s.strips.starts != nil {
		s.pull = newWay(pullStrips, &s.strips)
	}
	if other.strips.starts != nil {
		s.push = newWay(pushStrips, &other.strips)
	}
}

// Apply sets dst, as far as the side's padded length, to the product with in, whose
// elements must be finite. If want is not nil, only the outputs where it is not zero
// need be right, and the others get some finite value. Scratch has a bit for each
// input and output, and two words more. Dst may be want, but must not overlap in.
func (s *Side) Apply(dst, in, want []float32, scratch []uint64) {
	outs := len(s.inverse)
	outWords, inWords := maskWords(outs), maskWords(s.ins)
	if len(dst) < outs || len(in) < s.ins || len(scratch) < outWords+inWords || (want != nil && len(want) < outs) {
		panic(badLength)
	}
	dst, in = dst[:outs], in[:s.ins]

	best, cost := &s.sweep, s.sweep.total()
	var mask []uint64
	if want != nil && worthScanning(outs, cost) {
		mask = scratch[:outWords]
		wanted := nonZero(mask, want[:outs])
		if s.sweep.method != sweepCells {
			cost = s.sweep.cost(nonZeroBytes(mask))
		}
		if c := s.pull.cost(wanted); c < cost {
			best, cost = &s.pull, c
		}
	}
	if worthScanning(s.ins, cost) {
		live := scratch[outWords : outWords+inWords]
		inputs := nonZero(live, in)
		if s.push.cost(inputs) < cost {
			best, mask = &s.push, live
		}
	}
	best.multiply(dst, in, mask, s.inverse)
}

// Cost returns the time of a product with no zeros to skip, in a unit that is the same for all matrices.
func (s *Side) Cost() float32 { return s.sweep.total() }

// multiply sets dst to the product with in, times by. The mask has a bit an input for a
// push and a bit an output otherwise; for a sweep it may be nil.
func (w *way) multiply(dst, in []float32, mask []uint64, by []float32) {
	switch w.method {
	case sweepCells:
		w.Gather(dst, w.starts, in)
	case pullCells, pushCells:
		clear(dst)
		for at, word := range mask {
			for ; word != 0; word &= word - 1 {
				i := at*wordBits + bits.TrailingZeros64(word)
				if w.method == pullCells {
					w.Gather(dst[i:i+1], w.starts[i:], in)
				} else {
					w.Scatter(dst, int(w.starts[i]), int(w.starts[i+1]), in[i])
				}
			}
		}
	case sweepPanels, sweepSlots:
		w.multiplyBlocks(w.method, dst, in, mask, by)
		return
	default:
		w.multiplyBlocks(w.method, dst, in, mask, by)
	}
	mul(dst, dst, by)
}

// nonZeroBytes counts the blocks of eight elements that a mask touches.
func nonZeroBytes(mask []uint64) int {
	const low7 = 0x7f7f7f7f7f7f7f7f
	count := 0
	for _, word := range mask {
		count += bits.OnesCount64((word&low7 + low7 | word) &^ low7)
	}
	return count
}
