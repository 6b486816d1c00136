package eval

import (
	"math"

	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/distinct"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// hazard returns -log(1-chance), which adds up over independent rows.
func hazard(chance float64) float64 {
	if chance > 1-rounding {
		return kernel.Sure
	}
	return -math.Log1p(-chance)
}

// anyOf returns the chance that one of n rows passes, each with the given chance.
func anyOf(n, chance float64) float64 {
	if n <= 1 {
		return n * min(chance, 1)
	}
	return -math.Expm1(-n * hazard(chance))
}

// chances returns a product as chances, none above 1, in a vector of the caller's own.
func (e *Evaluator) chances(v *product) []float32 {
	out := e.take(len(v.data))
	kernel.Clamp(out, v.data, v.scale)
	return out
}

// anyFromTable multiplies a hub's product by the chance that a key has a row of
// a table that passes. The keys are those of the asker's rows, if there is one.
func (e *Evaluator) anyFromTable(v *product, a int, asker *catalog.Link, m mode) {
	arc := &e.p.Arcs[a]
	l, d := arc.Link, arc.Link.Domain
	matched := l.Matched
	if asker != nil && asker.Finds != nil {
		matched = asker.Finds[l.InDomain]
	}
	rows := e.gather(arc.To, a^1, m)
	if rows.state == unit && rows.scale >= 1 { // every row passes
		out := e.take(len(d.Sizes))
		kernel.Clamp(out, l.Fanouts, kernel.MaxCount)
		if matched != nil {
			kernel.Mul(out, out, matched)
		}
		e.multiply(v, out, 1)
		return
	}
	chances := e.chances(&rows)
	alike := e.clustering(arc.To, a^1, chances)
	passing, out := e.take(len(d.Sizes)), e.take(len(d.Sizes))
	l.Up.Apply(passing, chances, wanted(v), e.masks[:])

	var trials [coding.FanoutClasses]float32
	for class := range uint32(l.Classes.Used()) {
		trials[class] = float32(distinct.Trials(coding.ClassMiddle(class), alike))
	}
	kernel.Mul(out, passing, l.Inverse)
	kernel.Hazard(out, out)
	l.Classes.Chances(out, out, trials[:])
	if matched != nil {
		kernel.Mul(out, out, matched)
	}
	e.anyOfSingles(out, v.data, passing, chances, l, alike)
	e.multiply(v, out, 1)
}

// anyOfSingles sets out where a region is one key, whose rows each have their own
// chance. All rows with that key share the outcome, so where it is 99% sure, a
// hundredth of them is a worse guess for the unmatched than none.
func (e *Evaluator) anyOfSingles(out, want, passing, chances []float32, l *catalog.Link, alike float64) {
	const likely = 0.99
	mark, hazards, found := e.top, e.take(len(out)), false
	clear(hazards)
	for _, h := range l.Domain.Singles {
		out[h] = 0
		if passing[h] != 0 && want[h] != 0 {
			hazards[h], found = 1, true
		}
	}
	if found {
		kernel.Hazard(chances, chances)
		l.Up.Apply(hazards, chances, hazards, e.masks[:])
		for _, h := range l.Domain.Singles {
			if alike > 0 && passing[h] != 0 && want[h] != 0 {
				hazards[h] *= float32(distinct.Trials(float64(l.Fanouts[h]), alike)) * l.Inverse[h]
			}
		}
		kernel.Chance(hazards, hazards)
		for _, h := range l.Domain.Singles {
			if hazards[h] >= likely {
				hazards[h] = 1
			}
			if want[h] != 0 {
				out[h] = min(passing[h], hazards[h])
			}
		}
	}
	e.top = mark
}

// clustering returns how alike the rows of one key, that of an arc, are in passing: the mean over the
// table's filtered columns and the keys of its other joins, each weighing as much as it filters.
func (e *Evaluator) clustering(node, arc int, chances []float32) float64 {
	n, l := &e.p.Nodes[node], e.p.Arcs[arc].Link
	sum, weights, f := 0.0, 0.0, &noFilter
	if n.Filter != plan.None {
		f = e.filterAt(n.Filter)
	}
	for _, c := range f.Constraints {
		weight := -math.Log(shareOf(c))
		sum, weights = sum+weight*c.Column.Clustering(l), weights+weight
	}
	joined, joins := 0.0, 0.0
	for a := n.FirstArc; a != plan.None; a = e.p.Arcs[a].Next {
		if other := e.p.Arcs[a].Link; a != arc && other != nil {
			joins++
			if !other.Identity {
				joined += other.Columns[len(other.Columns)-1].Clustering(l)
			}
		}
	}
	if joined > 0 { // the joins filter what the columns do not
		passing := max(1, kernel.Dot(n.Regions.Sizes, chances)) / n.Regions.Total
		weight := math.Log(max(1, roughShare(f)/passing))
		sum, weights = sum+weight*joined/joins, weights+weight
	}
	if weights <= 0 {
		return 0
	}
	return sum / weights
}

// shareOf returns the share of a table's rows that meet a constraint, which is never quite 0 or 1.
func shareOf(c bind.Constraint) float64 {
	h := c.Column.Histogram
	return max(1, h.Rows(c.Cover)) / (h.Total() + 1)
}

// roughShare returns the share of a table's rows that would pass a filter if its columns were independent.
func roughShare(f *bind.Filter) float64 {
	inBox := func(b *bind.Box, share float64) float64 {
		for _, c := range b.Constraints {
			share *= shareOf(c)
		}
		return share
	}
	if !f.Split {
		return inBox(&f.Box, 1)
	}
	total := 0.0
	for i := range f.Parts {
		total += inBox(&f.Parts[i], f.Parts[i].Weight)
	}
	return min(1, total)
}
