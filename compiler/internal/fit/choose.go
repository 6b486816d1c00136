package fit

import (
	"context"
	"math"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/tune"
	"github.com/glue-cardest/glue/fbs"
)

// The time of a filter on two columns, in microseconds, as the leaves' benchmarks show it.
const (
	cellTime       = 0.0005  // for each region or cell
	sampledRowTime = 0.00015 // for each row of a sample
	sampleTime     = 0.003   // for each region of a sample
)

// jointWorth is how often a table is filtered on several columns, against once on any.
var jointWorth = tune.F("JOINT", 0.5)

// Choice is a kind of leaf for each table, and a resolution for each histogram.
type Choice struct {
	// Bytes is about what it adds to the compressed artifact.
	Bytes       float64
	leaves      []leafChoice
	directories []int
}

type leafChoice struct {
	kind        fbs.LeafKind
	rungs       []int // by column
	bytes, cost float64
}

// Choose returns the choice with the least loss, when a byte costs the given loss.
func (f *Fit) Choose(price float64) Choice {
	var c Choice
	for i, t := range f.tables {
		best := leafChoice{cost: math.Inf(1)}
		for _, kind := range f.Leaves[i] {
			if leaf := t.choose(kind, price, f.TimePrice); leaf.cost < best.cost {
				best = leaf
			}
		}
		c.leaves, c.Bytes = append(c.leaves, best), c.Bytes+best.bytes
	}
	c.directories = make([]int, len(f.directories))
	for i, d := range f.directories {
		if d != nil {
			c.directories[i] = d.choose(price, (*rung).histogramBytes)
			c.Bytes += d.rungs[c.directories[i]].histogramBytes()
		}
	}
	return c
}

// Within returns the best choice of at most the given bytes, or else the smallest.
// No byte is spent that buys less than the given price.
func (f *Fit) Within(bytes, price float64) Choice {
	if c := f.Choose(price); c.Bytes <= bytes {
		return c
	}
	lo, hi := math.Log(max(price, 1e-18)), math.Log(1e3)
	for range 24 {
		if middle := (lo + hi) / 2; f.Choose(math.Exp(middle)).Bytes <= bytes {
			hi = middle
		} else {
			lo = middle
		}
	}
	return f.Choose(math.Exp(hi))
}

func (r *rung) histogramBytes() float64 { return r.axisBytes + r.regionBytes }

func (c *column) choose(price float64, bytes func(*rung) float64) (best int) {
	for i := range c.rungs {
		if c.rungs[i].loss+price*bytes(&c.rungs[i]) < c.rungs[best].loss+price*bytes(&c.rungs[best]) {
			best = i
		}
	}
	return best
}

func (t *table) choose(kind fbs.LeafKind, price, timePrice float64) leafChoice {
	regions := float64(len(t.regions.Sizes))
	c, bytes, time := leafChoice{kind: kind, rungs: make([]int, len(t.Columns))}, (*rung).histogramBytes, cellTime*regions
	switch {
	case kind == fbs.LeafKindSPN && len(t.sums) > 0:
		bytes, time = func(r *rung) float64 { return r.axisBytes + r.cellBytes }, time*float64(t.sums[0].width)
		c.bytes = 1.5 * float64(len(t.sums)*len(t.sums[0].sizes))
	case kind == fbs.LeafKindSample:
		rows := float64(len(t.sample.rows))
		bytes = func(r *rung) float64 { return r.histogramBytes() + rows*r.rowBytes }
		if time = sampledRowTime*rows + sampleTime*regions; t.isWhole() {
			bytes = func(r *rung) float64 { return r.axisBytes + rows*r.rowBytes }
		} else {
			time *= 2
		}
		c.bytes = 1.5 * regions
	}
	c.cost = jointWorth*t.losses[kind] + timePrice*time
	for i, frozen := range t.frozen {
		column, bytes := t.columns[i], bytes
		if column == nil {
			continue
		}
		if frozen.Placement == fbs.PlacementHub {
			bytes = (*rung).histogramBytes
		}
		c.rungs[i] = column.choose(price, bytes)
		c.bytes += bytes(&column.rungs[c.rungs[i]])
		c.cost += column.rungs[c.rungs[i]].loss
	}
	c.cost += price * c.bytes
	return c
}

// Freeze writes a choice into a model that has its tables, columns and domains.
func (f *Fit) Freeze(ctx context.Context, c Choice, m *fbs.ModelT) error {
	var steps []func()
	for i, d := range f.directories {
		if d != nil {
			steps = append(steps, func() { m.Domains[i].Keys = d.freeze(d.rungs[c.directories[i]].axis, d.regionOf, d.regions) })
		}
	}
	for i, t := range f.tables {
		r, leaf := m.Relations[i], c.leaves[i]
		r.Leaf, r.Sums, r.Sampled = leaf.kind, nil, nil
		switch leaf.kind {
		case fbs.LeafKindSPN:
			for _, node := range t.sums {
				r.Sums = append(r.Sums, &fbs.SumT{Width: uint32(node.width), Sizes: node.sizes})
			}
		case fbs.LeafKindSample:
			r.Sampled = t.sample.counts
		}
		for column := range t.Columns {
			steps = append(steps, func() { t.freeze(column, leaf, r.Columns[column]) })
		}
	}
	return parallel.Each(ctx, len(steps), func(i int) { steps[i]() })
}

func (t *table) freeze(index int, leaf leafChoice, out *fbs.ColumnT) {
	out.Placement, out.Link, out.Sum, out.Sample, out.Histogram = t.frozen[index].Placement, t.frozen[index].Link, 0, nil, nil
	c := t.columns[index]
	if c == nil {
		return
	}
	a := c.rungs[leaf.rungs[index]].axis
	switch {
	case out.Placement == fbs.PlacementHub:
	case leaf.kind == fbs.LeafKindSPN && c.sum != nil:
		out.Sum, out.Histogram = uint32(t.sumOf(index)+1), c.freeze(a, c.sum.cellOf, len(c.sum.sizes))
	case leaf.kind == fbs.LeafKindSample:
		if out.Sample = t.sample.freeze(c.bucketsOf(a)); t.isWhole() {
			out.Histogram = a.frozen
		}
	}
	if out.Histogram == nil {
		out.Histogram = c.freeze(a, c.regionOf, c.regions)
	}
}
