package catalog

import (
	"math"

	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

// directory is the keys of a domain of one column, by hub region.
type directory struct {
	part
	domain    *Domain
	histogram *histogram.Histogram
}

func (d *directory) String() string { return "the keys of " + d.domain.Links[0].Columns[0].String() }

func (d *directory) decode() (err error) {
	d.histogram, err = histogram.Decode(d.domain.Links[0].Columns[0].Type, d.domain.Frozen.Keys, len(d.domain.Counts), d.domain.inverse, d.catalog.room)
	if err == nil {
		d.domain.Exact, err = d.domain.decodeExact(d.histogram)
	}
	return err
}

func (d *directory) arrays(c *inplace.Codec) {
	inplace.Optional(c, &d.histogram, (*histogram.Histogram).Arrays)
	inplace.Optional(c, &d.domain.Exact, func(x *Exact, c *inplace.Codec) {
		inplace.Array(c, &x.Buckets)
		inplace.Array(c, &x.Regions)
		inplace.Arrays(c, &x.Ratios, len(d.domain.Links))
		inplace.Arrays(c, &x.Others, len(d.domain.Links))
	})
}

func (d *directory) holds() bool {
	x := d.domain.Exact
	return d.histogram != nil && d.histogram.Holds(d.domain.Links[0].Columns[0].Type, len(d.domain.Counts), d.domain.inverse) && (x == nil || x.holds(d.domain))
}

func (x *Exact) holds(d *Domain) bool {
	if len(x.Regions) != len(x.Buckets) || len(x.Buckets) > coding.MaxExactKeys || !inplace.Below(x.Regions, len(d.Counts)) || x.Ratios == nil || x.Others == nil {
		return false
	}
	for i, l := range d.Links {
		if !l.Identity && (len(x.Ratios[i]) != len(x.Buckets) || !kernel.AtMost(x.Ratios[i], kernel.MaxCount) || !kernel.IsVector(x.Others[i], len(d.Counts), kernel.MaxCount)) {
			return false
		}
	}
	return true
}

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
		if gap >= uint64(keys.Buckets())-next || len(x.Buckets) == coding.MaxExactKeys || len(keys.Regions(int(next+gap))) != 1 {
			return nil, cells.ErrMalformed
		}
		x.Buckets, x.Regions = append(x.Buckets, uint32(next+gap)), append(x.Regions, keys.Regions(int(next + gap))[0])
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
