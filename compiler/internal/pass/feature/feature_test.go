package feature_test

import (
	"math"
	"testing"

	ct "github.com/glue-cardest/glue/compiler/internal/pass/count/counttest"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/split"
)

// strangers is the unit of the keys that owners lacks.
const strangers = 3

func clinic(t *testing.T) *feature.Store {
	t.Helper()
	g, _ := ct.Clinic.Graph(t)
	return &feature.Store{Graph: g, Forest: ct.ClinicTree(), Closures: func(int, int) []float32 { return []float32{0, 0.5, 1, -1} }}
}

func of(kind fbs.FeatureKind, subject uint32, path ...uint32) *feature.Feature {
	return &feature.Feature{Kind: kind, Subject: subject, Path: path}
}

func TestUnitsAreTablesAndUnownedKeys(t *testing.T) {
	s := clinic(t)
	units := feature.Units(s.Graph)
	var tables, sizes []int
	for _, u := range units {
		tables, sizes = append(tables, u.Table), append(sizes, u.Size)
	}
	ct.Equal(t, "tables", tables, []int{ct.Owners, ct.Pets, ct.Visits, -1, -1})
	ct.Equal(t, "sizes", sizes, []int{4, 6, 4, 1, 0})
	ct.Equal(t, "the keys that owners lacks", units[strangers].Keys, []uint32{5})
}

func TestValues(t *testing.T) {
	const none = -1
	code := func(code uint32) float32 { return float32(code) }
	share := func(code uint32) float32 {
		if share, ok := split.Share(code); ok {
			return share
		}
		return none
	}
	const attribute, fanout, neighbour = fbs.FeatureKindAttribute, fbs.FeatureKindFanout, fbs.FeatureKindNeighbour
	s := clinic(t) // one store for all, which must not take one feature for another
	for name, c := range map[string]struct {
		unit    int
		feature *feature.Feature
		decode  func(uint32) float32
		want    []float32
	}{
		"an owner's age":           {ct.Owners, of(attribute, 2), code, []float32{1, 2, 3, 0}},
		"a stranger's key":         {strangers, of(attribute, 0), code, []float32{5}},
		"pets of a pet's kind":     {ct.Pets, of(fbs.FeatureKindFrequency, 2), feature.Count, []float32{4, 4, 2, 2, 4, 4}},
		"an owner's pets":          {ct.Owners, of(fanout, 0, ct.OwnerID, ct.PetOwner), feature.Count, []float32{3, 1, 0, 0}},
		"an owner's payments":      {ct.Owners, of(fanout, 0, ct.OwnerID, ct.VisitPayer), feature.Count, []float32{2, 2, 0, 0}},
		"a stranger's pets":        {strangers, of(fanout, 0, ct.PetOwner), feature.Count, []float32{1}},
		"pets of a pet's owner":    {ct.Pets, of(fanout, 0, ct.PetOwner, ct.PetOwner), feature.Count, []float32{3, 3, 3, 1, 1, 0}},
		"visits of the pets paid":  {ct.Owners, of(fanout, 0, ct.OwnerID, ct.VisitPayer, ct.VisitPet, ct.VisitPet), feature.Count, []float32{3 + 3, 3 + 1, 0, 0}},
		"pets left-joined":         {ct.Owners, of(fbs.FeatureKindSide, 4, ct.OwnerID, ct.PetOwner), feature.Count, []float32{3 + 1 + 1, 1, 0, 0}},
		"mean rank of pets' ages":  {ct.Owners, of(neighbour, 3, ct.OwnerID, ct.PetOwner), share, []float32{1.5 / 6, 3.5 / 6, none, none}},
		"rank of the owner's age":  {ct.Pets, of(neighbour, 2, ct.PetOwner, ct.OwnerID), share, []float32{0.375, 0.375, 0.375, 0.625, none, none}},
		"share of closing a shape": {ct.Owners, of(fbs.FeatureKindClosure, 0), share, []float32{0, 0.5, 1, none}},
	} {
		u := feature.Units(s.Graph)[c.unit]
		values := s.Values(u, c.feature)
		var got []float32
		for item := range uint32(u.Size) {
			got = append(got, c.decode(values.At(item)))
		}
		ct.Near(t, name, 0.001, got, c.want...)
		ct.Equal(t, name+" can be computed", s.Computes(u.Table, c.feature), true)
	}
}

func TestComputesRefusesWhatValuesCannotDo(t *testing.T) {
	s := clinic(t)
	for name, f := range map[string]*feature.Feature{
		"a frequency of keys":     of(fbs.FeatureKindFrequency, 0),
		"a closure of keys":       of(fbs.FeatureKindClosure, 0),
		"three joins":             of(fbs.FeatureKindFanout, 0, ct.PetOwner, ct.PetID, ct.VisitPet, ct.VisitPayer, ct.OwnerID),
		"a far neighbour":         of(fbs.FeatureKindNeighbour, 2, ct.PetOwner, ct.PetID, ct.VisitPet),
		"the side of a leaf node": of(fbs.FeatureKindSide, ct.Pets, ct.PetOwner),
	} {
		ct.Equal(t, name, s.Computes(-1, f), false)
	}
}

func TestJoinedCountsAnOuterJoin(t *testing.T) {
	s := clinic(t)
	ct.Equal(t, "the owners' side of the root", s.Side(4, ct.Owners), []int{ct.Owners})
	both := s.Side(4, ct.Visits)
	ct.Equal(t, "the other side", both, []int{ct.Pets, ct.Visits})
	ct.Equal(t, "by pet", s.Joined(ct.Pets, both), []float32{3, 1, 1, 1, 1, 1})
	ct.Equal(t, "by visit, which has one pet", s.Joined(ct.Visits, both), nil)
	// The spanning tree reaches visits by their payer, and leaves out the join that closes the cycle.
	ct.Equal(t, "by owner", s.Joined(ct.Owners, s.TablesUnder(4)), []float32{3 * 2, 1 * 2, 1, 1})
}

func TestRanks(t *testing.T) {
	owners := clinic(t).Tables[ct.Owners]
	ct.Equal(t, "NULL, 30, 40 and 50", feature.Ranks(owners.Columns[2]), []float32{0.125, 0.375, 0.625, 0.875})
	oslo, rome := feature.Scatter([]byte("oslo"), 0), feature.Scatter([]byte("rome"), 0)
	ct.Equal(t, "NULL and the cities", feature.Ranks(owners.Columns[1]), []float32{0, oslo, rome})
	if oslo == rome || oslo == feature.Scatter([]byte("oslo"), 1) || min(oslo, rome) < 0 || max(oslo, rome) >= 1 {
		t.Errorf("%v and %v must be below 1, and depend on the text and the salt", oslo, rome)
	}
}

func TestCountsDecode(t *testing.T) {
	code := uint32(split.CountCode(7))
	ct.Near(t, "7 and its logarithm", 1e-6, []float32{feature.Count(code), feature.LogCount(code)}, 7, 3*math.Ln2)
}
