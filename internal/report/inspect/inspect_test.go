package inspect

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/report/page"
)

// owner is a row's columns by the names that a report gives them; NULL is NaN.
type owner map[string]float64

// build compiles owners whose pets grow in number with their age and id, and a few stray pets.
func build(t *testing.T, rows int, o compiler.Options) (*artifact.File, []owner) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	ownersCSV, petsCSV := "id,age\n", "owner,weight\n-1,1\n-2,1\n-2,5\n"
	var owners []owner
	for id := range rows {
		age := float64(random.IntN(12))
		pets := int((age + float64(8*id/rows)) * random.ExpFloat64())
		if age == 0 {
			age = math.NaN()
		}
		owners = append(owners, owner{"id": float64(id), "age": age, "rows of pets by owner": float64(pets)})
		ownersCSV += strings.Replace(fmt.Sprintf("%d,%g\n", id, age), "NaN", "", 1)
		petsCSV += strings.Repeat(fmt.Sprintf("%d,%d\n", id, random.IntN(40)), pets)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		"schema.sql": "CREATE TABLE owners (id int PRIMARY KEY, age int); CREATE TABLE pets (owner int REFERENCES owners, weight int);",
		"shapes.sql": "SELECT * FROM pets a, pets b WHERE a.owner = b.owner AND a.weight < b.weight;",
		"owners.csv": ownersCSV, "pets.csv": petsCSV,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if !slices.Contains(o.Exclude, "pets.weight") {
		o.Workloads = []string{filepath.Join(dir, "shapes.sql")}
	}
	built, err := compiler.Build(t.Context(), dir, o)
	if err != nil {
		t.Fatal(err)
	}
	file, err := artifact.Load(built.Artifact)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file, owners
}

func describe(t *testing.T, file *artifact.File) *Report {
	t.Helper()
	r, err := New("m", file)
	if err == nil {
		err = r.ListRegions("owners")
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

var conditionForm = regexp.MustCompile(`^(?:(\d+) < )?(.+?) (<=|>|=|<>|NOT IN|IS NULL|IS NOT NULL)(?: \(?([\d, ]*\d)\)?)?(?: except ([\d, ]*\d))?( or NULL)?$`)

// meets reads a condition as a person would.
func (o owner) meets(t *testing.T, condition string) bool {
	m := conditionForm.FindStringSubmatch(condition)
	if m == nil {
		t.Fatalf("cannot read %q", condition)
	}
	v, known := o[m[2]]
	if !known {
		t.Fatalf("unknown column in %q", condition)
	}
	if math.IsNaN(v) {
		return m[3] == "IS NULL" || m[6] != ""
	}
	among := func(list string) bool { return slices.Contains(strings.Split(list, ", "), fmt.Sprint(v)) }
	above, _ := strconv.ParseFloat(m[1], 64)
	bound, _ := strconv.ParseFloat(m[4], 64)
	holds := map[string]bool{"<=": v <= bound, ">": v > bound, "=": v == bound, "<>": v != bound, "NOT IN": !among(m[4]), "IS NOT NULL": true}
	return holds[m[3]] && (m[1] == "" || v > above) && !among(m[5])
}

func TestConditionsSelectTheirRegionsRows(t *testing.T) {
	// Without weights there are no hidden columns but fanouts, which the test can count.
	file, owners := build(t, 2000, compiler.Options{Regions: 100, Exclude: []string{"pets.weight"}})
	table := describe(t, file).Tables[0]
	if len(table.Boxes) < 20 || len(table.SplitsOn) < 2 {
		t.Fatalf("%d regions on %v test too little", len(table.Boxes), table.SplitsOn)
	}
	for i, box := range table.Boxes {
		rows := slices.Clone(owners)
		for _, c := range box.Conditions {
			rows = slices.DeleteFunc(rows, func(o owner) bool { return !o.meets(t, c.Text) })
		}
		if int64(len(rows)) != box.Rows {
			t.Errorf("region %d has %d rows, but %d meet %v", i, box.Rows, len(rows), box.Conditions)
		}
	}
}

func TestBytesAddUp(t *testing.T) {
	for _, plain := range []bool{false, true} {
		file, _ := build(t, 500, compiler.Options{Plain: plain, Regions: 16, Leaf: compiler.SampleLeaf})
		r := describe(t, file)
		for _, shares := range [][]Share{r.Bytes.Parts, r.Bytes.Tables} {
			sum := int64(0)
			for _, s := range shares {
				sum += s.Bytes
			}
			if sum != file.Size {
				t.Errorf("plain %v: %v add up to %d, not %d", plain, shares, sum, file.Size)
			}
		}
		m := file.Model.Links[1].Matrix
		if got, want := r.Bytes.Parts[matricesPart].Bytes, len(m.Lengths)+len(m.Columns)+len(m.Counts); plain && got != int64(want) {
			t.Errorf("the only matrix has %d bytes, not %d", want, got)
		}
	}
}

func TestDownsample(t *testing.T) {
	// Hub region i has two keys, and i+1 rows in table region i.
	const regions = 2 * heatBands
	b := cells.NewBuilder(regions)
	for i := range uint32(regions) {
		b.Add(i, i+1)
		b.EndRow()
	}
	want := make([]float64, heatBands*heatBands)
	for band := range heatBands {
		want[band*heatBands+band] = float64(4*band+3) / 4
	}
	if got := downsample(&b.Matrix, slices.Repeat([]uint32{2}, regions), regions); !slices.Equal(got.fanouts, want) {
		t.Errorf("got %v", got.fanouts)
	}
}

// spoil alters each number, vector and table under v in turn, and calls try each time.
func spoil(v reflect.Value, isElement bool, try func()) {
	with := func(altered reflect.Value) {
		old := reflect.ValueOf(v.Interface())
		v.Set(altered.Convert(v.Type()))
		try()
		v.Set(old)
	}
	switch {
	case v.CanUint() || v.CanInt():
		for _, n := range []int64{0, 1, 2, 127, -1} {
			with(reflect.ValueOf(n))
		}
	case v.CanFloat():
		with(reflect.ValueOf(math.NaN()))
		with(reflect.ValueOf(math.Inf(1)))
	case v.Kind() == reflect.Slice && v.Len() > 0:
		with(v.Slice(0, 0))
		with(v.Slice(1, v.Len()))
		for i := range min(v.Len(), 6) {
			spoil(v.Index(i), true, try)
		}
	case v.Kind() == reflect.Pointer && !v.IsNil():
		for i := range v.Elem().NumField() {
			spoil(v.Elem().Field(i), false, try)
		}
		if !isElement { // a FlatBuffer's vector has no holes
			with(reflect.Zero(v.Type()))
		}
	case v.Kind() == reflect.Bool:
		with(reflect.ValueOf(!v.Bool()))
	case v.Kind() == reflect.String:
		with(reflect.ValueOf(""))
	}
}

func TestAlteredModelsAreDescribedOrRefused(t *testing.T) {
	// The plain form of Load points into the caller's bytes, which may be written.
	file, _ := build(t, 12, compiler.Options{Plain: true, Regions: 6})
	described, refused := 0, 0
	spoil(reflect.ValueOf(&file.Model).Elem(), true, func() {
		r, err := New("m", file)
		if errors.Is(err, artifact.ErrCorrupt) {
			refused++
			return
		} else if err != nil {
			t.Fatal(err)
		}
		for _, table := range r.Tables {
			table.listRegions()
		}
		described++
		if errors.Join(r.WriteText(io.Discard), figures.WriteJSON(io.Discard, r)) != nil {
			t.Fatalf("cannot write %+v", r)
		}
		drawn := []*page.Figure{r.GraphFigure(), r.TreeFigure(), r.PartsFigure(), r.TablesFigure()}
		for _, d := range r.Domains {
			for _, l := range d.Links {
				drawn = append(drawn, l.HeatFigure())
			}
		}
		if text := fmt.Sprint(*drawn[0], *drawn[1], *drawn[2], *drawn[3]); strings.Contains(text, "NaN") {
			t.Fatalf("cannot draw %s", text)
		}
	})
	if described == 0 || refused == 0 {
		t.Errorf("%d described and %d refused", described, refused)
	}
}
