package kernel

import (
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/inplace"
)

const (
	// blockLen is the float32 in a vector register. A block is that many neighbouring places.
	blockLen = 8
	// panelUnroll is how many entries of a panel a turn of the loop takes, each into an accumulator of its own.
	panelUnroll = 4
)

// form is a matrix stored as lines, each a list of entries. Every line of the
// padded matrix exists, so no bit of a mask can lead outside. There are four:
//
//	cells   a line of the matrix; an entry is a place and a count
//	strips  a line of the matrix; an entry is a block's first place, and its counts
//	panels  a block of lines; an entry is a place, and each line's count there
//	slots   a block of lines; an entry is a place and a count for each line
type form struct {
	starts []uint32 // line i has the entries from starts[i] up to starts[i+1]
	Cells
}

func (f *form) lines() int   { return len(f.starts) - 1 }
func (f *form) entries() int { return int(f.starts[f.lines()]) }

func (f *form) arrays(c *inplace.Codec) {
	inplace.Array(c, &f.starts)
	inplace.Array(c, &f.Index)
	f.Counts.Arrays(c)
}

// holds reports whether a form that was read has so many lines, so many indexes and
// counts an entry, and no index past a limit.
func (f *form) holds(lines, indexes, counts, limit int) bool {
	return f.lines() == lines && inplace.Ascending(f.starts) && len(f.Index) == indexes*f.entries() &&
		f.Counts.Holds(counts*f.entries()) && inplace.Below(f.Index, limit)
}

// newForm returns zeroed entries, which add nothing to a product. It turns the
// lines' sizes, from sizes[1] on, into their starts.
func newForm(sizes []uint32, indexes, counts int, most float64) form {
	for i := 1; i < len(sizes); i++ {
		sizes[i] += sizes[i-1]
	}
	n := int(sizes[len(sizes)-1])
	return form{sizes, Cells{make([]uint16, n*indexes), MakeCounts(n*counts, most)}}
}

func cellsOf(m *cells.Matrix, most float64) form {
	sizes := make([]uint32, Pad(len(m.Ends))+1)
	for i := range m.Ends {
		sizes[i+1] = uint32(len(m.Row(i)))
	}
	f := newForm(sizes, 1, 1, most)
	for k, c := range m.Cells {
		f.Index[k] = uint16(c.Column)
		f.Counts.Set(k, float64(c.Count))
	}
	return f
}

func stripsOf(m *cells.Matrix, most float64) form {
	starts := func(row []cells.Cell, k int) bool {
		return k == 0 || row[k].Column/blockLen != row[k-1].Column/blockLen
	}
	sizes := make([]uint32, Pad(len(m.Ends))+1)
	for i := range m.Ends {
		row := m.Row(i)
		for k := range row {
			sizes[i+1] += uint32(bit(starts(row, k)))
		}
	}
	f, at := newForm(sizes, 1, blockLen, most), -1
	for i := range m.Ends {
		row := m.Row(i)
		for k, c := range row {
			at += int(bit(starts(row, k)))
			f.Index[at] = uint16(c.Column &^ (blockLen - 1))
			f.Counts.Set(at*blockLen+int(c.Column%blockLen), float64(c.Count))
		}
	}
	return f
}

// panelsOf regroups the strips of the transposed matrix by their blocks. It fills
// each line to a multiple of unroll, a power of two.
func panelsOf(strips *form, blocks int, unroll uint32, most float64) form {
	sizes := make([]uint32, blocks+1)
	for _, first := range strips.Index {
		sizes[first/blockLen+1]++
	}
	for i, n := range sizes {
		sizes[i] = (n + unroll - 1) &^ (unroll - 1)
	}
	f, filled := newForm(sizes, 1, blockLen, most), make([]uint32, blocks)
	for place := range strips.lines() {
		for from := int(strips.starts[place]); from < int(strips.starts[place+1]); from++ {
			block := strips.Index[from] / blockLen
			to := int(f.starts[block] + filled[block])
			filled[block]++
			f.Index[to] = uint16(place)
			f.Counts.Slice(to*blockLen, (to+1)*blockLen).Copy(strips.Counts.Slice(from*blockLen, (from+1)*blockLen))
		}
	}
	return f
}

// slotsOf lays the cells of eight lines side by side, each line in its own lane.
func slotsOf(m *cells.Matrix, most float64) form {
	sizes := make([]uint32, Pad(len(m.Ends))/blockLen+1)
	for i := range m.Ends {
		sizes[i/blockLen+1] = max(sizes[i/blockLen+1], uint32(len(m.Row(i))))
	}
	f := newForm(sizes, blockLen, blockLen, most)
	for i := range m.Ends {
		for k, c := range m.Row(i) {
			at := (int(f.starts[i/blockLen])+k)*blockLen + i%blockLen
			f.Index[at] = uint16(c.Column)
			f.Counts.Set(at, float64(c.Count))
		}
	}
	return f
}
