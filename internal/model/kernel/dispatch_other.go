//go:build !amd64 || purego

package kernel

const useAVX2 = false

func mul(dst, a, b []float32)                { mulPortable(dst, a, b) }
func scale(dst, a []float32, s float32)      { scalePortable(dst, a, s) }
func addScaled(dst, a []float32, s float32)  { addScaledPortable(dst, a, s) }
func mulAdd(dst, a, b []float32)             { mulAddPortable(dst, a, b) }
func diff(dst, hi, lo []float32)             { diffPortable(dst, hi, lo) }
func mulDiff(dst, a, hi, lo []float32)       { mulDiffPortable(dst, a, hi, lo) }
func dot(a, b []float32) float64             { return dotPortable(a, b) }
func dot3(a, b, c []float32) float64         { return dot3Portable(a, b, c) }
func absSum(a []float32) float64             { return absSumPortable(a) }
func largest(a []float32) float32            { return largestPortable(a) }
func sumGroups(dst, a []float32, width int)  { sumGroupsPortable(dst, a, width) }
func nonZero(mask []uint64, a []float32) int { return nonZeroPortable(mask, a) }
func maskAnd(dst, a []uint64)                { maskAndPortable(dst, a) }

func mulRange(dst, a, lo0, lo1, hi0, hi1 []float32, wlo, whi float32) {
	mulRangePortable(dst, a, lo0, lo1, hi0, hi1, wlo, whi)
}

func maskRange(mask []uint64, codes []uint16, lo, span uint16) {
	maskRangePortable(mask, codes, lo, span)
}

// layOut chooses the scalar forms: without vector instructions, the zeros
// that fill a strip would only add work.
func (m *Matrix) layOut(cells []Cell) { m.layOutCells(cells) }

func (f *form) multiply(dst, in []float32, mask []uint64) { f.multiplyCells(dst, in, mask) }
