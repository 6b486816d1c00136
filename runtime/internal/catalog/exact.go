package catalog

import (
	"math"

	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

// Exact is the keys of a directory whose fanouts are known one by one.
type Exact struct {
	Buckets []uint32 // ascending
	Regions []uint16
	// Ratios has, by link of the domain, each key's fanout over its region's mean,
	// and Others that of each region's other keys. Both are nil for an identity.
	Ratios, Others [][]float32
}

func (d *Domain) decodeExact(keys *histogram.Histogram) (*Exact, error) {
	if len(d.Frozen.Exact) == 0 {
		return nil, nil
	}
	x := &Exact{Ratios: make([][]float32, len(d.Links)), Others: make([][]float32, len(d.Links))}
	in, next := cells.Reader{Data: d.Frozen.Exact}, uint64(0)
	for len(in.Data) > 0 {
		gap := in.Next()
		if gap >= uint64(keys.Buckets())-next || len(x.Buckets) == coding.MaxExactKeys || len(keys.Counts.Row(int(next+gap))) != 1 {
			return nil, cells.ErrMalformed
		}
		x.Buckets, x.Regions = append(x.Buckets, uint32(next+gap)), append(x.Regions, uint16(keys.Counts.Row(int(next + gap))[0].Column))
		next += gap + 1
	}
	for i, l := range d.Links {
		if !l.Identity && !x.decodeLink(i, l) || !in.Done() {
			return nil, cells.ErrMalformed
		}
	}
	return x, nil
}

func (x *Exact) decodeLink(i int, l *Link) bool {
	sizes := l.Domain.Counts
	in, rows, keys := cells.Reader{Data: l.frozenLink.Exact}, make([]float64, len(sizes)), make([]float64, len(sizes))
	x.Ratios[i], x.Others[i] = make([]float32, len(x.Buckets)), kernel.Make(len(sizes))
	for k, h := range x.Regions {
		own := float64(coding.UsualFanout(l.rows[h], uint64(sizes[h]))) + float64(coding.Unzigzag(in.Next()))
		rows[h], keys[h] = rows[h]+own, keys[h]+1
		if own < 0 || rows[h] > float64(l.rows[h]) || keys[h] > float64(sizes[h]) {
			return false
		}
		x.Ratios[i][k] = float32(own * float64(sizes[h]) / math.Max(1, float64(l.rows[h])))
	}
	for h, size := range sizes {
		x.Others[i][h] = float32((float64(l.rows[h]) - rows[h]) / max(1, float64(size)-keys[h]) * float64(size) / max(1, float64(l.rows[h])))
	}
	return in.Done()
}
