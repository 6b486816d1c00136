// Package counttest makes the input of the passes' tests: a database small enough to
// check by eye, with its keys numbered and its rows in the regions that a test names.
package counttest

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/decompose"
	"github.com/glue-cardest/glue/compiler/internal/pass/divide"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/sql/ddl"
	"github.com/glue-cardest/glue/schema"
)

// Database is a database as text.
type Database struct {
	DDL, Workload string
	// Rows has each table's, which keep their order: "1 a; 2 -" is two rows, and - is NULL.
	Rows []string
}

// The tables of Clinic.
const (
	Owners = iota
	Pets
	Visits
)

// The links of Clinic. Owners' keys are domain 0, and pets' domain 1.
const (
	OwnerID = iota
	PetOwner
	PetID
	VisitPet
	VisitPayer
)

// Clinic has a NULL key, and one that its owner lacks: owner 9, which is key 5 of its domain.
var Clinic = Database{
	DDL: `CREATE TABLE owners (id int PRIMARY KEY, city text, age int);
		CREATE TABLE pets (id int PRIMARY KEY, owner int REFERENCES owners, kind text, age int);
		CREATE TABLE visits (pet int REFERENCES pets, payer int REFERENCES owners, cost int);`,
	Rows: []string{
		"1 oslo 30; 2 oslo 40; 3 rome 50; 4 rome -",
		"1 1 cat 2; 2 1 cat 4; 3 1 dog 6; 4 2 dog 8; 5 9 cat 10; 6 - cat 12",
		"1 1 1; 1 1 3; 1 2 5; 4 2 7",
	},
}

// ClinicTree returns a decomposition tree of Clinic: node 3 joins pets and visits, and node 4 owners and node 3.
func ClinicTree() []decompose.Node {
	return []decompose.Node{
		{Table: Owners}, {Table: Pets}, {Table: Visits},
		{Table: -1, Left: Pets, Right: Visits, Dependence: 0.75},
		{Table: -1, Left: Owners, Right: 3, Dependence: 0.25},
	}
}

// Graph returns the database with its key domains, and the shapes of its workload.
func (d Database) Graph(t *testing.T) (*keys.Graph, []schema.Shape) {
	t.Helper()
	s, _, err := ddl.Parse(d.DDL)
	if err != nil {
		t.Fatal(err)
	}
	shapes, warnings := ddl.ParseWorkload(s, d.Workload)
	if len(warnings) > 0 {
		t.Fatal(warnings)
	}
	db := &dataset.Database{Schema: s}
	for i, table := range s.Tables {
		fields, width := strings.Fields(strings.ReplaceAll(d.Rows[i], ";", " ")), len(table.Columns)
		db.Tables = append(db.Tables, &dataset.Table{Rows: len(fields) / width})
		for c, column := range table.Columns {
			var texts []string
			for row := range slices.Chunk(fields, width) {
				texts = append(texts, row[c])
			}
			db.Tables[i].Columns = append(db.Tables[i].Columns, code(t, column.Type, texts))
		}
	}
	g, err := keys.Index(t.Context(), db, keys.Declare(s, shapes, func(warning string) { t.Error(warning) }))
	if err != nil {
		t.Fatal(err)
	}
	return g, shapes
}

func code(t *testing.T, typ schema.Type, texts []string) *dataset.Column {
	t.Helper()
	key := func(text string) uint64 {
		k, ok := value.Parse(typ, text)
		if !ok {
			t.Fatalf("%q is no %v", text, typ)
		}
		return k
	}
	c := &dataset.Column{Type: typ}
	values := slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return text == "-" })
	if typ == schema.Text {
		slices.Sort(values)
	} else {
		slices.SortFunc(values, func(a, b string) int { return cmp.Compare(key(a), key(b)) })
	}
	values = slices.Compact(values)
	for _, text := range values {
		if typ == schema.Text {
			c.Data = append(c.Data, text...)
			c.Ends = append(c.Ends, uint64(len(c.Data)))
		} else {
			c.Keys = append(c.Keys, key(text))
		}
	}
	for _, text := range texts {
		c.Codes = append(c.Codes, uint32(1+slices.Index(values, text)))
	}
	return c
}

// Lay puts the rows of the first tables in the given regions, and all else in one. Items weigh
// alike. A division's split i parts region i from the later ones, and gains 1/(i+1).
func Lay(t *testing.T, g *keys.Graph, regions ...[]uint16) *count.Layout {
	t.Helper()
	var divisions []*count.Division
	for i, u := range feature.Units(g) {
		d := &count.Division{Tree: &divide.Tree{Nodes: []divide.Node{{}}}, Unit: u, Of: make([]uint16, u.Size)}
		if i < len(regions) {
			d.Of = regions[i]
			for split := range int32(slices.Max(d.Of)) {
				d.Nodes[2*split].Left = 2*split + 1
				d.Nodes, d.Gains = append(d.Nodes, divide.Node{}, divide.Node{}), append(d.Gains, 1/float64(split+1))
			}
		}
		d.Weights = make([]float32, d.Regions())
		for _, region := range d.Of {
			d.Weights[region]++
		}
		for region := range d.Weights {
			d.Weights[region] /= float32(max(1, u.Size))
		}
		divisions = append(divisions, d)
	}
	l, err := count.Lay(t.Context(), g, divisions)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// Unmarked returns a flag for each column of each table, with none set.
func Unmarked(g *keys.Graph) (flags [][]bool) {
	for _, table := range g.Tables {
		flags = append(flags, make([]bool, len(table.Columns)))
	}
	return flags
}

// Dense returns every count of a matrix, zeros too.
func Dense(m *cells.Matrix, columns int) (rows [][]uint32) {
	for i := range m.Ends {
		rows = append(rows, make([]uint32, columns))
		for _, cell := range m.Row(i) {
			rows[i][cell.Column] = cell.Count
		}
	}
	return rows
}

// Thawed is Dense for a frozen matrix.
func Thawed(t *testing.T, frozen *fbs.CellsT, rows, columns int) [][]uint32 {
	t.Helper()
	m, err := cells.Decode(frozen, rows, columns)
	if err != nil {
		t.Fatal(err)
	}
	return Dense(m, columns)
}

// Equal fails the test unless two values are the same.
func Equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// Near fails the test unless each number is within some share of the one wanted.
func Near[T float32 | float64](t *testing.T, what string, share T, got []T, want ...T) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(g, w T) bool { return max(g-w, w-g) <= share*max(w, -w) }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
