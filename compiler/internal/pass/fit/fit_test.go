package fit

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	ct "github.com/glue-cardest/glue/compiler/internal/pass/count/counttest"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/schema"
)

func options(l *count.Layout, leaves ...fbs.LeafKind) Options {
	return Options{
		Excluded: ct.Unmarked(l.Graph), Used: ct.Unmarked(l.Graph), Leaves: slices.Repeat([][]fbs.LeafKind{leaves}, len(l.Tables)),
		Budget: 1 << 20, Cells: 2, SampleRows: 100, Lookups: 1,
	}
}

func newFit(t *testing.T, l *count.Layout, o Options) *Fit {
	t.Helper()
	f, err := New(t.Context(), l, o)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// finest returns the model that a fit makes when bytes are free.
func finest(t *testing.T, l *count.Layout, o Options) *fbs.ModelT {
	t.Helper()
	m := &fbs.ModelT{}
	for _, table := range l.Tables {
		r := &fbs.RelationT{}
		for range table.Columns {
			r.Columns = append(r.Columns, &fbs.ColumnT{})
		}
		m.Relations = append(m.Relations, r)
	}
	for range l.Domains {
		m.Domains = append(m.Domains, &fbs.DomainT{})
	}
	for range l.Links {
		m.Links = append(m.Links, &fbs.LinkT{})
	}
	f := newFit(t, l, o)
	if err := f.Freeze(t.Context(), f.Choose(0), m); err != nil {
		t.Fatal(err)
	}
	return m
}

// rowsOf returns a histogram's rows by bucket, NULL's last, and region.
func rowsOf(t *testing.T, typ schema.Type, h *fbs.HistogramT, regions int) [][]uint32 {
	t.Helper()
	a, err := histogram.DecodeAxis(typ, h)
	if err != nil {
		t.Fatal(err)
	}
	return ct.Thawed(t, h.Rows, a.Buckets(), regions)
}

// clinic has the owners in one region, and the three younger pets apart from the others.
func clinic(t *testing.T) *count.Layout {
	t.Helper()
	g, _ := ct.Clinic.Graph(t)
	return ct.Lay(t, g, []uint16{0, 0, 0, 0}, []uint16{0, 0, 0, 1, 1, 1})
}

func TestHistogramLeaf(t *testing.T) {
	l := clinic(t)
	o := options(l, fbs.LeafKindHistogram)
	o.Excluded[ct.Pets][3] = true
	m := finest(t, l, o)
	pets := m.Relations[ct.Pets].Columns
	ct.Equal(t, "a key", *pets[1], fbs.ColumnT{Placement: fbs.PlacementKey, Link: ct.PetOwner})
	ct.Equal(t, "an excluded column", *pets[3], fbs.ColumnT{Placement: fbs.PlacementExcluded})
	ct.Equal(t, "cats and dogs", rowsOf(t, schema.Text, pets[2].Histogram, 2), [][]uint32{{2, 2}, {1, 1}, {0, 0}})
	ct.Equal(t, "owners' ages", rowsOf(t, schema.Integer, m.Relations[ct.Owners].Columns[2].Histogram, 1), [][]uint32{{1}, {1}, {1}, {1}})
}

func TestDirectoryHasExactFanouts(t *testing.T) {
	l := clinic(t)
	m := finest(t, l, options(l, fbs.LeafKindHistogram))
	ct.Equal(t, "keys 1 to 4, 9 and NULL", rowsOf(t, schema.Integer, m.Domains[0].Keys, 3),
		[][]uint32{{1, 0, 0}, {1, 0, 0}, {1, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}})
	// An owner has one pet and one payment on average. Key 9 is like its region, and is left out.
	ct.Equal(t, "gaps between the exact keys", m.Domains[0].Exact, []byte{0, 0, 0, 0})
	for link, want := range map[int][]int64{ct.OwnerID: nil, ct.PetOwner: {2, 0, -1, -1}, ct.VisitPayer: {1, 1, -1, -1}} {
		var more []int64
		for _, code := range m.Links[link].Exact {
			more = append(more, coding.Unzigzag(uint64(code)))
		}
		ct.Equal(t, fmt.Sprint("rows over the mean in link ", link), more, want)
	}
}

func TestASecondNameIsPricedInItsHub(t *testing.T) {
	var parents, children string
	for key := range manyValues + 1 {
		parents += fmt.Sprintf("%d;", key)
		children += fmt.Sprintf("%d name%[1]d a%[1]d; %[1]d name%[1]d b%[1]d;", key)
	}
	g, _ := ct.Database{
		DDL:  "CREATE TABLE p (id int PRIMARY KEY); CREATE TABLE c (p int REFERENCES p, name text, note text)",
		Rows: []string{parents, children},
	}.Graph(t)
	l := ct.Lay(t, g)
	for exact, name := range map[bool]fbs.Placement{false: fbs.PlacementHub, true: fbs.PlacementLeaf} {
		o := options(l, fbs.LeafKindHistogram)
		o.Exact = exact
		columns := finest(t, l, o).Relations[1].Columns
		ct.Equal(t, fmt.Sprint("exact: ", exact), []fbs.Placement{columns[1].Placement, columns[2].Placement}, []fbs.Placement{name, fbs.PlacementLeaf})
	}
}

func TestSampleLeaf(t *testing.T) {
	g, _ := ct.Clinic.Graph(t)
	l := ct.Lay(t, g, []uint16{0, 0, 0, 0}, []uint16{1, 0, 1, 0, 1, 0})
	o := options(l, fbs.LeafKindSample)
	whole := finest(t, l, o).Relations[ct.Pets]
	ct.Equal(t, "all rows", whole.Sampled, []uint32{3, 3})
	ct.Equal(t, "their ages' buckets, by region", whole.Columns[3].Sample, []byte{1, 3, 5, 0, 2, 4})
	ct.Equal(t, "counts beside a whole table", whole.Columns[3].Histogram.Rows, nil)

	o.SampleRows = 4
	part := finest(t, l, o).Relations[ct.Pets]
	ct.Equal(t, "four rows", part.Sampled, []uint32{2, 2})
	ct.Equal(t, "the first of each region", part.Columns[3].Sample, []byte{1, 3, 0, 2})
	ct.Equal(t, "counts beside a part", rowsOf(t, schema.Text, part.Columns[2].Histogram, 2), [][]uint32{{2, 2}, {1, 1}, {0, 0}})
}

// twins has one region, with two columns that are the same and one that is independent of them.
func twins(t *testing.T) *count.Layout {
	t.Helper()
	g, _ := ct.Database{
		DDL:  "CREATE TABLE t (a int, same int, free int)",
		Rows: []string{strings.Repeat("0 0 0; 0 0 1; 1 1 0; 1 1 1;", 25)},
	}.Graph(t)
	return ct.Lay(t, g)
}

func TestSPNLeaf(t *testing.T) {
	l := twins(t)
	r := finest(t, l, options(l, fbs.LeafKindSPN)).Relations[0]
	ct.Equal(t, "sum nodes", r.Sums, []*fbs.SumT{{Width: 2, Sizes: []uint32{50, 50}}})
	ct.Equal(t, "the node of each column", []uint32{r.Columns[0].Sum, r.Columns[1].Sum, r.Columns[2].Sum}, []uint32{1, 1, 0})
	ct.Equal(t, "a column by cell", rowsOf(t, schema.Integer, r.Columns[1].Histogram, 2), [][]uint32{{50, 0}, {0, 50}, {0, 0}})
}

func TestEachLeafIsPricedAsItEstimates(t *testing.T) {
	l := twins(t)
	o := options(l, fbs.LeafKindHistogram, fbs.LeafKindSPN, fbs.LeafKindSample)
	o.SampleRows = 4
	zero := span{1, 1}
	truth, estimates := newFit(t, l, o).tables[0].price([]term{{0, zero}, {1, zero}}, 0)
	// Two of the four sampled rows pass, and independence counts as a fifth.
	ct.Near(t, "the truth, and each leaf", 1e-9, slices.Concat(truth, estimates[fbs.LeafKindHistogram], estimates[fbs.LeafKindSPN], estimates[fbs.LeafKindSample]),
		50, 25, 50, 100*(2+0.25)/5)
}

func TestLeafTradesErrorAgainstTime(t *testing.T) {
	l := twins(t)
	o := options(l, fbs.LeafKindHistogram, fbs.LeafKindSPN)
	ct.Equal(t, "when time is free", finest(t, l, o).Relations[0].Leaf, fbs.LeafKindSPN)
	o.TimePrice = 1e6
	ct.Equal(t, "when it is dear", finest(t, l, o).Relations[0].Leaf, fbs.LeafKindHistogram)
}
