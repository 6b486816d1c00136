//go:build !purego

package kernel

import "math/bits"

const (
	blockLen = 8 // float32 in a YMM register

	// The loops over panels and pulled strips take this many entries a turn,
	// each into an accumulator of its own.
	panelUnroll = 4
	pullUnroll  = 2

	// A matrix whose occupancy would need more words a cell than this is taken
	// to be too sparse for strips, so that building stays linear in the cells.
	maxWordsPerCell = 2
)

// layOut gives each of the three forms its cheapest layout. A very sparse
// matrix thus keeps its cells, and does not swell with zeros.
func (m *Matrix) layOut(cells []Cell) {
	if !useAVX2 {
		m.layOutCells(cells)
		return
	}
	slots := slotStarts(m.outs, cells)
	if m.ins*m.outs/(blockLen*wordBits) <= maxWordsPerCell*len(cells) {
		m.layOutStrips(cells, last(slots))
	}
	if m.push.starts == nil {
		m.push = groupCells(pushCells, m.ins, cells)
	}
	if m.pull.starts == nil {
		m.pull = groupCells(pullCells, m.outs, cells)
	}
	if m.sweep.starts == nil {
		m.sweep = fillSlots(slots, cells)
	}
}

// layOutStrips sets those forms for which strips are cheapest.
func (m *Matrix) layOutStrips(cells []Cell, slots int) {
	columns := occupy(pushStrips, m.ins, m.outs, cells)
	blocks, strips := m.outs/blockLen, last(columns.starts)
	// Panels are the strips of a push, grouped by output.
	usePanels := sweepPanels.total(blocks, strips+blocks*panelUnroll/2) < sweepSlots.total(blocks, slots)
	usePush := pushStrips.total(m.ins, strips) < pushCells.total(m.ins, len(cells))
	if usePanels || usePush {
		push := columns.strips(cells)
		if usePanels {
			m.sweep = push.panels(blocks)
		}
		if usePush {
			m.push = push
		}
	}
	rows := occupy(pullStrips, m.outs, m.ins, cells)
	if pullStrips.total(m.outs, last(rows.starts)) < pullCells.total(m.outs, len(cells)) {
		m.pull = rows.strips(cells)
	}
}

func last(starts []uint32) int { return int(starts[len(starts)-1]) }

func roundUp(n, powerOfTwo uint32) uint32 { return (n + powerOfTwo - 1) &^ (powerOfTwo - 1) }

// newVectorForm returns zeroed entries, which add nothing to a product.
func newVectorForm(l layout, starts []uint32, indexesPerEntry int) form {
	n := last(starts)
	return form{layout: l, starts: starts, index: make([]uint16, n*indexesPerEntry), values: Make(n * blockLen)}
}

// occupancy has a bit for each block of each line that holds a cell. Counting
// bits then finds a cell's strip, so the cells need no sorting.
type occupancy struct {
	layout layout
	stride uint32 // words a line
	words  []uint64
	first  []uint32 // the entry of each word's lowest bit
	starts []uint32
}

// occupy sizes the cells as pushStrips or pullStrips.
func occupy(l layout, lines, lineLen int, cells []Cell) *occupancy {
	stride := uint32(maskWords(lineLen / blockLen))
	words := make([]uint64, lines*int(stride))
	for _, c := range cells {
		line, place := c.along(l == pushStrips)
		words[line*stride+place/blockLen/wordBits] |= 1 << (place / blockLen % wordBits)
	}
	o := &occupancy{l, stride, words, make([]uint32, len(words)), make([]uint32, lines+1)}
	var entries uint32
	for line := range uint32(lines) {
		for w := line * stride; w < (line+1)*stride; w++ {
			o.first[w] = entries
			entries += uint32(bits.OnesCount64(words[w]))
		}
		if l == pullStrips {
			entries = roundUp(entries, pullUnroll)
		}
		o.starts[line+1] = entries
	}
	return o
}

func (o *occupancy) strips(cells []Cell) form {
	f := newVectorForm(o.layout, o.starts, 1)
	// Locals stay in registers, where fields would be loaded again after each store.
	words, first, index, values := o.words, o.first[:len(o.words)], f.index, f.values
	byInput, stride := o.layout == pushStrips, o.stride
	for _, c := range cells {
		line, place := c.along(byInput)
		w := line*stride + place/blockLen/wordBits
		at := int(first[w]) + bits.OnesCount64(words[w]&(1<<(place/blockLen%wordBits)-1))
		index[at] = uint16(place &^ (blockLen - 1))
		values[at*blockLen+int(place%blockLen)] = c.Value
	}
	return f
}

// panels regroups pushStrips by block of outputs.
func (f *form) panels(blocks int) form {
	counts := make([]uint32, blocks+2)
	for _, out := range f.index {
		counts[out/blockLen+2]++
	}
	for i, n := range counts {
		counts[i] = roundUp(n, panelUnroll)
	}
	next := cursors(counts)
	p := newVectorForm(sweepPanels, append([]uint32(nil), next...), 1)
	for in := range f.lines() {
		for from := int(f.starts[in]); from < int(f.starts[in+1]); from++ {
			block := f.index[from] / blockLen
			to := int(next[block])
			next[block]++
			p.index[to] = uint16(in)
			strip := [blockLen]float32(f.values[from*blockLen:])
			*(*[blockLen]float32)(p.values[to*blockLen:]) = strip
		}
	}
	return p
}

// slotStarts gives each block of outputs as many entries as its fullest output has cells.
func slotStarts(outs int, cells []Cell) []uint32 {
	counts := make([]uint16, outs)
	for _, c := range cells {
		counts[c.Out]++
	}
	starts := make([]uint32, outs/blockLen+1)
	for out, n := range counts {
		b := out / blockLen
		starts[b+1] = max(starts[b+1], starts[b]+uint32(n))
	}
	return starts
}

// fillSlots lays the cells of eight outputs side by side, each in its own lane.
func fillSlots(starts []uint32, cells []Cell) form {
	f := newVectorForm(sweepSlots, starts, blockLen)
	filled := make([]uint16, f.lines()*blockLen)
	for _, c := range cells {
		at := (int(starts[c.Out/blockLen])+int(filled[c.Out]))*blockLen + int(c.Out%blockLen)
		filled[c.Out]++
		f.index[at], f.values[at] = uint16(c.In), c.Value
	}
	return f
}
