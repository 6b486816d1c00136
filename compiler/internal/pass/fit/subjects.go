package fit

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/leaf"
	"github.com/glue-cardest/glue/schema"
)

const (
	// usedWorth multiplies the share of filters that a column of the workload is expected to get.
	usedWorth = 4
	// serialWorth is how often a serial number that nothing joins is looked up, against a key.
	serialWorth = 0.05
	// manyValues is where a number column's filters turn from equalities to ranges,
	// and where a text column has too many values for regions to tell apart.
	manyValues = 64
	// determined is the share of rows whose value their key must give, for a column to be priced in its hub.
	determined = 0.98
	// probeRows is how many rows of a join a probe gives one row, on average.
	probeRows = 4
	// filteredProbes is how many probes stand for other filters.
	filteredProbes = 4
)

// place returns where a column's filters are priced, and in which link's hub.
func (f *Fit) place(table, column int) (fbs.Placement, *keys.Link) {
	if f.Excluded[table][column] {
		return fbs.PlacementExcluded, nil
	}
	if l := f.WholeKey(table, column); l != nil {
		return fbs.PlacementKey, l
	}
	if c := f.Tables[table].Columns[column]; c.Type == schema.Text && c.Len() > manyValues && !f.Exact {
		for _, l := range f.LinksOf[table] {
			if !slices.Contains(l.Columns, column) && determines(l, c) {
				return fbs.PlacementHub, l
			}
		}
	}
	return fbs.PlacementLeaf, nil
}

// determines reports whether rows of one key nearly always agree in a column, and
// the column tells most keys apart, as a second name for the same thing does.
func determines(l *keys.Link, c *dataset.Column) bool {
	if 2*l.Distinct > len(l.KeyOf) || l.Distinct > 4*c.Len() {
		return false
	}
	first, spare := make([]uint32, len(l.Fanout)), int((1-determined)*float64(len(l.KeyOf)))
	for row, key := range l.KeyOf {
		if first[key] == 0 {
			first[key] = c.Codes[row] + 1
		} else if first[key] != c.Codes[row]+1 {
			spare--
			if spare < 0 {
				return false
			}
		}
	}
	return true
}

// probesOf returns region weights that stand for a table alone, for its joins, and for other filters.
func probesOf(sizes []uint32, weights []float32, random *rand.Rand) (probes [][]float32) {
	total := 0.0
	for _, n := range sizes {
		total += float64(n)
	}
	probes = [][]float32{make([]float32, len(sizes)), make([]float32, len(sizes))}
	for r, n := range sizes {
		probes[0][r], probes[1][r] = 1, float32(probeRows*float64(weights[r])*total/float64(max(1, n)))
	}
	for i := range filteredProbes {
		probes = append(probes, filtered(probes[i%2], random))
	}
	return probes
}

// filtered scales weights as another filter might: alike in regions that lie close in the division.
func filtered(weights []float32, random *rand.Rand) []float32 {
	out := slices.Clone(weights)
	for parts := 2; parts < 2*len(out); parts *= 4 {
		for part := range parts {
			factor := float32(math.Exp(random.NormFloat64() - 0.5))
			for r := part * len(out) / parts; r < (part+1)*len(out)/parts; r++ {
				out[r] *= factor
			}
		}
	}
	return out
}

// isSerial reports whether a column numbers its rows. It is looked up, and seldom combined with other filters.
func isSerial(c *dataset.Column) bool { return c.Type == schema.Integer && c.Len() == len(c.Codes) }

// equalities returns the share of a column's filters that are expected to name one value.
func equalities(c *dataset.Column) float64 {
	switch {
	case c.Type == schema.Text || c.Type == schema.Boolean || isSerial(c):
		return 0.9
	case c.Type == schema.Integer && c.Len() <= manyValues:
		return 0.4
	case c.Type == schema.Integer:
		return 0.15
	}
	return 0.005
}

// columnSubject returns a column's rows by some regions, which have the given shares of its table's weight.
func (f *Fit) columnSubject(table, column int, regionOf []uint16, sizes []uint32, probes [][]float32) *subject {
	c := f.Tables[table].Columns[column]
	s := &subject{Column: c, regionOf: regionOf, regions: len(sizes), probes: probes, equalities: equalities(c)}
	for r := range sizes {
		s.masses = append(s.masses, probes[0][r]+probes[1][r]/probeRows/2)
	}
	total := 0.0
	for _, used := range f.Used[table] {
		total += worth(used)
	}
	s.worth, s.maxListed = worth(f.Used[table][column])/total, min(f.maxListed(len(regionOf), len(sizes)), leaf.MaxSampleBuckets/2-1)
	if isSerial(c) {
		s.worth *= f.Lookups * serialWorth
	}
	return s
}

func worth(used bool) float64 {
	if used {
		return usedWorth
	}
	return 1
}

// maxListed bounds an axis where a finer one could never fit the budget.
func (f *Fit) maxListed(items, regions int) int {
	const always = 1 << 10 // so that the least model is the same under any budget
	if int64(items) <= 2*f.Budget {
		return items
	}
	return max(int(f.Budget)/regions/2, always)
}

// hubWeights returns each hub region's share of the rows of some links.
func hubWeights(l *count.Layout, links ...*keys.Link) []float32 {
	sizes := l.Hubs[links[0].Domain.Index].Sizes
	weights := make([]float32, len(sizes))
	for _, link := range links {
		for h, fanout := range l.Fanouts(link) {
			weights[h] += fanout * float32(sizes[h]) / float32(max(1, len(link.KeyOf))*len(links))
		}
	}
	return weights
}

// directory returns the keys of a domain of one column by hub region. Look-ups
// name a key as often as its links' rows do.
func (f *Fit) directory(d *keys.Domain, random *rand.Rand) *subject {
	hub := f.Hubs[d.Index]
	s := &subject{Column: d.Parts[0], regionOf: hub.Of, regions: len(hub.Sizes), equalities: 0.9, masses: make([]float32, d.Keys+1)}
	s.probes = probesOf(hub.Sizes, hubWeights(f.Layout, d.Links...), random)
	for _, l := range d.Links {
		for key, rows := range l.Fanout {
			s.masses[key] += float32(rows) / float32(max(1, len(l.KeyOf)))
		}
		if !l.IsIdentity() && len(s.probes) < 10 {
			s.probes = append(s.probes, f.Fanouts(l))
		}
		s.worth += f.Lookups * worth(f.Used[l.Table][l.Columns[0]]) / float64(len(f.LinksOf[l.Table]))
	}
	s.maxListed = f.maxListed(d.Keys, len(hub.Sizes)/8+1)
	return s
}
