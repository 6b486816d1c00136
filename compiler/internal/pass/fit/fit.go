package fit

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/fbs"
)

// kinds is the number of kinds of leaf.
const kinds = int(fbs.LeafKindSample) + 1

// Options are the choices that a fit is given.
type Options struct {
	// Excluded and Used say, by table and column, whose values must stay out of the
	// artifact, and which the workload filters on.
	Excluded, Used [][]bool
	// Leaves has the kinds of leaf that each table may have. With none, it keeps the leaf that it has.
	Leaves [][]fbs.LeafKind
	Budget int64
	Seed   uint64
	// Exact keeps every column in its own table, so that one row a region is exact.
	Exact      bool
	Cells      int     // the most cells of a sum node, unless that leaves a region fewer than two
	SampleRows int     // the most rows of a sample
	Lookups    float64 // how often a table is filtered on a key, against its other columns
	TimePrice  float64 // the loss that a microsecond of a leaf's time is worth
}

// Fit is the measured choices for every leaf and directory.
type Fit struct {
	*count.Layout
	Options
	tables      []*table
	directories []*column // by domain; nil where there is none
}

// table is the candidates for one table's leaf.
type table struct {
	*dataset.Table
	regions  count.Regions
	weights  []float32
	probes   [][]float32
	frozen   []*fbs.ColumnT   // with their placements
	subjects map[int]*subject // by column
	columns  map[int]*column
	modelled []int // the columns that the leaf prices

	sums        []*sumNode
	sample      *sample
	testedSizes map[int][]float64
	losses      [kinds]float64
}

// column is a subject's resolutions.
type column struct {
	*subject
	sum   *sumNode
	rungs []rung
}

// New learns the candidate leaves, and measures the error and size of every choice.
func New(ctx context.Context, l *count.Layout, o Options) (*Fit, error) {
	f := &Fit{Layout: l, Options: o, tables: make([]*table, len(l.Tables)), directories: make([]*column, len(l.Domains))}
	if err := parallel.Each(ctx, len(l.Tables), func(i int) { f.tables[i] = f.newTable(i) }); err != nil {
		return nil, err
	}
	var columns []*column
	for _, d := range l.Domains {
		if first := d.Links[0]; l.Unowned(d) != nil && len(first.Columns) == 1 && !o.Excluded[first.Table][first.Columns[0]] {
			f.directories[d.Index] = &column{subject: f.directory(d, f.random(-1, d.Index))}
			columns = append(columns, f.directories[d.Index])
		}
	}
	for _, t := range f.tables {
		for c := range t.Columns {
			if t.columns[c] != nil {
				columns = append(columns, t.columns[c])
			}
		}
	}
	return f, parallel.Each(ctx, len(columns), func(i int) {
		c := columns[i]
		c.rungs = c.ladder(c.sum, f.random(-2, i))
		if d := slices.Index(f.directories, c); d >= 0 {
			f.addExact(l.Domains[d], c)
		}
	})
}

func (f *Fit) random(table, part int) *rand.Rand {
	return rand.New(rand.NewPCG(f.Seed, uint64(table)<<32+uint64(part)))
}

func (f *Fit) newTable(index int) *table {
	t := &table{Table: f.Tables[index], regions: f.Rows[index]}
	t.subjects, t.columns = map[int]*subject{}, map[int]*column{}
	if len(f.Leaves[index]) == 0 {
		return t
	}
	random := f.random(index, 0)
	t.weights = f.Divisions[index].Weights
	t.probes = probesOf(t.regions.Sizes, t.weights, random)
	for c := range t.Columns {
		placement, link := f.place(index, c)
		t.frozen = append(t.frozen, &fbs.ColumnT{Placement: placement})
		switch placement {
		case fbs.PlacementLeaf:
			t.subjects[c], t.modelled = f.columnSubject(index, c, t.regions.Of, t.regions.Sizes, t.probes), append(t.modelled, c)
		case fbs.PlacementHub:
			sizes := f.Hubs[link.Domain.Index].Sizes
			t.subjects[c] = f.columnSubject(index, c, f.HubOfRows(link), sizes, probesOf(sizes, hubWeights(f.Layout, link), random))
		}
		if link != nil {
			t.frozen[c].Link = uint32(link.Index)
		}
	}
	for _, kind := range f.Leaves[index] {
		switch kind {
		case fbs.LeafKindSPN:
			t.learnSums(t.groups(f.Seed), f.Cells)
		case fbs.LeafKindSample:
			t.drawSample(f.SampleRows)
		}
	}
	for c, s := range t.subjects {
		t.columns[c] = (&column{subject: s})
		if t.sumOf(c) >= 0 {
			t.columns[c].sum = t.sums[t.sumOf(c)]
		}
	}
	if len(f.Leaves[index]) > 1 {
		t.losses = t.jointLosses(random)
	}
	return t
}
