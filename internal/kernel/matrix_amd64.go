//go:build !purego

package kernel

const (
	blockLen = 8 // float32 in a YMM register

	// The loops over panels and pulled strips take this many entries a turn,
	// each into an accumulator of its own.
	panelUnroll = 4
	pullUnroll  = 2
)

// vectorize replaces each scalar form by the vector form that costs least, if
// that is less. A very sparse matrix thus keeps its cells and does not swell.
func (m *Matrix) vectorize() {
	if !useAVX2 {
		return
	}
	rows, columns := m.pull, m.push
	pushStarts, pullStarts := columns.stripStarts(1), rows.stripStarts(pullUnroll)
	slotStarts := rows.slotStarts()

	// Panels hold the same strips as a push does, grouped by output.
	blocks, strips := m.outs/blockLen, last(pushStarts)
	if sweepPanels.total(blocks, strips+blocks*panelUnroll/2) < sweepSlots.total(blocks, last(slotStarts)) {
		m.sweep = columns.panels(blocks)
	} else {
		m.sweep = rows.slots(slotStarts)
	}
	if pushStrips.total(m.ins, strips) < pushCells.total(m.ins, columns.entries()) {
		m.push = columns.strips(pushStrips, pushStarts)
	}
	if pullStrips.total(m.outs, last(pullStarts)) < pullCells.total(m.outs, rows.entries()) {
		m.pull = rows.strips(pullStrips, pullStarts)
	}
}

func last(starts []uint32) int { return int(starts[len(starts)-1]) }

func roundUp(n, step uint32) uint32 { return (n + step - 1) / step * step }

// newVectorForm returns zeroed entries, which add nothing to a product.
func newVectorForm(l layout, starts []uint32, indexesPerEntry int) form {
	n := last(starts)
	return form{layout: l, starts: starts, index: make([]uint16, n*indexesPerEntry), values: Make(n * blockLen)}
}

// opens is 1 if index j lies in another block than the one before it.
func opens(j uint16, before int) uint32 {
	return uint32(bit(int(j/blockLen) != before))
}

// stripStarts sizes the lines that strips makes from a form of sorted cells.
func (f *form) stripStarts(unroll uint32) []uint32 {
	starts := make([]uint32, len(f.starts))
	for i := range f.lines() {
		index, _ := f.line(i)
		count, block := uint32(0), -1
		for _, j := range index {
			count += opens(j, block)
			block = int(j / blockLen)
		}
		starts[i+1] = starts[i] + roundUp(count, unroll)
	}
	return starts
}

// strips merges the cells of each line that fall in one block.
func (f *form) strips(l layout, starts []uint32) form {
	s := newVectorForm(l, starts, 1)
	for i := range f.lines() {
		index, values := f.line(i)
		at, block := int(starts[i])-1, -1
		for k, j := range index {
			at += int(opens(j, block))
			block = int(j / blockLen)
			s.index[at] = j &^ (blockLen - 1)
			s.values[at*blockLen+int(j%blockLen)] = values[k]
		}
	}
	return s
}

// panels regroups sorted cells, a line an input, by block of outputs.
func (f *form) panels(blocks int) form {
	counts := make([]uint32, blocks+2)
	for in := range f.lines() {
		outs, _ := f.line(in)
		block := -1
		for _, out := range outs {
			counts[out/blockLen+2] += opens(out, block)
			block = int(out / blockLen)
		}
	}
	for i, n := range counts {
		counts[i] = roundUp(n, panelUnroll)
	}
	next := cursors(counts)
	p := newVectorForm(sweepPanels, append([]uint32(nil), next...), 1)
	for in := range f.lines() {
		outs, values := f.line(in)
		block := -1
		for k, out := range outs {
			end := next[out/blockLen] + opens(out, block)
			block = int(out / blockLen)
			next[block] = end
			p.index[end-1] = uint16(in)
			p.values[int(end-1)*blockLen+int(out%blockLen)] = values[k]
		}
	}
	return p
}

// slotStarts gives each block of outputs as many entries as its longest line.
func (f *form) slotStarts() []uint32 {
	starts := make([]uint32, f.lines()/blockLen+1)
	for out := range f.lines() {
		b := out / blockLen
		starts[b+1] = max(starts[b+1], starts[b]+f.starts[out+1]-f.starts[out])
	}
	return starts
}

// slots lays eight lines of cells side by side, each in a lane of its own.
func (f *form) slots(starts []uint32) form {
	s := newVectorForm(sweepSlots, starts, blockLen)
	for out := range f.lines() {
		ins, values := f.line(out)
		for k, in := range ins {
			at := (int(starts[out/blockLen])+k)*blockLen + out%blockLen
			s.index[at], s.values[at] = in, values[k]
		}
	}
	return s
}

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
