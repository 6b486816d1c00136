package artifact

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	flatbuffers "github.com/google/flatbuffers/go"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/glue-cardest/glue/fbs"
)

// randomModel sets every field of the schema, whatever they are, except that
// each is left zero with the given chance.
func randomModel(seed uint64, zeroChance float64) *fbs.ModelT {
	m := new(fbs.ModelT)
	fill(reflect.ValueOf(m).Elem(), rand.New(rand.NewPCG(seed, 0)), zeroChance)
	return m
}

func fill(v reflect.Value, r *rand.Rand, zeroChance float64) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if r.Float64() >= zeroChance {
				fill(v.Field(i), r, zeroChance)
			}
		}
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), r, zeroChance)
	case kind == reflect.Slice:
		n := 1 + r.IntN(2)
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		for i := range n {
			fill(v.Index(i), r, zeroChance)
		}
	case kind == reflect.String:
		v.SetString(fmt.Sprint("name", r.IntN(1000)))
	case kind == reflect.Bool:
		v.SetBool(true)
	case v.CanInt():
		v.SetInt(r.Int64N(5) - 2)
	case v.CanUint():
		v.SetUint(r.Uint64())
	default:
		v.SetFloat(r.NormFloat64())
	}
}

// varints draws n numbers from a geometric distribution with about that mean.
func varints(r *rand.Rand, n int, mean float64) (data []byte) {
	for range n {
		data = binary.AppendUvarint(data, uint64(r.ExpFloat64()*mean))
	}
	return data
}

// histogramModel has streams like a real model's, about 11 KB and three tables
// a column.
func histogramModel(columns int) *fbs.ModelT {
	r := rand.New(rand.NewPCG(1, 0))
	relation := &fbs.RelationT{Name: "t"}
	for i := range columns {
		cells := 200 + int(r.ExpFloat64()*4500)
		h := &fbs.HistogramT{
			Values: varints(r, cells/20, 300),
			Rows: &fbs.CellsT{
				Lengths: varints(r, cells/10, 10),
				Columns: varints(r, cells, 1+r.Float64()*12),
				Counts:  varints(r, cells, 0.4+r.ExpFloat64()*2),
			},
		}
		for i%4 == 0 && len(h.Text) < cells {
			h.Text = fmt.Appendf(h.Text, "%s %x", []string{"Airport", "International", "Field"}[r.IntN(3)], r.IntN(4096))
		}
		relation.Columns = append(relation.Columns, &fbs.ColumnT{Name: fmt.Sprint("c", i), Histogram: h})
	}
	return &fbs.ModelT{Relations: []*fbs.RelationT{relation}}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// generatedPack is the plain form as the generated code lays it out.
func generatedPack(t testing.TB, m fbs.ModelT) []byte {
	m.Version, m.Checksum = Version, 1
	b := flatbuffers.NewBuilder(0)
	b.FinishWithFileIdentifier(m.Pack(b), []byte(identifier))
	return sealed(t, b.FinishedBytes())
}

func sealed(t testing.TB, plain []byte) []byte {
	t.Helper()
	if err := Seal(plain); err != nil {
		t.Fatal(err)
	}
	return plain
}

func writeTemp(t testing.TB, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model.glue")
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// checkAndClose compares an open file with the model that it should hold.
func checkAndClose(t testing.TB, f *File, want *fbs.ModelT) {
	t.Helper()
	diff := cmp.Diff(want, f.Model, cmpopts.EquateEmpty(), cmpopts.IgnoreFields(fbs.ModelT{}, "Version", "Checksum"),
		cmp.FilterValues(func(a, b []byte) bool { return len(a)+len(b) > 0 },
			cmp.Comparer(func(a, b []byte) bool { return string(a) == string(b) })))
	if diff != "" {
		t.Errorf("model differs (-want +got):\n%s", diff)
	}
	if err := f.Close(); err != nil {
		t.Error(err)
	}
}
