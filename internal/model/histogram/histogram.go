package histogram

import (
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/schema"
)

// Histogram is a column's rows by bucket and region. It is immutable.
type Histogram struct {
	Axis
	Tally
	Below []float64 // rows in the buckets below each, and last in all
}

// New returns the histogram of counts by bucket and region, given 1 over each region's rows.
func New(axis *Axis, counts *cells.Matrix, inverse []float32, room Room) *Histogram {
	h := &Histogram{Axis: *axis, Tally: *NewTally(counts, inverse, room), Below: make([]float64, axis.Buckets()+1)}
	for b := range axis.Buckets() {
		h.Below[b+1] = h.Below[b]
		for _, c := range counts.Row(b) {
			h.Below[b+1] += float64(c.Count)
		}
	}
	return h
}

// Decode reads a frozen histogram that has its rows by region.
func Decode(t schema.Type, frozen *fbs.HistogramT, regions int, inverse []float32, room Room) (*Histogram, error) {
	axis, err := DecodeAxis(t, frozen)
	if err != nil {
		return nil, err
	}
	counts, err := cells.Decode(frozen.Rows, axis.Buckets(), regions)
	if err != nil {
		return nil, err
	}
	return New(axis, counts, inverse, room), nil
}

// Arrays lists the histogram to a codec. One that is read must then pass Holds.
func (h *Histogram) Arrays(c *inplace.Codec) {
	h.arrays(c)
	inplace.Array(c, &h.Below)
	h.Tally.Arrays(c)
}

// Holds reports whether a histogram that was read is a valid one of a type, over so
// many regions, and makes it ready for use.
func (h *Histogram) Holds(t schema.Type, regions int, inverse []float32) bool {
	h.Type = t
	return h.holds() && h.Tally.Holds(h.Buckets(), regions, inverse) &&
		len(h.Below) == h.Buckets()+1 && inplace.Ascending(h.Below) && h.Total() <= kernel.MaxCount
}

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
