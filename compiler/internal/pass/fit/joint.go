package fit

import (
	"math/rand/v2"
	"slices"

	"github.com/glue-cardest/glue/fbs"
)

const (
	// drawnQueries is how many queries on several columns a leaf's error is measured on.
	drawnQueries = 160
	// testedRows bounds the rows that they are counted on. These are the table's
	// last, and a sample is its first.
	testedRows = 1 << 16
)

// term is a filter on one column.
type term struct {
	column int
	span
}

func (s span) has(code uint32) bool { return code-s.lo <= s.hi-s.lo }

// jointLosses returns, by kind of leaf, the error that comes of the columns' dependence within regions.
func (t *table) jointLosses(random *rand.Rand) (losses [kinds]float64) {
	columns := slices.DeleteFunc(slices.Clone(t.modelled), func(c int) bool { return isSerial(t.Columns[c]) })
	if len(columns) < 2 || t.Rows == 0 {
		return losses
	}
	first := max(0, t.Rows-testedRows)
	cumulative := map[int][]float64{}
	for range drawnQueries {
		row := first + random.IntN(t.Rows-first)
		var terms []term
		for _, i := range random.Perm(len(columns))[:min(len(columns), 2+random.IntN(3)/2)] {
			c := columns[i]
			if cumulative[c] == nil {
				cumulative[c] = t.subjects[c].cumulative()
			}
			terms = append(terms, term{c, drawSpan(t.Columns[c].Codes[row], cumulative[c], t.subjects[c].equalities, random)})
		}
		truth, estimates := t.price(terms, first)
		for _, probe := range t.probes[:2] {
			rows := weighted(truth, probe)
			for kind, estimate := range estimates {
				if estimate != nil {
					losses[kind] += miss(weighted(estimate, probe), rows) / (2 * drawnQueries)
				}
			}
		}
	}
	return losses
}

func weighted(rows []float64, probe []float32) (sum float64) {
	for r, n := range rows {
		sum += n * float64(probe[r])
	}
	return sum
}

// price returns, by region, the tested rows that pass some terms, and what each kind of leaf makes of them.
func (t *table) price(terms []term, first int) (truth []float64, estimates [kinds][]float64) {
	regions, regionOf := len(t.regions.Sizes), t.regions.Of[first:]
	failed := make([]uint8, len(regionOf))
	sizes := t.tested(-1, first)
	independent, byNode := make([]float64, regions), make([][]float64, len(t.sums)+1)
	copy(independent, sizes)
	for _, x := range terms {
		node, cellOf, width := t.sumOf(x.column), regionOf, 1
		if node >= 0 {
			cellOf, width = t.sums[node].cellOf[first:], t.sums[node].width
		}
		passed := make([]uint32, regions*width)
		for i, code := range t.Columns[x.column].Codes[first:] {
			pass := uint8(0)
			if x.has(code) {
				pass = 1
			}
			passed[cellOf[i]] += uint32(pass)
			failed[i] |= pass ^ 1
		}
		cells := t.tested(node, first)
		if byNode[node+1] == nil {
			byNode[node+1] = append([]float64(nil), cells...)
		}
		shares := make([]float64, regions)
		for cell, n := range passed {
			byNode[node+1][cell] *= float64(n) / max(1, cells[cell])
			shares[cell/width] += float64(n) / max(1, sizes[cell/width])
		}
		for r, share := range shares {
			independent[r] *= share
		}
	}
	truth = make([]float64, regions)
	for i, r := range regionOf {
		truth[r] += float64(failed[i] ^ 1)
	}
	estimates[fbs.LeafKindHistogram], estimates[fbs.LeafKindSPN] = independent, product(sizes, byNode)
	if t.sample != nil && !t.isWhole() {
		estimates[fbs.LeafKindSample] = t.sampled(terms, sizes, independent)
	}
	return truth, estimates
}

// tested returns the tested rows in each cell of a sum node, or with -1 in each region.
func (t *table) tested(node, first int) []float64 {
	if t.testedSizes == nil {
		t.testedSizes = map[int][]float64{}
	}
	if t.testedSizes[node] == nil {
		cellOf, count := t.regions.Of, len(t.regions.Sizes)
		if node >= 0 {
			cellOf, count = t.sums[node].cellOf, len(t.sums[node].sizes)
		}
		t.testedSizes[node] = make([]float64, count)
		for _, cell := range cellOf[first:] {
			t.testedSizes[node][cell]++
		}
	}
	return t.testedSizes[node]
}

// product combines each sum node's passing rows, by cell, into rows by region.
func product(sizes []float64, byNode [][]float64) []float64 {
	rows := append([]float64(nil), sizes...)
	for _, cells := range byNode {
		width := len(cells) / len(sizes)
		for r := 0; r < len(rows) && width > 0; r++ {
			passed := 0.0
			for _, n := range cells[r*width : (r+1)*width] {
				passed += n
			}
			rows[r] *= passed / max(1, sizes[r])
		}
	}
	return rows
}

// sampled returns a partial sample's estimate, in which independence counts as one more row.
func (t *table) sampled(terms []term, sizes, independent []float64) []float64 {
	hits := make([]float64, len(sizes))
rows:
	for _, row := range t.sample.rows {
		for _, x := range terms {
			if !x.has(t.Columns[x.column].Codes[row]) {
				continue rows
			}
		}
		hits[t.regions.Of[row]]++
	}
	for r, n := range t.sample.counts {
		hits[r] = (hits[r]*sizes[r] + independent[r]) / float64(n+1)
	}
	return hits
}
