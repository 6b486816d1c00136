//go:build !amd64 || purego

package kernel

const useAVX2 = false

func mul(dst, a, b []float32)               { mulPortable(dst, a, b) }
func scale(dst, a []float32, s float32)     { scalePortable(dst, a, s) }
func addScaled(dst, a []float32, s float32) { addScaledPortable(dst, a, s) }
func mulAdd(dst, a, b []float32)            { mulAddPortable(dst, a, b) }
func diff(dst, hi, lo []float32)            { diffPortable(dst, hi, lo) }

func dot(a, b []float32) float64             { return dotPortable(a, b) }
func dot3(a, b, c []float32) float64         { return dot3Portable(a, b, c) }
func absSum(a []float32) float64             { return absSumPortable(a) }
func largest(a []float32) float32            { return largestPortable(a) }
func sumGroups(dst, a []float32, width int)  { sumGroupsPortable(dst, a, width) }
func nonZero(mask []uint64, a []float32) int { return nonZeroPortable(mask, a) }
func maskAnd(dst, a []uint64)                { maskAndPortable(dst, a) }

func maskRange(mask []uint64, codes []uint16, lo, span uint16) {
	maskRangePortable(mask, codes, lo, span)
}

func addDiff(dst []float32, hi, lo []byte, shift int, w float32) {
	addDiffPortable(dst, hi, lo, shift, w)
}

func mulDiff(dst, a, b, extra []float32, hi, lo []byte, shift int) {
	mulDiffPortable(dst, a, b, extra, hi, lo, shift)
}

// multiplyBlocks is never chosen here.
func (f *form) multiplyBlocks(method, []float32, []float32, []uint64, []float32) {
	panic("kernel: no vector instructions")
}

func clamp(dst, a []float32, s float32) {
	clampPortable(dst, a, s)
}

func hazard(dst, a []float32) {
	hazardPortable(dst, a)
}

func chance(dst, a []float32) {
	chancePortable(dst, a)
}

func mixChances(f *form, dst, hazards, trials []float32) {
	mixChancesPortable(f, dst, hazards, trials)
}

func pushBatch(c *Cells, dst, in, weights []float32, starts []uint32) {
	pushBatchPortable(c, dst, in, weights, starts)
}

func sumBatch(sums *[Batch]float32, a, b, weights []float32, stride int) {
	sumBatchPortable(sums, a, b, weights, stride)
}

func mulRows(dst, a, b []float32, hi, lo []byte, shift int) {
	mulRowsPortable(dst, a, b, hi, lo, shift)
}
