package histogram

import (
	"math"
	"slices"

	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

const (
	// A range reads two cumulative rows and the cells between those and its ends, so more
	// rows are quicker and take more bytes. A model's tallies share about modelElements of
	// them, but each has from fewestRows to mostRows for as many cells as it has regions.
	modelElements, fewestRows, mostRows = 3 << 20, 1, 8
	// leastSpacing is the fewest cells between two rows.
	leastSpacing = 8
	// lanesPerCell is how many elements of a row take as long to add as one cell.
	lanesPerCell = 12
)

// Tally is counts by bucket and region: sparse cells, and every few buckets a
// cumulative row of all the cells before. It is immutable.
type Tally struct {
	starts  []uint32 // bucket b has the cells from starts[b] up to starts[b+1]
	cells   kernel.Cells
	inverse []float32 // 1 over each region's rows; the tallies of a table share it

	rows      kernel.Counts // laid out as [row][region]; the first is zeros
	rowStarts []uint32      // each row is the sum of the cells before this one
	nearest   []uint16      // for each element of starts, a row
}

// Room is about how many elements a tally's cumulative rows should have.
type Room int

// RoomAmong returns that of one in a model of so many.
func RoomAmong(tallies int) Room { return Room(max(1, modelElements/max(1, tallies))) }

// NewTally returns the tally of counts by bucket and region, given 1 over each region's rows.
func NewTally(counts *cells.Matrix, inverse []float32, room Room) *Tally {
	t := &Tally{starts: append([]uint32{0}, counts.Ends...), inverse: inverse}
	sums, most := make([]float64, len(inverse)), 0.0
	for _, c := range counts.Cells {
		sums[c.Column] += float64(c.Count)
		most = max(most, float64(c.Count))
	}
	t.cells = kernel.Cells{Index: make([]uint16, len(counts.Cells)), Counts: kernel.MakeCounts(len(counts.Cells), most)}
	for k, c := range counts.Cells {
		t.cells.Index[k] = uint16(c.Column)
		t.cells.Counts.Set(k, float64(c.Count))
	}
	t.placeRows(spacing(len(counts.Cells), len(inverse), room))
	t.rows = kernel.MakeCounts(len(t.rowStarts)*t.Width(), slices.Max(sums))
	clear(sums)
	for i := 1; i < len(t.rowStarts); i++ {
		row := t.row(uint16(i))
		row.Copy(t.row(uint16(i - 1)))
		for _, c := range counts.Cells[t.rowStarts[i-1]:t.rowStarts[i]] {
			sums[c.Column] += float64(c.Count)
			row.Set(int(c.Column), sums[c.Column])
		}
	}
	return t
}

// spacing returns the cells after which a row is due. At most twice so many rows are placed.
func spacing(cells, regions int, room Room) uint32 {
	width := int64(kernel.Pad(regions))
	usual := min(max(int64(cells)*width/int64(room), width/mostRows), width/fewestRows)
	return uint32(max(usual, leastSpacing, int64(cells)/(math.MaxUint16/4)))
}

// placeRows puts rows at the ends of buckets, and at both ends of a bucket of many cells.
func (t *Tally) placeRows(spacing uint32) {
	t.rowStarts, t.nearest = []uint32{0}, make([]uint16, len(t.starts))
	for b, start := range t.starts {
		since := start - t.rowStarts[len(t.rowStarts)-1]
		if since >= spacing || since > 0 && b+1 < len(t.starts) && t.starts[b+1]-start >= spacing {
			t.rowStarts = append(t.rowStarts, start)
		}
	}
	row := 0
	for b, start := range t.starts {
		for row+1 < len(t.rowStarts) && apart(t.rowStarts[row+1], start) < apart(t.rowStarts[row], start) {
			row++
		}
		t.nearest[b] = uint16(row)
	}
}

func apart(a, b uint32) int { return int(max(a, b) - min(a, b)) }

// Arrays lists the tally to a codec. One that is read must then pass Holds.
func (t *Tally) Arrays(c *inplace.Codec) {
	inplace.Array(c, &t.starts)
	inplace.Array(c, &t.nearest)
	inplace.Array(c, &t.rowStarts)
	inplace.Array(c, &t.cells.Index)
	t.cells.Counts.Arrays(c)
	t.rows.Arrays(c)
}

// Holds reports whether a tally that was read is a valid one of the given shape, and makes
// it ready for use. That its rows are the sums of its cells is left to the artifact's checksum.
func (t *Tally) Holds(buckets, regions int, inverse []float32) bool {
	t.inverse = inverse
	n := len(t.cells.Index)
	return len(t.starts) == buckets+1 && inplace.Ascending(t.starts) && int64(t.starts[buckets]) == int64(n) &&
		inplace.Below(t.cells.Index, regions) && t.cells.Counts.Holds(n) && len(inverse) == kernel.Pad(regions) &&
		len(t.nearest) == len(t.starts) && inplace.Below(t.nearest, len(t.rowStarts)) && inplace.Below(t.rowStarts, n+1) &&
		t.rows.Holds(len(t.rowStarts)*t.Width())
}

// Width returns the length of the tally's vectors.
func (t *Tally) Width() int { return len(t.inverse) }

// Inverse returns 1 over each region's rows, or 0 for an empty region. The caller must not change it.
func (t *Tally) Inverse() []float32 { return t.inverse }

// Regions returns those that have rows in a bucket.
func (t *Tally) Regions(bucket int) []uint16 {
	return t.cells.Index[t.starts[bucket]:t.starts[bucket+1]]
}

func (t *Tally) row(i uint16) kernel.Counts {
	at := int(i) * len(t.inverse)
	return t.rows.Slice(at, at+len(t.inverse))
}

// Shares sets dst, which is at least Width long, to each region's share of rows in the cover.
func (t *Tally) Shares(dst []float32, c Cover) { t.Apply(dst, kernel.Ones(t.Width()), c, dst) }

// Apply sets dst to src times each region's share of rows in the cover. The
// vectors are at least Width long. Dst may be src, and scratch may be dst if src is not.
func (t *Tally) Apply(dst, src []float32, c Cover, scratch []float32) {
	width := len(t.inverse)
	var first, last uint16 // the rows of one piece, which the last pass reads
	var extra []float32
	for _, p := range c {
		from, to, lo, hi := t.starts[p.Lo], t.starts[p.Hi], t.nearest[p.Lo], t.nearest[p.Hi]
		beside, free := apart(from, t.rowStarts[lo])+apart(to, t.rowStarts[hi]), first == last && p.Share == 1
		if free && beside == 0 {
			first, last = lo, hi
			continue
		}
		if extra == nil {
			extra = scratch[:width]
			clear(extra)
		}
		switch cells := int(to - from); {
		case free && beside < cells:
			first, last = lo, hi
		case beside+width/lanesPerCell < cells && (p.Share == 1 || beside == 0): // taking a share of a cell back leaves a residue
			kernel.AddDiff(extra, t.row(hi), t.row(lo), p.Share)
		default:
			t.cells.Scatter(extra, int(from), int(to), p.Share)
			continue
		}
		t.patch(extra, from, t.rowStarts[lo])
		t.patch(extra, t.rowStarts[hi], to)
	}
	kernel.MulDiff(dst[:width], src, t.inverse, extra, t.row(last), t.row(first))
}

// patch adds the cells from one place up to another, or takes away those down to it.
func (t *Tally) patch(dst []float32, from, to uint32) {
	if from < to {
		t.cells.Scatter(dst, int(from), int(to), 1)
	} else if from > to {
		t.cells.Scatter(dst, int(to), int(from), -1)
	}
}

// Weigh sets each dst[i] to the rows of bucket first+i, each weighing as its region does.
func (t *Tally) Weigh(dst []float32, first int, weights []float32) {
	t.cells.Gather(dst, t.starts[first:], weights)
}

// Presence sets, for each bucket from first on, the rows that are present and the hazard that
// any is, given each region's chance that a row is. Scratch is Width long.
func (t *Tally) Presence(rows, risks []float32, first int, chances, scratch []float32) {
	kernel.Hazard(scratch[:t.Width()], chances)
	t.cells.GatherTwo(rows, risks, t.starts[first:], chances[:t.Width()], scratch)
}

// Cells returns the cells, and where each bucket's start. The caller must not change them.
func (t *Tally) Cells() (starts []uint32, cells *kernel.Cells) { return t.starts, &t.cells }

// Runs returns the cells, and sets starts to where those of some buckets start.
func (t *Tally) Runs(starts, buckets []uint32) *kernel.Cells {
	for i, b := range buckets {
		starts[i] = t.starts[b]
	}
	return &t.cells
}
