package migrate

import (
	"slices"
	"testing"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/schema"
)

func TestAnExactNameWins(t *testing.T) {
	old := &fbs.ModelT{Relations: []*fbs.RelationT{{Name: "Events"}, {Space: "public", Name: "events"}, {Name: "logs"}, {Space: "a", Name: "t"}}}
	now := &schema.Schema{Tables: []schema.Table{
		{Namespace: "public", Name: "events"}, {Namespace: "old", Name: "logs"}, {Namespace: "public", Name: "logs"}, {Namespace: "b", Name: "t"},
	}}
	if got := Names(old, now).Tables; !slices.Equal(got, Map{-1, 0, 2, -1}) {
		t.Errorf("got %v", got)
	}
}

func TestADivisionIsLostOnlyWithAColumnThatItSplitsOn(t *testing.T) {
	old := &fbs.ModelT{Relations: []*fbs.RelationT{{
		Name: "t", Sizes: []uint32{1, 1}, Columns: []*fbs.ColumnT{{Name: "a"}, {Name: "b"}},
		Division: &fbs.DivisionT{Features: []*fbs.FeatureT{{Subject: 0}, {Subject: 1}}, Nodes: []byte{3, 0, 0}, Bounds: []byte{1, 2}},
	}}}
	for left, lost := range map[string]bool{"a": true, "b": false} {
		now := &schema.Schema{Tables: []schema.Table{{Name: "t", Columns: []schema.Column{{Name: left}}}}}
		g, err := keys.Index(t.Context(), dataset.Unread(now), nil)
		if err != nil {
			t.Fatal(err)
		}
		m := Names(old, now).Translate(g, [][]bool{{false}}, 0, true)
		if d := m.Relations[0].Division; m.Lost[0] != lost || !lost && (!slices.Equal(d.Nodes, []byte{1, 0, 0}) || Used(d)[0].Subject != 0) {
			t.Errorf("with %s left: %+v", left, d)
		}
	}
}
