package guide

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	ct "github.com/glue-cardest/glue/compiler/internal/pass/count/counttest"
	"github.com/glue-cardest/glue/compiler/internal/pass/divide"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/rdc"
	"github.com/glue-cardest/glue/fbs"
)

// strangers is the unit of the keys that owners lacks.
const strangers = 3

func clinic(t *testing.T) (*Guide, []*feature.Unit) {
	t.Helper()
	g, _ := ct.Clinic.Graph(t)
	store := &feature.Store{Graph: g, Forest: ct.ClinicTree(), Closures: func(int, int) []float32 { return []float32{0, 1, -1, -1} }}
	return &Guide{Store: store, Excluded: ct.Unmarked(g), Used: ct.Unmarked(g), Closing: [][]int{{0}, nil, nil}}, feature.Units(g)
}

// weighed returns the weight of each feature of a unit, by its kind, subject and path.
func weighed(g *Guide, u *feature.Unit, all bool) map[string]float32 {
	weights := map[string]float32{}
	for _, f := range g.Features(u, nil, all) {
		weights[fmt.Sprint(f.Kind, f.Subject, f.Path)] = f.Weight
	}
	return weights
}

func TestScore(t *testing.T) {
	g, _ := ct.Database{
		DDL: `CREATE TABLE p (id int PRIMARY KEY, a text);
			CREATE TABLE follows (p int REFERENCES p, b text);
			CREATE TABLE free (p int REFERENCES p, b text);
			CREATE TABLE unjoined (p int REFERENCES p, b text)`,
		Rows: []string{"1 a; 2 b", "1 x; 2 y", "1 x; 1 y; 2 x; 2 y", "3 x; 4 y"},
	}.Graph(t)
	scored, err := Score(t.Context(), g, 0)
	if err != nil || len(scored.Edges) != 3 {
		t.Fatal(scored, err)
	}
	ct.Near(t, "the costs of 4, 4, 8 and 4 values", 1e-9, scored.Fit, math.Log10(5)/10, math.Log10(5)/10, math.Log10(9)/10, math.Log10(5)/10)
	ct.Near(t, "a column that follows, and an empty join", 1e-4, []float64{scored.Edges[0].Dependence, scored.Edges[2].Dependence}, 1, 0)
	if free := scored.Edges[1]; free.A != 0 || free.B != 2 || free.Dependence > rdc.Noise(scoredRows) {
		t.Errorf("independent columns: %+v", free)
	}
}

func TestWeightsMixTheJoinsOfARow(t *testing.T) {
	g, units := clinic(t)
	// The first two owners have 3 and 1 pets, and paid for 2 visits each: 5/4 and 3/4 of two joins.
	want := make([]float32, 4)
	for _, part := range []struct {
		total   float32
		byOwner [4]float32
	}{
		{alonePart, [4]float32{1, 1, 1, 1}},
		{pairPart, [4]float32{5, 3, 0, 0}},
		{starPart, [4]float32{25, 9, 0, 0}},
		{farPart / 2, [4]float32{3, 1, 0, 0}},  // their pets' visits
		{farPart / 2, [4]float32{6, 4, 0, 0}},  // all visits of the pets that they paid for
		{treePart / 2, [4]float32{5, 1, 1, 1}}, // the root's outer join, through pets
		{treePart / 2, [4]float32{2, 2, 1, 1}}, // and through visits
	} {
		by := part.byOwner
		for owner := range want {
			want[owner] += part.total * by[owner] / (by[0] + by[1] + by[2] + by[3])
		}
	}
	ct.Near(t, "owners", 0.001, g.Weights(units[ct.Owners]), want...)
}

func TestFeaturesOfATable(t *testing.T) {
	g, units := clinic(t)
	weights := weighed(g, units[ct.Owners], true)
	ct.Equal(t, "features", slices.Sorted(maps.Keys(weights)), []string{
		"Attribute 0 []", "Attribute 1 []", "Attribute 2 []",
		"Closure 0 []",
		"Fanout 0 [0 1 2 3]", "Fanout 0 [0 1]", "Fanout 0 [0 4 3 3]", "Fanout 0 [0 4]",
		// The columns of pets (link 1) and visits (link 4), but for the keys that join them.
		"Neighbour 0 [0 1]", "Neighbour 0 [0 4]", "Neighbour 2 [0 1]", "Neighbour 2 [0 4]", "Neighbour 3 [0 1]",
		"Side 4 [0 1]", "Side 4 [0 4]",
	})
	// A weight keeps eight bits. The id determines all else, and is one of three columns.
	ct.Near(t, "weights", 1.0/128,
		[]float32{weights["Attribute 0 []"], weights["Fanout 0 [0 1]"], weights["Fanout 0 [0 1 2 3]"], weights["Side 4 [0 1]"], weights["Closure 0 []"]},
		float32(attributeWorth/math.Sqrt(3)), fanoutWorth, farWorth/math.Sqrt2, sideWorth*(0.5+0.25), closureWorth)

	g.Used[ct.Owners][0] = true
	ct.Near(t, "a column of the workload", 1.0/64, []float32{weighed(g, units[ct.Owners], true)["Attribute 0 []"]}, usedWorth*weights["Attribute 0 []"])
}

func TestExcludedColumnsAreNoFeatures(t *testing.T) {
	g, units := clinic(t)
	for _, c := range []struct {
		table, column, unit int
		feature             string
	}{
		{ct.Owners, 2, ct.Owners, "Attribute 2 []"},
		{ct.Pets, 3, ct.Owners, "Neighbour 3 [0 1]"},
		{ct.Pets, 1, strangers, "Attribute 0 []"},
	} {
		_, before := weighed(g, units[c.unit], true)[c.feature]
		g.Excluded[c.table][c.column] = true
		_, after := weighed(g, units[c.unit], true)[c.feature]
		ct.Equal(t, c.feature+", before and after", []bool{before, after}, []bool{true, false})
	}
}

func TestWhatNeverVariesIsLeftOut(t *testing.T) {
	g, units := clinic(t)
	const payments = "Fanout 0 [4 4]" // each payer has two
	_, withAll := weighed(g, units[ct.Visits], true)[payments]
	chosen := weighed(g, units[ct.Visits], false)
	if _, ok := chosen[payments]; ok || !withAll || chosen["Fanout 0 [3 3]"] == 0 {
		t.Errorf("among all: %t; chosen: %v", withAll, chosen)
	}
}

func TestShare(t *testing.T) {
	g, units := clinic(t)
	// Owners are on a cut of dependence 0.25, and pets on one of 0.75 too. One pet in six has a stranger.
	ct.Near(t, "owners, pets and strangers", 1e-9,
		[]float64{g.Share(units[ct.Owners]), g.Share(units[ct.Pets]), g.Share(units[strangers])}, 0.75, 1, 0.02+1.0/6)
}

func TestTargets(t *testing.T) {
	g, units := clinic(t)
	target := func(kind fbs.FeatureKind, subject uint32, path ...uint32) []float32 {
		return g.targets(units[ct.Owners], &feature.Feature{Kind: kind, Subject: subject, Path: path}, divide.Draw(4, nil, 4))[0]
	}
	ct.Near(t, "ages, with NULL set apart", 0.001, target(fbs.FeatureKindAttribute, 2), 0.375, 0.625, 0.875, 0.125-0.25)
	const zero = -rarity * math.Ln2 // half of the owners have a pet
	ct.Near(t, "3, 1 and no pets", 0.001, target(fbs.FeatureKindFanout, 0, ct.OwnerID, ct.PetOwner), 2*math.Ln2, math.Ln2, zero, zero)
	ct.Near(t, "shares, with the mean for none", 0.001, target(fbs.FeatureKindClosure, 0), 0, 1, 0.5, 0.5)
}
