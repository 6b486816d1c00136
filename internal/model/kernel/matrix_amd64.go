//go:build !purego

package kernel

// multiply sets dst to the product with in. The mask has a bit an input for a
// push and a bit an output otherwise; for a sweep it may be nil.
func (f *form) multiply(dst, in []float32, mask []uint64) {
	if !useAVX2 {
		f.multiplyCells(dst, in, mask)
		return
	}
	switch f.layout {
	case sweepPanels:
		sweepPanelsAVX2(f, dst, in, mask)
	case sweepSlots:
		sweepSlotsAVX2(f, dst, in, mask)
	case pushStrips:
		pushStripsAVX2(f, dst, in, mask)
	case pullStrips:
		pullStripsAVX2(f, dst, in, mask)
	case pushCells:
		pushCellsAVX2(f, dst, in, mask)
	case pullCells:
		pullCellsAVX2(f, dst, in, mask)
	case sweepCells:
		f.multiplyCells(dst, in, mask)
	}
}

//go:noescape
func sweepPanelsAVX2(f *form, dst, in []float32, mask []uint64)

//go:noescape
func sweepSlotsAVX2(f *form, dst, in []float32, mask []uint64)

//go:noescape
func pushStripsAVX2(f *form, dst, in []float32, mask []uint64)

//go:noescape
func pullStripsAVX2(f *form, dst, in []float32, mask []uint64)

//go:noescape
func pushCellsAVX2(f *form, dst, in []float32, mask []uint64)

//go:noescape
func pullCellsAVX2(f *form, dst, in []float32, mask []uint64)
