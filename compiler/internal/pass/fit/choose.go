package fit

import (
	"context"
	"math"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/fbs"
)

// The time of a filter on two columns, in microseconds, as the leaves' benchmarks show it.
const (
	cellTime       = 0.0005  // for each region or cell
	sampledRowTime = 0.00015 // for each row of a sample
	sampleTime     = 0.0015  // for each region of a sample
)

// countBytes is about what the size of a region or a cell takes.
const countBytes = 1.5

// jointWorth weighs the error from columns' dependence against that from coarse buckets.
// It is the greater since real filters name related columns, and drawn ones any.
const jointWorth = 4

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
	c := f.Choose(math.Exp(hi))
	for f.improve(&c, bytes-c.Bytes, price) {
	}
	return c
}

// improve spends some of the room that one price leaves, on the one finer histogram that buys most for its bytes.
func (f *Fit) improve(c *Choice, room, price float64) bool {
	var slot *int
	var to int
	var added float64
	try := func(col *column, at *int, bytes func(*rung) float64) {
		for i := range col.rungs {
			more, saved := bytes(&col.rungs[i])-bytes(&col.rungs[*at]), col.rungs[*at].loss-col.rungs[i].loss
			if more > 0 && more <= room && saved > price*more {
				slot, to, added, price = at, i, more, saved/more
			}
		}
	}
	for i, d := range f.directories {
		if d != nil {
			try(d, &c.directories[i], (*rung).histogramBytes)
		}
	}
	for i, t := range f.tables {
		for j := range t.Columns {
			if t.columns[j] != nil {
				try(t.columns[j], &c.leaves[i].rungs[j], t.sizer(c.leaves[i].kind, j))
			}
		}
	}
	if slot != nil {
		*slot, c.Bytes = to, c.Bytes+added
	}
	return slot != nil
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

// sizer returns what gives the bytes of a column in a kind of leaf.
func (t *table) sizer(kind fbs.LeafKind, column int) func(*rung) float64 {
	switch {
	case kind == fbs.LeafKindHistogram || t.frozen[column].Placement == fbs.PlacementHub:
		return (*rung).histogramBytes
	case kind == fbs.LeafKindSPN:
		return func(r *rung) float64 { return r.axisBytes + r.cellBytes }
	case t.isWhole():
		return func(r *rung) float64 { return r.axisBytes + float64(t.Rows)*r.rowBytes }
	}
	return func(r *rung) float64 { return r.histogramBytes() + float64(len(t.sample.rows))*r.rowBytes }
}

// overhead returns the bytes of a kind of leaf beside its columns, and its time.
func (t *table) overhead(kind fbs.LeafKind) (bytes, time float64) {
	regions := float64(len(t.regions.Sizes))
	switch {
	case kind == fbs.LeafKindSPN && len(t.sums) > 0:
		cells := float64(len(t.sums[0].sizes))
		return countBytes * float64(len(t.sums)) * cells, cellTime * cells
	case kind != fbs.LeafKindSample:
		return 0, cellTime * regions
	case t.isWhole():
		return countBytes * regions, sampledRowTime*float64(t.Rows) + sampleTime*regions
	}
	return countBytes * regions, sampledRowTime*float64(len(t.sample.rows)) + 3*sampleTime*regions
}

func (t *table) choose(kind fbs.LeafKind, price, timePrice float64) leafChoice {
	bytes, time := t.overhead(kind)
	c := leafChoice{kind, make([]int, len(t.Columns)), bytes, jointWorth*t.losses[kind] + timePrice*time}
	for i := range t.Columns {
		if column := t.columns[i]; column != nil {
			size := t.sizer(kind, i)
			c.rungs[i] = column.choose(price, size)
			c.bytes += size(&column.rungs[c.rungs[i]])
			c.cost += column.rungs[c.rungs[i]].loss
		}
	}
	c.cost += price * c.bytes
	return c
}

// Freeze writes a choice into a model that has its tables, columns and domains.
func (f *Fit) Freeze(ctx context.Context, c Choice, m *fbs.ModelT) error {
	var steps []func()
	for i, d := range f.directories {
		if d != nil {
			steps = append(steps, func() { f.freezeDirectory(i, &d.rungs[c.directories[i]], m) })
		}
	}
	for i, t := range f.tables {
		if len(f.Leaves[i]) == 0 {
			continue
		}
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

func (f *Fit) freezeDirectory(domain int, r *rung, m *fbs.ModelT) {
	d, streams := f.directories[domain], r.exact
	if streams == nil {
		streams = &exact{fanouts: make([][]byte, len(f.Domains[domain].Links))}
	}
	m.Domains[domain].Keys, m.Domains[domain].Exact = d.freeze(r.axis, d.regionOf, d.regions), streams.buckets
	for i, l := range f.Domains[domain].Links {
		m.Links[l.Index].Exact = streams.fanouts[i]
	}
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
		out.Sample = t.sample.freeze(c.bucketsOf(a))
		if t.isWhole() {
			out.Histogram = a.frozen
		}
	}
	if out.Histogram == nil {
		out.Histogram = c.freeze(a, c.regionOf, c.regions)
	}
}
