package eval

import (
	"math/bits"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// openDomain is the number of keys from which a domain is sure to gain more. One
// with a handful is more likely a closed list of codes.
const openDomain = 100

// keys multiplies a hub's product by the share of each region's keys that meet
// some constraints. A key counts for as much as its rows in the given links do.
func (e *Evaluator) keys(v *product, d *catalog.Domain, constraints []bind.Constraint, links []int) {
	for i := range constraints {
		c := &constraints[i]
		shares := e.take(len(d.Sizes))
		c.Column.Histogram.Shares(shares, c.Cover)
		if c.Column.Placement == fbs.PlacementKey && d.Exact != nil && len(links) > 0 && !takesEveryKey(c) {
			e.weigh(shares, d, c, links)
		}
		if c.Newer {
			addNewer(shares, d)
		}
		e.multiply(v, shares, 1)
	}
}

func takesEveryKey(c *bind.Constraint) bool {
	return len(c.Cover) == 1 && c.Cover[0].Lo == 0 && int(c.Cover[0].Hi) >= c.Column.Histogram.Buckets()-1
}

// addNewer spreads a key that is newer than the artifact over all regions, which gives it the mean fanout.
func addNewer(shares []float32, d *catalog.Domain) {
	key := float32(1 / max(d.Total-1, openDomain))
	for h, share := range shares[:d.Null()] {
		if share < key {
			shares[h] = key
		}
	}
}

// weigh corrects regions' shares for keys whose fanouts are not the mean. Each key
// adds its own weight, up to the whole region, so fewer keys never weigh more.
func (e *Evaluator) weigh(shares []float32, d *catalog.Domain, c *bind.Constraint, links []int) {
	x, touched := d.Exact, e.masks[:(len(shares)+63)/64]
	kernel.NonZero(touched, shares)
	known, weights := e.take(len(shares)), e.take(len(shares))
	eachRegion(touched, func(h int) { known[h], weights[h] = 0, 0 })
	for _, piece := range c.Cover {
		k, _ := slices.BinarySearch(x.Buckets, piece.Lo)
		for ; k < len(x.Buckets) && x.Buckets[k] < piece.Hi; k++ {
			weight := float32(1)
			for _, l := range links {
				weight = min(weight*x.Ratios[l][k], maxBound)
			}
			known[x.Regions[k]]++
			weights[x.Regions[k]] += weight
		}
	}
	eachRegion(touched, func(h int) {
		size := max(1, d.Sizes[h])
		others := shares[h]*size - known[h]
		if others < known[h]*1e-5 {
			others = 0
		}
		for _, l := range links {
			others = min(others*x.Others[l][h], maxBound)
		}
		shares[h] = min(1, (weights[h]+others)/size)
	})
	e.top -= 2 * len(shares)
}

func eachRegion(mask []uint64, visit func(region int)) {
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			visit(w*64 + bits.TrailingZeros64(word))
		}
	}
}

// counted returns the links of a hub, by their index in its domain, whose rows a
// key's tuples are made of. The right side of a block counts the left's too.
func (e *Evaluator) counted(n *plan.Node, m mode) []int {
	e.links = e.links[:0]
	if m&existing == 0 {
		e.addCounted(n)
	}
	if e.outer != nil && n == &e.p.Nodes[e.outer.Root] {
		e.addCounted(&e.p.Nodes[e.outer.Parent])
	}
	return e.links
}

func (e *Evaluator) addCounted(n *plan.Node) {
	for a := n.FirstArc; a != plan.None; a = e.p.Arcs[a].Next {
		if arc := &e.p.Arcs[a]; arc.Link != nil && !arc.Link.Identity && arc.Link != n.Overlapping && e.p.Nodes[arc.To].Rels&e.without == 0 {
			e.links = append(e.links, arc.Link.InDomain)
		}
	}
}
