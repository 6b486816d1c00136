package kernel

import (
	"math"
	"math/bits"
)

// maxSide is the most inputs or outputs of a Matrix: an index takes 16 bits,
// because the bytes touched decide the speed of a product.
const maxSide = math.MaxUint16

// Cell is one non-zero element of a Matrix.
type Cell struct {
	Out, In uint32
	Value   float32
}

// Matrix is a sparse matrix, stored once for each way of multiplying by it.
// It is immutable, and goroutines may share it.
type Matrix struct {
	outs, ins int  // padded
	sweep     form // reads every input, and computes the outputs in order
	push      form // visits only the inputs that are not zero
	pull      form // visits only the outputs that are wanted
}

// NewMatrix builds a matrix from cells in any order, no two in one place. It
// panics if a side exceeds 65,535 or a cell lies outside.
func NewMatrix(outs, ins int, cells []Cell) *Matrix {
	if outs < 0 || outs > maxSide || ins < 0 || ins > maxSide {
		panic("kernel: a side of the matrix is negative or above 65535")
	}
	for _, c := range cells {
		if c.Out >= uint32(outs) || c.In >= uint32(ins) {
			panic("kernel: a cell lies outside the matrix")
		}
	}
	m := &Matrix{outs: Pad(outs), ins: Pad(ins)}
	m.layOut(cells)
	m.sweep.price()
	m.push.price()
	m.pull.price()
	return m
}

// Apply sets dst[:Pad(outs)] to the product of m and in[:Pad(ins)], whose
// elements must be finite. If want is not nil, only the outputs where it is not
// zero need be right, and the others get some finite value. Scratch has at least
// (Pad(ins)+Pad(outs))/64+2 words. Dst may be want, but must not overlap in.
func (m *Matrix) Apply(dst, in, want []float32, scratch []uint64) {
	outWords, inWords := maskWords(m.outs), maskWords(m.ins)
	if len(dst) < m.outs || len(in) < m.ins || len(scratch) < outWords+inWords || (want != nil && len(want) < m.outs) {
		panic(badLength)
	}
	dst, in = dst[:m.outs], in[:m.ins]

	best, cost := &m.sweep, m.sweep.cost(m.sweep.lines())
	var mask []uint64
	if want != nil && worthScanning(m.outs, cost) {
		mask = scratch[:outWords]
		wanted := nonZero(mask, want[:m.outs])
		if m.sweep.layout != sweepCells {
			cost = m.sweep.cost(nonZeroBytes(mask))
		}
		if c := m.pull.cost(wanted); c < cost {
			best, cost = &m.pull, c
		}
	}
	if worthScanning(m.ins, cost) {
		live := scratch[outWords : outWords+inWords]
		if m.push.cost(nonZero(live, in)) < cost {
			best, mask = &m.push, live
		}
	}
	best.multiply(dst, in, mask)
}

// Cost returns the time of a product with no zeros to skip, in a unit that is the same for all matrices.
func (m *Matrix) Cost() float32 { return m.sweep.cost(m.sweep.lines()) }

// nonZeroBytes counts the blocks of eight elements that a mask touches.
func nonZeroBytes(mask []uint64) int {
	const low7 = 0x7f7f7f7f7f7f7f7f
	count := 0
	for _, word := range mask {
		count += bits.OnesCount64((word&low7 + low7 | word) &^ low7)
	}
	return count
}
