package histogram

import (
	"math/bits"

	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

// A histogram has at most maxRows cumulative rows or, if that is more, maxElements
// in them. With more buckets, a range is summed from the nearest rows and the cells beside them.
const maxRows, maxElements = 320, 1 << 19

// Histogram is the share of each region's rows in each bucket. It is immutable.
type Histogram struct {
	*Axis
	Counts *cells.Matrix // by bucket and region
	Below  []float64     // rows in the buckets below each, and last in all

	inverse    []float32 // 1 over each region's size
	shift      int       // cumulative row i sums the buckets below i<<shift
	cumulative []float32 // laid out as [row][region]
}

// New returns the histogram of counts by bucket and region, for the given number of regions.
func New(axis *Axis, counts *cells.Matrix, regions int) *Histogram {
	h := &Histogram{Axis: axis, Counts: counts, Below: make([]float64, axis.Buckets()+1), inverse: kernel.Make(regions)}
	sums := make([]float64, regions)
	for b := range axis.Buckets() {
		h.Below[b+1] = h.Below[b]
		for _, c := range counts.Row(b) {
			h.Below[b+1] += float64(c.Count)
			sums[c.Column] += float64(c.Count)
		}
	}
	inverse := make([]float64, regions)
	for r, n := range sums {
		if n > 0 {
			inverse[r], h.inverse[r] = 1/n, float32(1/n)
		}
	}
	// Where buckets have few cells each, adding those is as quick as reading a row.
	sparse := regions * axis.Buckets() / (16*len(counts.Cells) + 1)
	h.shift = bits.Len(uint(max(axis.Buckets()/max(maxRows, maxElements/len(h.inverse)), sparse/16)))
	rows := axis.Buckets()>>h.shift + 1
	h.cumulative = kernel.Make(rows * len(h.inverse))
	clear(sums)
	for i := 1; i < rows; i++ {
		row := h.row(uint32(i))
		copy(row, h.row(uint32(i-1)))
		for _, c := range counts.Rows((i-1)<<h.shift, i<<h.shift) {
			sums[c.Column] += float64(c.Count)
			row[c.Column] = float32(sums[c.Column] * inverse[c.Column])
		}
	}
	return h
}

// Width returns the length of the histogram's vectors.
func (h *Histogram) Width() int { return len(h.inverse) }

// Total returns the number of rows.
func (h *Histogram) Total() float64 { return h.Below[len(h.Below)-1] }

// Rows returns the number of rows in a cover.
func (h *Histogram) Rows(c Cover) float64 {
	total := 0.0
	for _, p := range c {
		total += float64(p.Share) * (h.Below[p.Hi] - h.Below[p.Lo])
	}
	return total
}

// Newest returns the share of the greatest value's bucket that is one row.
func (h *Histogram) Newest() float32 {
	null := h.Buckets() - 1
	if null == 0 {
		return 0
	}
	return float32(1 / max(1, h.Below[null]-h.Below[null-1]))
}

func (h *Histogram) row(i uint32) []float32 {
	at := int(i) * len(h.inverse)
	return h.cumulative[at : at+len(h.inverse)]
}

// Apply sets dst to src times each region's share of rows in the cover. The
// vectors are at least Width long; dst may be src, and scratch is neither.
func (h *Histogram) Apply(dst, src []float32, c Cover, scratch []float32) {
	dst = dst[:len(h.inverse)]
	if h.shift == 0 && h.applyRange(dst, src, c) || h.applyPatched(dst, src, c, scratch) {
		return
	}
	scratch = scratch[:len(dst)]
	h.Shares(scratch, c)
	kernel.Mul(dst, src, scratch)
}

// span returns the cumulative rows that cover most of a piece, or an empty span if its cells are quicker to add.
func (h *Histogram) span(p Piece) (lo, hi uint32) {
	lo, hi = (p.Lo+1<<h.shift-1)>>h.shift, p.Hi>>h.shift
	if lo >= hi || p.Share < 1 || len(h.Counts.Rows(int(p.Lo), int(p.Hi))) < len(h.inverse)/8 {
		return 0, 0
	}
	return lo, hi
}

// applyPatched handles a short cover with at most one span, in one pass and then the cells beside it.
func (h *Histogram) applyPatched(dst, src []float32, c Cover, scratch []float32) bool {
	const maxPieces = 4
	var edges [maxPieces + 1]Piece
	var lo, hi uint32
	if len(c) > maxPieces {
		return false
	}
	copy(edges[:], c)
	for i, p := range c {
		if from, to := h.span(p); from < to && lo < hi {
			return false
		} else if from < to {
			lo, hi, edges[i].Hi, edges[len(c)] = from, to, from<<h.shift, Piece{to << h.shift, p.Hi, 1}
		}
	}
	patches := scratch[:0]
	for _, p := range edges[:len(c)+1] {
		cells := h.Counts.Rows(int(p.Lo), int(p.Hi))
		if len(patches)+len(cells) > len(scratch) {
			return false
		}
		for _, cell := range cells {
			patches = append(patches, src[cell.Column]*h.inverse[cell.Column]*(p.Share*float32(cell.Count)))
		}
	}
	h.applySpan(dst, src, lo, hi)
	for _, p := range edges[:len(c)+1] {
		cells := h.Counts.Rows(int(p.Lo), int(p.Hi))
		for i, patch := range patches[:len(cells)] {
			dst[cells[i].Column] += patch
		}
		patches = patches[len(cells):]
	}
	return true
}

func (h *Histogram) applySpan(dst, src []float32, lo, hi uint32) {
	switch lo {
	case hi:
		clear(dst)
	case 0:
		kernel.Mul(dst, src, h.row(hi))
	default:
		kernel.MulDiff(dst, src, h.row(hi), h.row(lo))
	}
}

// applyRange handles a cover that is one range, in one pass over its rows.
func (h *Histogram) applyRange(dst, src []float32, c Cover) bool {
	if len(c) == 1 && c[0].Share == 1 {
		h.applySpan(dst, src, c[0].Lo, c[0].Hi)
		return true
	}
	if len(c) == 0 || len(c) > 3 || len(c) == 3 && c[1].Share < 1 {
		return false
	}
	first, last := c[0], c[len(c)-1]
	for i := range c[1:] {
		if c[i].Hi != c[i+1].Lo {
			return false
		}
	}
	lo, hi := first.Lo, last.Hi
	if first.Share < 1 {
		lo = first.Hi
	}
	if last.Share < 1 && len(c) > 1 {
		hi = last.Lo
	}
	kernel.MulRange(dst, src, h.row(first.Lo), h.row(lo), h.row(hi), h.row(last.Hi), first.Share, last.Share)
	return true
}

// Shares sets dst, which is Width long, to each region's share of rows in the cover.
func (h *Histogram) Shares(dst []float32, c Cover) {
	clear(dst)
	for i, p := range c {
		lo, hi := h.span(p)
		if lo == hi {
			h.addCells(dst, p.Lo, p.Hi, p.Share)
			continue
		}
		if i == 0 {
			kernel.Diff(dst, h.row(hi), h.row(lo))
		} else {
			below := h.row(lo)
			for r, upTo := range h.row(hi) {
				dst[r] += upTo - below[r]
			}
		}
		h.addCells(dst, p.Lo, lo<<h.shift, 1)
		h.addCells(dst, hi<<h.shift, p.Hi, 1)
	}
}

func (h *Histogram) addCells(dst []float32, lo, hi uint32, share float32) {
	inverse := h.inverse[:len(dst)]
	for _, c := range h.Counts.Rows(int(lo), int(hi)) {
		dst[c.Column] += share * float32(c.Count) * inverse[c.Column]
	}
}

// Inverse returns 1 over each region's rows, or 0 for an empty region. The caller must not change it.
func (h *Histogram) Inverse() []float32 { return h.inverse }
