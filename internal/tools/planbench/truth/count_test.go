package truth

import (
	"os"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/schema"
)

func TestAnswer(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, fstest.MapFS{"Legs.csv": {Data: []byte("src,dst,miles\na,b,1\na,b,5\nb,a,2\nb,c,\n,a,3\nc,,4\n")}}); err != nil {
		t.Fatal(err)
	}
	db, err := Load(folder, []schema.Table{{Name: "legs", Columns: []schema.Column{
		{Name: "src", Type: schema.Text}, {Name: "dst", Type: schema.Text}, {Name: "miles", Type: schema.Integer},
	}}})
	if err != nil {
		t.Fatal(err)
	}
	follows := func(first, second int) []protocol.Column {
		return []protocol.Column{{Table: first, Name: "dst"}, {Table: second, Name: "src"}}
	}
	long := protocol.Cond{Kind: protocol.Compare, Column: protocol.Column{Name: "miles"}, Op: schema.Greater, Values: []protocol.Value{{Kind: protocol.Float, Float: 2.5}}}
	request := protocol.Request{
		Tables:  []protocol.Table{{Name: "legs"}, {Name: "legs"}, {Name: "legs"}},
		Classes: [][]protocol.Column{follows(0, 1), follows(1, 2), follows(2, 1)}, // a short leg, then there and back
		Clauses: []protocol.Clause{{Tables: 1, Cond: protocol.Cond{Kind: protocol.Not, Operands: []protocol.Cond{long}}}},
	}
	var reply protocol.Reply
	if err := db.Answer(&request, &reply); err != nil {
		t.Fatal(err)
	}
	got := map[algebra.Rels]float64{}
	for _, s := range reply.Subplans {
		got[s.Tables] = s.Rows
	}
	if diff := cmp.Diff(map[algebra.Rels]float64{1: 2, 2: 6, 4: 6, 3: 4, 5: 4, 6: 4, 7: 4}, got); diff != "" {
		t.Error(diff)
	}
}
