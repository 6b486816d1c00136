package catalog

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/histogram"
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
	Index  int
	Links  []*Link
	Frozen *fbs.DomainT

	// Load sets the rest.
	Joinable    []float32 // 1 for every region but NULL
	Strata      []Stratum
	HasOverlaps bool // a link has Overlaps

	// Exact is set with the directory, by the Load of a key column. It may be nil.
	Exact *Exact

	catalog        *Catalog
	once, keysOnce sync.Once
	err, keysErr   error
	keys           *histogram.Histogram
}

// Stratum is hub regions whose keys have about the same fanout.
type Stratum struct {
	Mask []float32
	Keys float64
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
		c.Domains = append(c.Domains, &Domain{Regions: regions, Index: i, Frozen: f, catalog: c})
	}
	return nil
}

// Load expands the hub's regions and the matrices of all its links.
func (d *Domain) Load() error {
	d.once.Do(func() { d.err = d.catalog.expand(d.memory(), d.expandLinks) })
	return d.err
}

func (d *Domain) expandLinks() error {
	d.expand()
	d.Joinable = kernel.Make(len(d.Counts))
	copy(d.Joinable, d.Ones[:d.Null()])
	for _, l := range d.Links {
		if err := l.expand(); err != nil {
			return corrupt("a join of table "+l.Table.Name, err)
		}
	}
	if len(d.Links) <= maxPaired {
		for _, l := range d.Links {
			l.freezePairs()
			d.HasOverlaps = l.findOverlaps() || d.HasOverlaps
		}
	}
	d.stratify()
	return nil
}

func (d *Domain) directory() (*histogram.Histogram, error) {
	d.keysOnce.Do(func() {
		d.keysErr = d.Load()
		if d.keysErr == nil {
			d.keysErr = d.catalog.expand(histogramMemory(d.Frozen.Keys, 0, len(d.Counts)), d.expandKeys)
		}
	})
	return d.keys, d.keysErr
}

func (d *Domain) expandKeys() (err error) {
	d.keys, err = decodeHistogram(d.Links[0].Columns[0].Type, d.Frozen.Keys, len(d.Counts))
	if err == nil {
		d.Exact, err = d.decodeExact(d.keys)
	}
	return err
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
	for len(order) > 0 {
		s := Stratum{Mask: kernel.Make(len(d.Counts))}
		last := len(d.Strata) == strata-1
		for goal := left - left/float64(strata-len(d.Strata)); len(order) > 0 && (last || left >= goal); order = order[1:] {
			h := order[0]
			s.Mask[h] = 1
			s.Keys += float64(d.Counts[h])
			left -= fanouts[h] * fanouts[h] * float64(d.Counts[h])
		}
		d.Strata = append(d.Strata, s)
	}
}
