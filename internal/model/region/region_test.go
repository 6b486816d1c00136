package region

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/split"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// The tables and links of model.
const owners, pets, visits = 0, 1, 2
const ownerID, petOwner, petSitter, petID, visitPet uint32 = 0, 1, 2, 3, 4

func model() *fbs.ModelT {
	table := func(name string, columns ...*fbs.ColumnT) *fbs.RelationT {
		return &fbs.RelationT{Name: name, Sizes: []uint32{1}, Columns: append([]*fbs.ColumnT{{Name: "id"}}, columns...)}
	}
	return &fbs.ModelT{
		Relations: []*fbs.RelationT{
			table("owners", &fbs.ColumnT{Name: "age", Nulls: 1}, &fbs.ColumnT{Name: "city", Kind: byte(schema.Text)}),
			table("pets", &fbs.ColumnT{Name: "owner"}, &fbs.ColumnT{Name: "sitter"}),
			table("visits", &fbs.ColumnT{Name: "pet"}),
		},
		Domains: []*fbs.DomainT{{Owner: int32(ownerID), Sizes: make([]uint32, 9)}, {Owner: int32(petID), Sizes: make([]uint32, 9)}},
		Links: []*fbs.LinkT{
			{Relation: owners, Columns: []uint32{0}}, {Relation: pets, Columns: []uint32{1}}, {Relation: pets, Columns: []uint32{2}},
			{Relation: pets, Columns: []uint32{0}, Domain: 1}, {Relation: visits, Columns: []uint32{1}, Domain: 1},
		},
		Shapes: []*fbs.ShapeT{{}},
		Tree: []*fbs.TreeNodeT{
			{Relation: owners}, {Relation: pets}, {Relation: visits}, {Relation: -1, Left: 1, Right: 2}, {Relation: -1, Left: 0, Right: 3},
		},
	}
}

var end = split.Node{Region: true}

func upTo(bound []byte) split.Node  { return split.Node{Bound: bound} }
func equal(bound []byte) split.Node { return split.Node{Bound: bound, Equal: true} }
func count(n float64) []byte        { return split.EncodeCode(uint32(split.CountCode(n))) }
func text(s string) []byte          { return append([]byte{0}, s...) }
func integer(n int64) []byte {
	return split.EncodeValue(valueset.Literal{Key: value.IntKey(n), Valid: true})
}

func division(f fbs.FeatureT, nodes ...split.Node) *fbs.DivisionT {
	d := &fbs.DivisionT{Features: []*fbs.FeatureT{&f}}
	for _, n := range nodes {
		split.Append(d, n)
	}
	return d
}

// divided returns the model with one table divided on one feature.
func divided(table int, f fbs.FeatureT, nodes ...split.Node) *fbs.ModelT {
	m := model()
	m.Relations[table].Division, m.Relations[table].Sizes = division(f, nodes...), make([]uint32, (len(nodes)+1)/2)
	return m
}

func boxes(m *fbs.ModelT, of func(*Atlas, int) (*Division, error), index int) (out []string, err error) {
	a, err := New(m)
	if err != nil {
		return nil, err
	}
	d, err := of(a, index)
	if err != nil {
		return nil, err
	}
	for r := range d.Regions() {
		var texts []string
		for _, c := range d.Box(r) {
			texts = append(texts, c.Text)
		}
		out = append(out, strings.Join(texts, "; "))
	}
	return out, nil
}

func TestBoxes(t *testing.T) {
	age, city := fbs.FeatureT{Subject: 1}, fbs.FeatureT{Subject: 2}
	fanout := fbs.FeatureT{Kind: fbs.FeatureKindFanout, Path: []uint32{ownerID, petOwner}}
	const rows, closing = "rows of pets by owner", "share of tuples closing shape 1"
	for _, c := range []struct {
		feature fbs.FeatureT
		nodes   []split.Node
		want    []string
	}{
		{age, []split.Node{end}, []string{""}},
		{age, []split.Node{upTo(nil), end, end}, []string{"age IS NULL", "age IS NOT NULL"}},
		{age, []split.Node{equal(integer(4)), end, equal(nil), end, end}, []string{"age = 4", "age IS NULL", "age <> 4"}},
		{
			age, []split.Node{upTo(integer(9)), upTo(integer(3)), end, end, upTo(integer(10)), end, end},
			[]string{"age <= 3 or NULL", "3 < age <= 9", "age = 10", "age > 10"},
		},
		{
			age, []split.Node{equal(integer(5)), end, upTo(integer(9)), end, end},
			[]string{"age = 5", "age <= 9 except 5 or NULL", "age > 9"},
		},
		{
			city, []split.Node{equal(text("x'")), end, equal(text("")), end, end},
			[]string{"city = 'x'''", "city = ''", "city NOT IN ('', 'x''')"},
		},
		{
			fanout, []split.Node{upTo(count(0)), end, upTo(count(1)), end, upTo(count(12)), end, end},
			[]string{rows + " = 0", rows + " = 1", "1 < " + rows + " <= 12", rows + " > 12"},
		},
		{fanout, []split.Node{equal(count(8191)), end, end}, []string{rows + " = 8189..8193", rows + " <> 8189..8193"}},
		{
			fbs.FeatureT{Kind: fbs.FeatureKindClosure}, []split.Node{upTo(split.EncodeCode(uint32(split.ShareCode(0.5)))), upTo([]byte{0}), end, end, end},
			[]string{closing + " is undefined", closing + " <= 0.50000", closing + " > 0.50000"},
		},
	} {
		got, err := boxes(divided(owners, c.feature, c.nodes...), (*Atlas).Table, owners)
		if diff := cmp.Diff(c.want, got); err != nil || diff != "" {
			t.Errorf("error %v, difference:\n%s", err, diff)
		}
	}
}

func TestHiddenColumnsInWords(t *testing.T) {
	along := func(kind fbs.FeatureKind, subject uint32, path ...uint32) fbs.FeatureT {
		return fbs.FeatureT{Kind: kind, Subject: subject, Path: path}
	}
	for want, c := range map[string]struct {
		table   int
		feature fbs.FeatureT
	}{
		"rows of owners via sitter":                   {pets, along(fbs.FeatureKindFanout, 0, petSitter, ownerID)},
		"rows of pets with the same owner":            {pets, along(fbs.FeatureKindFanout, 0, petOwner, petOwner)},
		"rows of pets by sitter via owner":            {pets, along(fbs.FeatureKindFanout, 0, petOwner, petSitter)},
		"rows of visits by pet through pets by owner": {owners, along(fbs.FeatureKindFanout, 0, ownerID, petOwner, petID, visitPet)},
		"rows of pets by owner joined on to visits":   {owners, along(fbs.FeatureKindSide, 4, ownerID, petOwner)},
		"rows of visits by pet":                       {pets, along(fbs.FeatureKindSide, 3, petID, visitPet)},
		"mean rank of age in owners via owner":        {pets, along(fbs.FeatureKindNeighbour, 1, petOwner, ownerID)},
		"mean hash of city in owners via owner":       {pets, along(fbs.FeatureKindNeighbour, 2, petOwner, ownerID)},
		"rows sharing this city":                      {owners, along(fbs.FeatureKindFrequency, 2)},
	} {
		got, err := boxes(divided(c.table, c.feature, upTo(count(1)), end, end), (*Atlas).Table, c.table)
		if err != nil || !strings.HasPrefix(got[1], want+" > ") {
			t.Errorf("got %q and error %v, want %s", got, err, want)
		}
	}
}

func TestUnownedKeys(t *testing.T) {
	for want, f := range map[string]fbs.FeatureT{
		"id > 0":                     {},
		"rows of pets by sitter > 0": {Kind: fbs.FeatureKindFanout, Path: []uint32{petSitter}},
	} {
		m := model()
		m.Domains[0].Sizes, m.Domains[0].Division = make([]uint32, 4), division(f, upTo([]byte{0}), end, end)
		if got, err := boxes(m, (*Atlas).Unowned, 0); err != nil || len(got) != 2 || got[1] != want {
			t.Errorf("got %q and error %v, want %s", got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	feature := func(m *fbs.ModelT) *fbs.FeatureT { return m.Relations[owners].Division.Features[0] }
	for name, spoil := range map[string]func(*fbs.ModelT){
		"":                    func(*fbs.ModelT) {},
		"no tables":           func(m *fbs.ModelT) { *m = fbs.ModelT{} },
		"column type":         func(m *fbs.ModelT) { m.Relations[pets].Columns[0].Kind = 99 },
		"link's table":        func(m *fbs.ModelT) { m.Links[1].Relation = 3 },
		"link's column":       func(m *fbs.ModelT) { m.Links[1].Columns[0] = 1 << 31 },
		"link's width":        func(m *fbs.ModelT) { m.Links[1].Columns = []uint32{0, 1} },
		"foreign owner":       func(m *fbs.ModelT) { m.Domains[0].Owner = int32(petID) },
		"small hub":           func(m *fbs.ModelT) { m.Domains[0].Sizes = []uint32{1, 1} },
		"cycle in the tree":   func(m *fbs.ModelT) { m.Tree[3].Left = 4 },
		"shared child":        func(m *fbs.ModelT) { m.Tree[4].Left = 1 },
		"no division":         func(m *fbs.ModelT) { m.Relations[owners].Division = nil },
		"more sizes":          func(m *fbs.ModelT) { m.Relations[owners].Sizes = make([]uint32, 3) },
		"code past the last":  func(m *fbs.ModelT) { m.Relations[owners].Division.Bounds = []byte{3, 0xff, 0xff, 0x7f} },
		"feature's kind":      func(m *fbs.ModelT) { feature(m).Kind = 99 },
		"side of a table":     func(m *fbs.ModelT) { feature(m).Subject = 0 },
		"unknown shape":       func(m *fbs.ModelT) { feature(m).Kind = fbs.FeatureKindClosure },
		"unknown column":      func(m *fbs.ModelT) { feature(m).Kind = fbs.FeatureKindAttribute },
		"unknown neighbour":   func(m *fbs.ModelT) { feature(m).Kind = fbs.FeatureKindNeighbour },
		"unknown link":        func(m *fbs.ModelT) { feature(m).Path[1] = 5 },
		"path ends in a hub":  func(m *fbs.ModelT) { feature(m).Path = []uint32{ownerID} },
		"path changes domain": func(m *fbs.ModelT) { feature(m).Path[1] = visitPet },
	} {
		m := divided(owners, fbs.FeatureT{Kind: fbs.FeatureKindSide, Subject: 4, Path: []uint32{ownerID, petOwner}}, upTo(count(1)), end, end)
		spoil(m)
		if _, err := boxes(m, (*Atlas).Table, owners); errors.Is(err, artifact.ErrCorrupt) != (name != "") {
			t.Errorf("%q: got error %v", name, err)
		}
	}
}
