package eval

import (
	"github.com/glue-cardest/glue/internal/kernel"
	"github.com/glue-cardest/glue/runtime/internal/catalog"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// openDomain is the number of keys from which a domain is sure to gain more. One
// with a handful is more likely a closed list of codes.
const openDomain = 100

// filter multiplies v by each region's selectivity under a node's filter.
func (e *Evaluator) filter(v *product, n *plan.Node, f *plan.Bound) {
	if !f.Active {
		return
	}
	if !f.Split {
		e.box(v, n, &f.Box)
		return
	}
	sum := e.take(len(v.data))
	clear(sum)
	mark := e.top
	for i := range f.Parts {
		part := start(len(sum))
		if e.box(&part, n, &f.Parts[i]); part.scale > 0 {
			kernel.AddScaled(sum, part.data, float32(part.scale*f.Weight))
		}
		e.top = mark
	}
	// Parts that share a gap's slot are each given all of it.
	whole := start(len(sum))
	e.box(&whole, n, &f.Box)
	for r, share := range sum {
		sum[r] = min(share, float32(whole.at(r)))
	}
	e.top = mark
	e.multiply(v, sum, 1)
}

func (e *Evaluator) box(v *product, n *plan.Node, b *plan.Box) {
	if v.scale *= b.Weight; v.scale == 0 {
		return
	}
	if n.Table == nil {
		e.keys(v, n.Domain, b.Constraints)
		return
	}
	if len(b.Terms) > 0 {
		e.leafTerms(v, n.Table, b)
	}
	for rest := b.Constraints[len(b.Terms):]; len(rest) > 0; {
		link, same := rest[0].Column.Link, 1
		for same < len(rest) && rest[same].Column.Link == link {
			same++
		}
		keys := start(len(link.Domain.Sizes))
		e.keys(&keys, link.Domain, rest[:same])
		e.down(&keys, link, nil)
		e.combine(v, &keys)
		rest = rest[same:]
	}
	e.tame(v)
}

func (e *Evaluator) leafTerms(v *product, t *catalog.Table, b *plan.Box) {
	if t.Index < len(e.Plugins) && e.Plugins[t.Index] != nil {
		shares := e.take(len(v.data))
		clear(shares)
		e.Plugins[t.Index].Fill(shares[:len(t.Counts)], b.Constraints[:len(b.Terms)])
		e.multiply(v, shares, 1)
		return
	}
	dst, src := e.rewrite(v)
	t.Leaf.Apply(dst, src, b.Terms, &e.leaf)
}

// keys multiplies a hub's product by the share of each region's keys that meet some constraints.
func (e *Evaluator) keys(v *product, d *catalog.Domain, constraints []plan.Constraint) {
	for i := range constraints {
		c := &constraints[i]
		if !c.Newer && v.state != unit {
			dst, src := e.rewrite(v)
			c.Column.Histogram.Apply(dst, src, c.Cover, e.leaf.Vector(len(dst)))
		} else {
			e.multiply(v, e.keyShares(d, c), 1)
		}
	}
}

// keyShares prices one constraint on a hub. A key that is newer than the artifact
// is spread over all regions, and so has the mean fanout.
func (e *Evaluator) keyShares(d *catalog.Domain, c *plan.Constraint) []float32 {
	shares := e.take(len(d.Sizes))
	c.Column.Histogram.Shares(shares, c.Cover)
	if c.Newer {
		key := float32(1 / max(d.Total-1, openDomain))
		for h, share := range shares[:d.Null()] {
			if share < key {
				shares[h] = key
			}
		}
	}
	return shares
}
