package artifacts_test

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/schema"
)

// features says of each thing that an artifact may hold whether one does.
type features map[string]bool

func (f features) note(name string, held bool) { f[name] = f[name] || held }

func noteEnum[E comparable](f features, kind string, names map[E]string, held E) {
	for value, name := range names {
		f.note("the "+kind+" "+name, value == held)
	}
}

func namesUpTo[E interface {
	~uint8
	String() string
}](last E) map[E]string {
	names := map[E]string{}
	for value := range last + 1 {
		names[value] = value.String()
	}
	return names
}

// noteFields notes which fields of a table, and of the tables below it, are not empty.
func (f features) noteFields(table reflect.Value) {
	if table.IsNil() {
		return
	}
	for field, v := range table.Elem().Fields() {
		isVector := v.Kind() == reflect.Slice
		f.note("the field "+strings.TrimSuffix(table.Elem().Type().Name(), "T")+"."+field.Name, !v.IsZero() && (!isVector || v.Len() > 0))
		if v.Kind() == reflect.Pointer {
			f.noteFields(v)
		} else if isVector && v.Type().Elem().Kind() == reflect.Pointer {
			for _, item := range v.Seq2() {
				f.noteFields(item)
			}
		}
	}
}

func (f features) noteModel(m *fbs.ModelT) {
	f.noteFields(reflect.ValueOf(m))
	f.note("a forest of several trees", len(m.Tree) < 2*len(m.Relations)-1)
	for _, r := range m.Relations {
		f.noteRelation(r)
	}
	for _, d := range m.Domains {
		f.noteDomain(m, d)
	}
	for _, s := range m.Shapes {
		for _, c := range s.Comparisons {
			noteEnum(f, "operator", namesUpTo(schema.GreaterOrEqual), schema.Op(c.Op))
		}
	}
}

func (f features) noteRelation(r *fbs.RelationT) {
	noteEnum(f, "leaf", fbs.EnumNamesLeafKind, r.Leaf)
	isSample, isEmpty := r.Leaf == fbs.LeafKindSample, slices.Max(r.Sizes) == 0
	f.note("a whole sample", isSample && !isEmpty && slices.Equal(r.Sampled, r.Sizes))
	f.note("a partial sample", isSample && !slices.Equal(r.Sampled, r.Sizes))
	f.note("an empty table", isEmpty)
	f.note("a unique key of several columns", slices.ContainsFunc(r.Unique, func(k *fbs.UniqueKeyT) bool { return len(k.Columns) > 1 }))
	for _, c := range r.Columns {
		noteEnum(f, "placement", fbs.EnumNamesPlacement, c.Placement)
		noteEnum(f, "type", namesUpTo(schema.Text), schema.Type(c.Kind))
		f.note("a column of only NULLs", c.Nulls > 0 && c.Distinct == 0)
		f.note("decimals stored as keys", schema.Type(c.Kind) == schema.Decimal && c.Histogram != nil && c.Histogram.Scale == 0)
	}
	if r.Division != nil {
		for _, feature := range r.Division.Features {
			noteEnum(f, "feature", fbs.EnumNamesFeatureKind, feature.Kind)
		}
	}
}

func (f features) noteDomain(m *fbs.ModelT, d *fbs.DomainT) {
	f.note("a hub without an owner", d.Owner < 0)
	f.note("a directory of text", d.Keys != nil && len(d.Keys.Text) > 0)
	if d.Owner >= 0 {
		owner := m.Links[d.Owner]
		f.note("keys that their owner lacks", d.Division != nil)
		f.note("an owner with a matrix", !owner.Identity)
		f.note("an owner's key of several columns", len(owner.Columns) > 1)
		f.note("an excluded key", m.Relations[owner.Relation].Columns[owner.Columns[0]].Placement == fbs.PlacementExcluded)
	}
}

func TestFrozenArtifactsHoldEveryFeature(t *testing.T) {
	held := features{}
	for _, f := range append(everyFrozen, leases) {
		file := must(artifact.Load(f.bytes()))
		held.noteModel(file.Model)
		must(0, file.Close())
	}
	for _, name := range slices.Sorted(maps.Keys(held)) {
		if !held[name] {
			t.Errorf("no frozen artifact has %s; freeze one that does, as README.md says", name)
		}
	}
}
