package count_test

import (
	"testing"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	ct "github.com/glue-cardest/glue/compiler/internal/pass/count/counttest"
	"github.com/glue-cardest/glue/internal/format/coding"
)

// clinic has owner 1, owner 2 and the other owners in three regions, and cats and dogs in two.
// So the owners' hub has those three regions, then one for owner 9, and one for NULL.
func clinic(t *testing.T) *count.Layout {
	t.Helper()
	g, _ := ct.Clinic.Graph(t)
	return ct.Lay(t, g, []uint16{0, 1, 2, 2}, []uint16{0, 0, 1, 1, 0, 0})
}

func TestLay(t *testing.T) {
	l := clinic(t)
	ct.Equal(t, "cats and dogs", l.Rows[ct.Pets].Sizes, []uint32{4, 2})
	ct.Equal(t, "the owners' hub", l.Hubs[0], count.Regions{Of: []uint16{4, 0, 1, 2, 2, 3}, Sizes: []uint32{1, 1, 2, 1, 1}})
	ct.Equal(t, "the pets' hub, which has no stray key", l.Hubs[1].Sizes, []uint32{4, 2, 1})
	ct.Equal(t, "an identity's matrix", l.Matrices[ct.OwnerID], nil)
	ct.Equal(t, "cats and dogs by owner", ct.Dense(l.Matrices[ct.PetOwner], 2), [][]uint32{{2, 1}, {0, 1}, {0, 0}, {1, 0}, {1, 0}})
	ct.Equal(t, "visits a cat, a dog and NULL", l.Fanouts(l.Links[ct.VisitPet]), []float32{3.0 / 4, 1.0 / 2, 0})
}

func TestLink(t *testing.T) {
	l := clinic(t)
	if id := l.Link(l.Links[ct.OwnerID]); !id.Identity || id.Matrix != nil {
		t.Errorf("a primary key needs no matrix: %+v", id)
	}
	link := l.Link(l.Links[ct.PetOwner])
	ct.Equal(t, "table, domain and column", append([]uint32{link.Relation, link.Domain}, link.Columns...), []uint32{ct.Pets, 0, 1})
	ct.Equal(t, "the matrix", ct.Thawed(t, link.Matrix, 5, 2), ct.Dense(l.Matrices[ct.PetOwner], 2))
	var classes [][]uint32
	for _, row := range ct.Thawed(t, link.Classes, 5, coding.FanoutClasses) {
		classes = append(classes, row[:4])
	}
	ct.Equal(t, "keys with 0 to 3 pets", classes, [][]uint32{{0, 0, 0, 1}, {0, 1, 0, 0}, {2, 0, 0, 0}, {0, 1, 0, 0}, {0, 1, 0, 0}})
	// Owner 9 paid for no visit. That owners lacks the key shows in its region.
	ct.Equal(t, "pets without a partner in each link", ct.Thawed(t, link.Unmatched, 3, 5), [][]uint32{{0, 0, 0, 0, 0}, {0, 0, 0, 0, 0}, {0, 0, 0, 1, 0}})
}

// The matrices have 5, 2 and 2 cells. Merging cats and dogs saves one of the five, and loses a gain of
// 1 for one and a half tables: a price of 1.5/1.1. Merging the owners' last two regions saves none.
func TestCoarsenUndoesTheCheapestSplit(t *testing.T) {
	const ample = 100
	for name, c := range map[string]struct {
		caps count.Caps
		want [2]int // the regions of owners and of pets
	}{
		"within every cap":        {count.Caps{Regions: 3, Matrix: 5, Total: 9, Free: 5, Price: ample}, [2]int{3, 2}},
		"too many regions":        {count.Caps{Regions: 2, Matrix: ample, Total: ample}, [2]int{2, 2}},
		"too large a matrix":      {count.Caps{Regions: ample, Matrix: 4, Total: ample}, [2]int{3, 1}},
		"too many cells in all":   {count.Caps{Regions: ample, Matrix: ample, Total: 8}, [2]int{3, 1}},
		"a cell that pays":        {count.Caps{Regions: ample, Matrix: ample, Total: ample, Free: 4, Price: 1.3}, [2]int{3, 2}},
		"a cell that does not":    {count.Caps{Regions: ample, Matrix: ample, Total: ample, Free: 4, Price: 1.4}, [2]int{3, 1}},
		"caps that none can meet": {count.Caps{Regions: ample}, [2]int{1, 1}},
	} {
		l, err := clinic(t).Coarsen(t.Context(), c.caps)
		if err != nil {
			t.Fatal(err)
		}
		ct.Equal(t, name, [2]int{len(l.Rows[ct.Owners].Sizes), len(l.Rows[ct.Pets].Sizes)}, c.want)
	}
}

func TestCoarsenCountsAgain(t *testing.T) {
	fine := clinic(t)
	l, err := fine.Coarsen(t.Context(), count.Caps{Regions: 2, Matrix: 100, Total: 100})
	if err != nil {
		t.Fatal(err)
	}
	ct.Equal(t, "owners", l.Rows[ct.Owners].Of, []uint16{0, 1, 1, 1})
	ct.Equal(t, "their weights", l.Divisions[ct.Owners].Weights, []float32{0.25, 0.75})
	ct.Equal(t, "cats and dogs by owner", ct.Dense(l.Matrices[ct.PetOwner], 2), [][]uint32{{2, 1}, {0, 1}, {1, 0}, {1, 0}})
	ct.Equal(t, "the layout that it came from", fine.Rows[ct.Owners].Of, []uint16{0, 1, 2, 2})
}

func TestClustering(t *testing.T) {
	g, _ := ct.Database{
		DDL:  "CREATE TABLE p (id int PRIMARY KEY); CREATE TABLE c (p int REFERENCES p, alike text, mixed text)",
		Rows: []string{"1; 2", "1 a x; 2 b x; 1 a y; 2 b y; 1 a x; 2 b x"},
	}.Graph(t)
	// Four rows have an earlier one of their key. In the first two columns all four agree
	// with it, and none with the row before: 4 in 4+1.
	ct.Equal(t, "both keys in a region", ct.Lay(t, g).Clustering(1), [][]byte{{255 * 4 / 5}, {255 * 4 / 5}, {0}})
	ct.Equal(t, "a region for each key", ct.Lay(t, g, []uint16{0, 1}).Clustering(1), [][]byte{{0}, {0}, {0}})
}

func TestPairs(t *testing.T) {
	g, _ := ct.Database{
		DDL:  "CREATE TABLE t (a int, same text, free int); CREATE TABLE narrow (a int)",
		Rows: []string{"0 x 0; 0 x 1; 0 x 0; 0 x 1; 1 y 0; 1 y 1; 1 y 0; 1 y 1", "1; 2"},
	}.Graph(t)
	ct.Equal(t, "a and same, a and free, same and free", count.Pairs(g.Tables[0]), []byte{0, 255, 255})
	ct.Equal(t, "one column", count.Pairs(g.Tables[1]), nil)
}
