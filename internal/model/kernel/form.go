package kernel

import "math/bits"

// layout says what the lines and entries of a form are. A block is eight
// neighbouring inputs or outputs: one vector register.
type layout uint8

const (
	sweepCells  layout = iota // a line an output; an entry is an input and a value
	pullCells                 // the same, visited by mask
	pushCells                 // a line an input; an entry is an output and a value
	pullStrips                // a line an output; an entry is a block of inputs and its values
	pushStrips                // a line an input; an entry is a block of outputs and its values
	sweepPanels               // a line a block of outputs; an entry is an input and eight values
	sweepSlots                // a line a block of outputs; an entry is eight inputs and eight values
)

// form is a matrix stored as lines, each a list of entries. Every line of the
// padded matrix exists, so no bit of a mask can lead outside.
type form struct {
	starts   []uint32 // line i has the entries from starts[i] up to starts[i+1]
	index    []uint16 // a block is named by its first element
	values   []float32
	lineCost float32 // nanoseconds for the mean line
	layout   layout
}

func (f *form) lines() int   { return len(f.starts) - 1 }
func (f *form) entries() int { return int(f.starts[f.lines()]) }

func (f *form) line(i int) ([]uint16, []float32) {
	from, to := f.starts[i], f.starts[i+1]
	return f.index[from:to], f.values[from:to]
}

// cursors prepares a counting sort. Given the size of line i in counts[i+2],
// it leaves the line's start in counts[i+1] and returns counts[1:]. Once each
// cursor has advanced over its line, counts[i] is the start of line i.
func cursors(counts []uint32) []uint32 {
	var sum uint32
	for i, n := range counts {
		sum += n
		counts[i] = sum
	}
	return counts[1:]
}

// along returns the line of a cell and its place there, for lines that are
// inputs or outputs.
func (c Cell) along(inputs bool) (line, place uint32) {
	if inputs {
		return c.In, c.Out
	}
	return c.Out, c.In
}

// groupCells returns the cells as pushCells or pullCells.
func groupCells(l layout, lines int, cells []Cell) form {
	counts := make([]uint32, lines+2)
	for _, c := range cells {
		line, _ := c.along(l == pushCells)
		counts[line+2]++
	}
	next := cursors(counts)
	index, values := make([]uint16, len(cells)), make([]float32, len(cells))
	for _, c := range cells {
		line, place := c.along(l == pushCells)
		at := next[line]
		next[line]++
		index[at], values[at] = uint16(place), c.Value
	}
	return form{layout: l, starts: counts[:lines+1], index: index, values: values}
}

// layOutCells gives m the scalar forms.
func (m *Matrix) layOutCells(cells []Cell) {
	m.push = groupCells(pushCells, m.ins, cells)
	m.pull = groupCells(pullCells, m.outs, cells)
	m.sweep = m.pull
	m.sweep.layout = sweepCells
}

// multiplyCells is multiply for the three scalar layouts.
func (f *form) multiplyCells(dst, in []float32, mask []uint64) {
	if f.layout == sweepCells {
		for out := range dst {
			dst[out] = f.gather(out, in)
		}
		return
	}
	clear(dst)
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			i := w*wordBits + bits.TrailingZeros64(word)
			if f.layout == pullCells {
				dst[i] = f.gather(i, in)
			} else {
				f.scatter(i, dst, in[i])
			}
		}
	}
}

func (f *form) gather(line int, in []float32) (sum float32) {
	index, values := f.line(line)
	for k, j := range index {
		sum += values[k] * in[j]
	}
	return sum
}

func (f *form) scatter(line int, dst []float32, x float32) {
	index, values := f.line(line)
	for k, j := range index {
		dst[j] += values[k] * x
	}
}
