//go:build !purego

package kernel

// multiplyBlocks is multiply for the methods that need vector instructions. The sweeps multiply their result by a vector.
func (f *form) multiplyBlocks(m method, dst, in []float32, mask []uint64, by []float32) {
	const widths = 3
	switch int(m)*widths + f.Counts.shift {
	case int(sweepPanels) * widths:
		sweepPanelsBytes(f, dst, in, mask, by)
	case int(sweepPanels)*widths + 1:
		sweepPanelsWords(f, dst, in, mask, by)
	case int(sweepPanels)*widths + 2:
		sweepPanelsFloats(f, dst, in, mask, by)
	case int(sweepSlots) * widths:
		sweepSlotsBytes(f, dst, in, mask, by)
	case int(sweepSlots)*widths + 1:
		sweepSlotsWords(f, dst, in, mask, by)
	case int(sweepSlots)*widths + 2:
		sweepSlotsFloats(f, dst, in, mask, by)
	case int(pullStrips) * widths:
		pullStripsBytes(f, dst, in, mask, by)
	case int(pullStrips)*widths + 1:
		pullStripsWords(f, dst, in, mask, by)
	case int(pullStrips)*widths + 2:
		pullStripsFloats(f, dst, in, mask, by)
	case int(pushStrips) * widths:
		pushStripsBytes(f, dst, in, mask, by)
	case int(pushStrips)*widths + 1:
		pushStripsWords(f, dst, in, mask, by)
	case int(pushStrips)*widths + 2:
		pushStripsFloats(f, dst, in, mask, by)
	}
}

//go:noescape
func sweepPanelsBytes(f *form, dst, in []float32, mask []uint64, by []float32)

//go:noescape
func sweepPanelsWords(f *form, dst, in []float32, mask []uint64, by []float32)

//go:noescape
func sweepPanelsFloats(f *form, dst, in []float32, mask []uint64, by []float32)

//go:noescape
func sweepSlotsBytes(f *form, dst, in []float32, mask []uint64, by []float32)

//go:noescape
func sweepSlotsWords(f *form, dst, in []float32, mask []uint64, by []float32)

//go:noescape
func sweepSlotsFloats(f *form, dst, in []float32, mask []uint64, by []float32)

//go:noescape
func pullStripsBytes(f *form, dst, in []float32, mask []uint64, by []float32)

//go:noescape
func pullStripsWords(f *form, dst, in []float32, mask []uint64, by []float32)

//go:noescape
func pullStripsFloats(f *form, dst, in []float32, mask []uint64, by []float32)

//go:noescape
func pushStripsBytes(f *form, dst, in []float32, mask []uint64, by []float32)

//go:noescape
func pushStripsWords(f *form, dst, in []float32, mask []uint64, by []float32)

//go:noescape
func pushStripsFloats(f *form, dst, in []float32, mask []uint64, by []float32)
