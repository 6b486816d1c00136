package eval

import (
	"math"

	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// sure is the hazard of a row that is certain to pass. It outweighs any discount for clustering.
const sure = 1e12

// hazard returns -log(1-chance), which adds up over independent rows.
func hazard(chance float64) float64 {
	if chance > 1-rounding {
		return sure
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

// anyOfKey returns the chance that one key has a row that passes, given its rows'
// hazard. All rows with that key share the outcome, so where it is 99% sure, a
// hundredth of them is a worse guess for the unmatched than none.
func anyOfKey(hazard float64) float64 {
	const likely = 0.99
	if chance := -math.Expm1(-hazard); chance < likely {
		return chance
	}
	return 1
}

// anyFromTable multiplies a hub's product by the chance that a key has a row of
// a table that passes. The keys are those of the asker's rows, if there is one.
func (e *Evaluator) anyFromTable(v *product, a int, asker *catalog.Link, m mode) {
	arc := &e.p.Arcs[a]
	l := arc.Link
	rows := e.gather(arc.To, a^1, m)
	chances, hazards := start(len(rows.data)), start(len(rows.data))
	p, _ := e.rewrite(&chances)
	h, _ := e.rewrite(&hazards)
	for r := range p {
		chance := min(1, rows.at(r))
		p[r], h[r] = float32(chance), float32(hazard(chance))
	}
	e.up(&chances, l, wanted(v))
	e.up(&hazards, l, wanted(v))

	out, alike := e.matchedKeys(l, asker), e.clustering(arc.To, l)
	for region, keys := range l.Domain.Counts {
		rows := float64(l.Fanouts[region])
		switch passing := chances.at(region); {
		case passing == 0 || rows == 0 || v.data[region] == 0:
			out[region] = 0
		case keys == 1:
			out[region] = float32(min(passing, anyOfKey(hazards.at(region)*independent(rows, alike)/rows)))
		default:
			out[region] *= float32(anyByClass(l, region, passing/rows, alike))
		}
	}
	e.multiply(v, out, 1)
}

// matchedKeys returns, by hub region, the share of keys that have any row of a link.
func (e *Evaluator) matchedKeys(l, asker *catalog.Link) []float32 {
	d := l.Domain
	out := e.take(len(d.Sizes))
	if asker != nil && asker.Unmatched != nil {
		copy(out, d.Ones)
		for _, c := range asker.Unmatched.Row(l.InDomain) {
			out[c.Column] = max(0, 1-float32(c.Count)/max(1, asker.Fanouts[c.Column]*d.Sizes[c.Column]))
		}
		return out
	}
	copy(out, d.Ones)
	for region := range d.Counts {
		if row := l.Classes.Row(region); len(row) > 0 && row[0].Column == 0 {
			out[region] = max(0, 1-float32(row[0].Count)/max(1, d.Sizes[region]))
		}
	}
	return out
}

// anyByClass averages, over a region's keys that have rows, the chance that one passes.
func anyByClass(l *catalog.Link, region int, chance, alike float64) float64 {
	if chance > 1-rounding {
		return 1
	}
	each, keys, found := hazard(chance), 0.0, 0.0
	for _, c := range l.Classes.Row(region) {
		if c.Column > 0 {
			keys += float64(c.Count)
			found -= float64(c.Count) * math.Expm1(-each*independent(coding.ClassMiddle(c.Column), alike))
		}
	}
	return found / max(1, keys)
}

// independent returns how many independent rows a key's rows are worth, given
// their correlation. It is the beta-binomial law's chance of any success, for a rare one.
func independent(rows, alike float64) float64 {
	if alike <= 0 || rows <= 1 {
		return rows
	}
	spread := (1 - alike) / alike
	return 1 + spread*math.Log((spread+rows-0.5)/(spread+0.5))
}

// clustering returns how alike one key's rows are in passing a table's filter:
// the mean over its columns, each weighing as much as it filters.
func (e *Evaluator) clustering(node int, l *catalog.Link) float64 {
	n := &e.p.Nodes[node]
	if n.Filter == plan.None {
		return 0
	}
	sum, weights := 0.0, 0.0
	for _, c := range e.filterAt(n.Filter).Constraints {
		h := c.Column.Histogram
		weight := -math.Log(max(1, h.Rows(c.Cover)) / (h.Total() + 1))
		sum, weights = sum+weight*c.Column.Clustering(l), weights+weight
	}
	if weights <= 0 {
		return 0
	}
	return sum / weights
}
