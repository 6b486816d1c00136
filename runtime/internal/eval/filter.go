package eval

import (
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// filter multiplies v by each region's selectivity under a node's filter.
func (e *Evaluator) filter(v *product, n *plan.Node, f *bind.Filter, m mode) {
	switch {
	case !f.Active:
	case n.Table == nil:
		v.scale *= f.Weight
		if v.scale > 0 {
			e.keys(v, n.Domain, f.Constraints, e.counted(n, m))
		}
	case f.Split:
		e.parts(v, n, f)
	default:
		e.box(v, n, &f.Box)
	}
}

// parts prices a table's filter that is made of several boxes.
func (e *Evaluator) parts(v *product, n *plan.Node, f *bind.Filter) {
	sum := e.take(len(v.data))
	clear(sum)
	mark := e.top
	for i := range f.Parts {
		part := start(len(sum))
		e.box(&part, n, &f.Parts[i])
		if part.scale > 0 {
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

// box prices one box on a table.
func (e *Evaluator) box(v *product, n *plan.Node, b *bind.Box) {
	v.scale *= b.Weight
	if v.scale == 0 {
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
		e.links = e.links[:0]
		if !link.Identity {
			e.links = append(e.links, link.InDomain)
		}
		e.keys(&keys, link.Domain, rest[:same], e.links)
		e.down(&keys, link, nil)
		e.combine(v, &keys)
		rest = rest[same:]
	}
	e.keepInRange(v)
}

func (e *Evaluator) leafTerms(v *product, t *catalog.Table, b *bind.Box) {
	if plugin := e.plugin(t); plugin != nil {
		shares := e.take(len(v.data))
		clear(shares)
		plugin.Fill(shares[:len(t.Counts)], b.Constraints[:len(b.Terms)])
		e.multiply(v, shares, 1)
		return
	}
	dst, src := e.rewrite(v)
	t.Leaf.Apply(dst, src, b.Terms, &e.leaf)
}

func (e *Evaluator) plugin(t *catalog.Table) Plugin {
	if t.Index < len(e.Plugins) {
		return e.Plugins[t.Index]
	}
	return nil
}
