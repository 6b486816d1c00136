package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

const (
	// maxPaired is the most links of a domain whose unfiltered joins with each
	// other are frozen; the pairs grow with its square.
	maxPaired = 16
	// strata is how many groups a hub's regions form for closing a cycle. Each
	// costs one pass over the query.
	strata = 24
)

// Domain is a key domain and its hub. The hub's last region is NULL.
type Domain struct {
	Regions
	Index     int
	Links     []*Link
	Frozen    *fbs.DomainT
	HasEchoes bool // a link has some

	// Load sets the rest.
	Joinable []float32 // 1 for every region but NULL
	Singles  []uint16  // the regions of one key
	// Strata groups the regions, NULL aside, whose keys have about the same fanout.
	Strata      []uint8
	StratumKeys []float64
	HasOverlaps bool // a link has Overlaps

	// Exact is set with the directory, by the Load of a key column. It may be nil.
	Exact *Exact

	part
	keys    directory
	inverse []float32 // 1 over each region's keys
}

// Null returns the index of the NULL region.
func (d *Domain) Null() int { return len(d.Counts) - 1 }

func (c *Catalog) addDomains(m *fbs.ModelT) error {
	for i, f := range m.Domains {
		regions, err := newRegions(f.Sizes)
		if err != nil {
			return err
		}
		if f.Sizes[len(f.Sizes)-1] != 1 {
			return errors.New("a hub's regions are malformed")
		}
		d := &Domain{Regions: regions, Index: i, Frozen: f}
		c.addPart(&d.part, d)
		c.Domains = append(c.Domains, d)
	}
	return nil
}

func (d *Domain) String() string { return fmt.Sprint("key domain ", d.Index) }

func (d *Domain) decode() error {
	d.Regions.decode()
	d.Joinable, d.inverse = kernel.Make(len(d.Counts)), kernel.Inverse(d.Counts)
	copy(d.Joinable, d.Ones[:d.Null()])
	for h, keys := range d.Counts {
		if keys == 1 {
			d.Singles = append(d.Singles, uint16(h))
		}
	}
	for _, l := range d.Links {
		if err := l.decode(); err != nil {
			return fmt.Errorf("a join of table %s: %w", l.Table.Name, err)
		}
	}
	if len(d.Links) <= maxPaired {
		for _, l := range d.Links {
			l.freezePairs()
			l.findOverlaps()
		}
	}
	d.stratify()
	return nil
}

func (d *Domain) arrays(c *inplace.Codec) {
	d.Regions.arrays(c)
	inplace.Array(c, &d.Joinable)
	inplace.Array(c, &d.inverse)
	inplace.Array(c, &d.Singles)
	inplace.Array(c, &d.Strata)
	inplace.Array(c, &d.StratumKeys)
	for _, l := range d.Links {
		l.arrays(c)
	}
}

func (d *Domain) holds() bool {
	for _, l := range d.Links {
		if !l.holds() {
			return false
		}
		d.HasOverlaps = d.HasOverlaps || l.Overlaps != nil
	}
	return d.Regions.holds() && kernel.IsVector(d.Joinable, len(d.Counts), 1) && kernel.IsVector(d.inverse, len(d.Counts), 1) &&
		inplace.Below(d.Singles, len(d.Counts)) &&
		len(d.Strata) == d.Null() && len(d.StratumKeys) <= strata
}

// stratify sorts the regions by fanout and cuts them into strata of equal weight,
// a key weighing its fanout squared as it does in a cycle.
func (d *Domain) stratify() {
	order, fanouts := make([]int, d.Null()), make([]float64, d.Null())
	left := 0.0
	for h := range order {
		for _, l := range d.Links {
			fanouts[h] += float64(l.Fanouts[h])
		}
		order[h] = h
		left += fanouts[h] * fanouts[h] * float64(d.Counts[h])
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(fanouts[b], fanouts[a]) })
	d.Strata = make([]uint8, d.Null())
	for len(order) > 0 {
		stratum, keys := len(d.StratumKeys), 0.0
		for goal := left - left/float64(strata-stratum); len(order) > 0 && (stratum == strata-1 || left >= goal); order = order[1:] {
			h := order[0]
			d.Strata[h] = uint8(stratum)
			keys += float64(d.Counts[h])
			left -= fanouts[h] * fanouts[h] * float64(d.Counts[h])
		}
		d.StratumKeys = append(d.StratumKeys, keys)
	}
}
