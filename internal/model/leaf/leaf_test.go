package leaf

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

const (
	columns = 5
	buckets = 150 // enough for a cover of more than scannedPieces
	width   = 4
)

// sumOf is each column's sum node in the SPN, counted from 1.
var sumOf = [columns]uint32{1, 2, 1, 0, 2}

type row struct {
	cell    [3]int // within its region, by sum node; the first is 0
	buckets [columns]uint32
	sampled bool
}

// table is rows by region. A region may be empty.
type table [][]row

func drawTable(r *rand.Rand, sampled float64) table {
	t := make(table, 1+r.IntN(40))
	for region := range t {
		for range r.IntN(1 << r.IntN(8)) {
			x, base := row{cell: [3]int{0, r.IntN(width), r.IntN(width)}, sampled: r.Float64() < sampled}, r.IntN(buckets)
			for c := range x.buckets {
				x.buckets[c] = uint32(base+r.IntN(30)) % buckets
			}
			t[region] = append(t[region], x)
		}
	}
	return t
}

func (t table) freeze(kind fbs.LeafKind) *fbs.RelationT {
	f := &fbs.RelationT{Leaf: kind}
	for _, rows := range t {
		f.Sizes = append(f.Sizes, uint32(len(rows)))
		f.Sampled = append(f.Sampled, uint32(len(where(rows, func(x row) bool { return x.sampled }))))
	}
	for node := 1; node <= 2 && kind == fbs.LeafKindSPN; node++ {
		sizes := make([]uint32, len(t)*width)
		for region, rows := range t {
			for _, x := range rows {
				sizes[region*width+x.cell[node]]++
			}
		}
		f.Sums = append(f.Sums, &fbs.SumT{Width: width, Sizes: sizes})
	}
	for c := range columns {
		f.Columns = append(f.Columns, t.freezeColumn(kind, c))
	}
	return f
}

func (t table) freezeColumn(kind fbs.LeafKind, c int) *fbs.ColumnT {
	keys := make([]uint64, buckets-1)
	for i := range keys {
		keys[i] = value.IntKey(int64(i))
	}
	f, span := &fbs.ColumnT{Histogram: histogram.EncodeAxis(schema.Integer, keys, nil, make([]uint32, len(keys)-1))}, 1
	if kind == fbs.LeafKindSPN && sumOf[c] > 0 {
		f.Sum, span = sumOf[c], width
	}
	var bucketOf, cellOf []uint32
	for region, rows := range t {
		for _, x := range rows {
			bucketOf, cellOf = append(bucketOf, x.buckets[c]), append(cellOf, uint32(region*span+x.cell[f.Sum]))
			if x.sampled {
				f.Sample = binary.AppendUvarint(f.Sample, uint64(x.buckets[c]))
			}
		}
	}
	f.Histogram.Rows = cells.Tally(bucketOf, buckets, cellOf, len(t)*span).Encode()
	return f
}

func where(rows []row, keep func(row) bool) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(x row) bool { return !keep(x) })
}

// filter has a cover for some columns.
type filter map[int]histogram.Cover

func drawCover(r *rand.Rand) (cover histogram.Cover) {
	step := []int{2, 20, buckets}[r.IntN(3)]
	for at := r.IntN(step); at < buckets; at += r.IntN(step) {
		piece := histogram.Piece{Lo: uint32(at), Hi: uint32(min(buckets, at+1+r.IntN(step))), Share: 1}
		if r.IntN(3) == 0 {
			piece.Hi, piece.Share = piece.Lo+1, 0.25
		}
		cover, at = append(cover, piece), int(piece.Hi)
	}
	return cover
}

// joint returns the share of some rows that pass a filter.
func (f filter) joint(rows []row) (share float64) {
	for _, x := range rows {
		chance := 1.0
		for c, cover := range f {
			chance *= float64(cover.Share(x.buckets[c]))
		}
		share += chance / float64(len(rows))
	}
	return share
}

// apart returns the product, and the least, of the shares that pass each column's cover.
func (f filter) apart(rows []row) (product, least float64) {
	product, least = 1, 1
	for c, cover := range f {
		share := filter{c: cover}.joint(rows)
		product, least = product*share, min(least, share)
	}
	return product, least
}

// compare checks each region's selectivity under random filters against want.
func compare(t *testing.T, kind fbs.LeafKind, sampled float64, want func(filter, []row) float64) {
	r := rand.New(rand.NewPCG(uint64(kind), 1))
	var scratch Scratch
	for range 40 {
		regions := drawTable(r, sampled)
		l, err := New(regions.freeze(kind))
		if err != nil {
			t.Fatal(err)
		}
		for range 10 {
			f, terms := filter{}, []Term(nil)
			for _, c := range r.Perm(columns)[:1+r.IntN(columns)] {
				column, err := layOut(l, c)
				if err != nil {
					t.Fatal(err)
				}
				f[c] = drawCover(r)
				terms = append(terms, Term{column, f[c]})
			}
			v := slices.Repeat([]float32{2}, kernel.Pad(len(regions)))
			l.Apply(v, v, terms, &scratch)
			for i, rows := range slices.Concat(regions, make(table, len(v)-len(regions))) {
				if got, want := float64(v[i])/2, want(f, rows); !(math.Abs(got-want) <= 1e-6) || (got == 0) != (want == 0) {
					t.Fatalf("region %d of %d rows: got %v, want %v under %v", i, len(rows), got, want, f)
				}
			}
		}
	}
}

func TestHistogramMultipliesColumns(t *testing.T) {
	compare(t, fbs.LeafKindHistogram, 0, func(f filter, rows []row) float64 {
		product, _ := f.apart(rows)
		return product
	})
}

func TestSPNSumsOverCells(t *testing.T) {
	compare(t, fbs.LeafKindSPN, 0, func(f filter, rows []row) float64 {
		share := 1.0
		for node := range uint32(3) {
			group, sum := filter{}, 0.0
			for c, cover := range f {
				if sumOf[c] == node {
					group[c] = cover
				}
			}
			for cell := range width {
				inside := where(rows, func(x row) bool { return x.cell[node] == cell })
				product, _ := group.apart(inside)
				sum += product * float64(len(inside)) / float64(max(1, len(rows)))
			}
			share *= sum
		}
		return share
	})
}

func TestWholeSampleIsExact(t *testing.T) { compare(t, fbs.LeafKindSample, 1, filter.joint) }

func TestPartialSampleLeansOnTheHistograms(t *testing.T) {
	compare(t, fbs.LeafKindSample, 0.3, func(f filter, rows []row) float64 {
		sample := where(rows, func(x row) bool { return x.sampled })
		if len(f) == 1 || len(sample) == len(rows) {
			return f.joint(rows)
		}
		product, least := f.apart(rows)
		n := float64(len(sample))
		return min(least, (n*f.joint(sample)+product)/(n+1))
	})
}

func TestMalformedLeavesAreRefused(t *testing.T) {
	type frozen = *fbs.RelationT
	rows := drawTable(rand.New(rand.NewPCG(3, 1)), 0.5)
	for kind, faults := range map[fbs.LeafKind]map[string]func(frozen){
		fbs.LeafKindHistogram: {
			"an unknown kind":  func(f frozen) { f.Leaf = 9 },
			"a sum node":       func(f frozen) { f.Sums = []*fbs.SumT{{}} },
			"no axis":          func(f frozen) { f.Columns[0].Histogram = nil },
			"no counts":        func(f frozen) { f.Columns[0].Histogram.Rows = nil },
			"a missing region": func(f frozen) { f.Sizes = f.Sizes[:1] },
		},
		fbs.LeafKindSPN: {
			"a width of 3":      func(f frozen) { f.Sums[0] = &fbs.SumT{Width: 3, Sizes: make([]uint32, 3*len(f.Sizes))} },
			"a missing cell":    func(f frozen) { f.Sums[0].Sizes = f.Sums[0].Sizes[1:] },
			"an oversized cell": func(f frozen) { f.Sums[1].Sizes[0] = f.Sizes[0] + 1 },
			"an unknown node":   func(f frozen) { f.Columns[0].Sum = 3 },
		},
		fbs.LeafKindSample: {
			"a missing region":    func(f frozen) { f.Sampled = f.Sampled[1:] },
			"more than the table": func(f frozen) { f.Sampled[0] = f.Sizes[0] + 1 },
			"too many rows":       func(f frozen) { f.Sampled[0], f.Sizes[0] = MaxSampleRows+1, MaxSampleRows+1 },
			"a missing row":       func(f frozen) { f.Columns[0].Sample = f.Columns[0].Sample[2:] },
			"a spare row":         func(f frozen) { f.Columns[0].Sample = append(f.Columns[0].Sample, 0) },
			"an unknown bucket":   func(f frozen) { f.Columns[0].Sample = append([]byte{0xff}, f.Columns[0].Sample...) },
		},
	} {
		for name, spoil := range faults {
			f := rows.freeze(kind)
			spoil(f)
			l, err := New(f)
			if err == nil {
				l.Decode()
				_, err = l.DecodeColumn(0, histogram.RoomAmong(1))
			}
			if err == nil {
				t.Errorf("a %s leaf with %s was accepted", kind, name)
			}
		}
	}
}

// layOut returns a column as it is read from its arrays.
func layOut(l *Leaf, index int) (*Column, error) {
	l.Decode()
	decoded, err := l.DecodeColumn(index, histogram.RoomAmong(1))
	if err != nil {
		return nil, err
	}
	c := new(Column)
	if inplace.Read(inplace.Write(decoded.Arrays), c.Arrays) != nil || !l.Holds() || !l.HoldsColumn(index, c) {
		return nil, inplace.ErrMalformed
	}
	return c, nil
}
