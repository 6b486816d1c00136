package serve

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/schema"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// artifact compiles an exact model of three owners, and four pets for each litter.
func artifact(t testing.TB, litters int) []byte {
	folder := t.TempDir()
	check(t, os.CopyFS(folder, fstest.MapFS{
		"schema.sql": {Data: []byte("CREATE TABLE owners (id int PRIMARY KEY, name text); CREATE TABLE pets (owner int REFERENCES owners, age int)")},
		"owners.csv": {Data: []byte("id,name\n1,Ann\n2,Bo\n3,Cy\n")},
		"pets.csv":   {Data: []byte("owner,age\n" + strings.Repeat("1,1\n1,2\n1,8\n2,9\n", litters))},
	}))
	built, err := compiler.Build(t.Context(), folder, compiler.Options{Regions: 64})
	check(t, err)
	return built.Artifact
}

func openPets(t testing.TB) *Model {
	path := filepath.Join(t.TempDir(), "pets.glue")
	check(t, os.WriteFile(path, artifact(t, 1), 0o600))
	m, err := OpenModel(path)
	check(t, err)
	t.Cleanup(func() { check(t, m.Close()) })
	return m
}

func column(table int, name string) protocol.Column { return protocol.Column{Table: table, Name: name} }

// ownersAndPets joins a table that the model lacks (1), owners (2) and pets (4) on one key.
func ownersAndPets() *protocol.Request {
	return &protocol.Request{
		Tables:  []protocol.Table{{Name: "vets", Rows: 9}, {Namespace: "public", Name: "owners", Rows: 3}, {Name: "pets", Rows: protocol.Unstated}},
		Classes: [][]protocol.Column{{column(0, "client"), column(1, "id"), column(2, "owner")}},
	}
}

func petsUnder(name string, bound protocol.Value, selectivity float64) []protocol.Clause {
	return []protocol.Clause{{Tables: 4, Selectivity: selectivity, Cond: protocol.Cond{
		Kind: protocol.Compare, Column: column(2, name), Op: schema.Less, Values: []protocol.Value{bound},
	}}}
}

func joinAs(kind algebra.JoinKind) func(*protocol.Request) {
	return func(r *protocol.Request) {
		r.Joins = []algebra.Join{{Kind: kind, Left: 3, Right: 4}}
		if kind != algebra.Semi {
			equal := protocol.Cond{Kind: protocol.Columns, Column: column(1, "id"), Other: column(2, "owner")}
			r.Classes, r.Clauses = nil, []protocol.Clause{{On: 1, Tables: 6, Selectivity: protocol.Unstated, Cond: equal}}
		}
	}
}

type rows = map[algebra.Rels]float64

var three = protocol.Value{Kind: protocol.Int, Int: 3}

var answers = map[string]struct {
	change   func(*protocol.Request)
	rows     rows
	unpriced []int
}{
	"inner":          {func(*protocol.Request) {}, rows{2: 3, 4: 4, 6: 4}, nil},
	"left":           {joinAs(algebra.Left), rows{2: 3, 4: 4, 6: 5}, nil},
	"semi":           {joinAs(algebra.Semi), rows{2: 3, 4: 4, 6: 2}, nil},
	"anti":           {joinAs(algebra.Anti), rows{2: 3, 4: 4, 6: 1}, nil},
	"wanted":         {func(r *protocol.Request) { r.Want = []algebra.Rels{6, 7} }, rows{6: 4}, nil},
	"grown":          {func(r *protocol.Request) { r.Tables[2].Rows = 40 }, rows{2: 3, 4: 40, 6: 40}, nil},
	"about as large": {func(r *protocol.Request) { r.Tables[2].Rows = 4.1 }, rows{2: 3, 4: 4, 6: 4}, nil},
	"filtered":       {func(r *protocol.Request) { r.Clauses = petsUnder("age", three, 0.25) }, rows{2: 3, 4: 2, 6: 2}, nil},
	"unknown column": {func(r *protocol.Request) { r.Clauses = petsUnder("legs", three, 0.25) }, rows{2: 3, 4: 1, 6: 1}, []int{0}},
	"wrong type": {
		func(r *protocol.Request) { r.Clauses = petsUnder("age", protocol.Value{Kind: protocol.Text}, 0.25) }, rows{2: 3, 4: 1, 6: 1}, []int{0},
	},
	"no selectivity": {func(r *protocol.Request) { r.Clauses = petsUnder("legs", three, protocol.Unstated) }, rows{2: 3}, []int{0}},
	"unknown key":    {func(r *protocol.Request) { r.Classes[0][2].Name, r.Want = "", []algebra.Rels{4, 6} }, rows{4: 4}, nil},
}

func TestAnswers(t *testing.T) {
	answer := openPets(t).NewAnswerer()
	for name, c := range answers {
		request, reply, got := ownersAndPets(), new(protocol.Reply), rows{}
		c.change(request)
		check(t, answer(request, reply))
		for _, s := range reply.Subplans {
			got[s.Tables] = s.Rows
		}
		if diff := cmp.Diff(c.rows, got, cmpopts.EquateApprox(1e-4, 0)) + cmp.Diff(c.unpriced, reply.Unpriced); diff != "" || reply.Unknown != 1 {
			t.Errorf("%s: unknown tables %b, and (-want +got):\n%s", name, reply.Unknown, diff)
		}
	}
}

func countPets(answer Answerer) (float64, error) {
	var reply protocol.Reply
	if err := answer(ownersAndPets(), &reply); err != nil || len(reply.Subplans) != 3 {
		return 0, fmt.Errorf("got %v: %w", reply, err)
	}
	return reply.Subplans[1].Rows, nil
}

func TestReload(t *testing.T) {
	m, larger := openPets(t), artifact(t, 2)
	signals, ticks, logged := make(chan os.Signal), make(chan time.Time), make(chan string)
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	running.Go(func() {
		m.Watch(ctx, signals, ticks, func(format string, args ...any) { logged <- fmt.Sprintf(format, args...) })
	})
	running.Go(func() {
		for answer := m.NewAnswerer(); ctx.Err() == nil; {
			if _, err := countPets(answer); err != nil {
				t.Errorf("during a reload: %v", err)
				return
			}
		}
	})
	answer := m.NewAnswerer()
	expect := func(line string, want float64) {
		t.Helper()
		said := <-logged
		if pets, err := countPets(answer); err != nil || pets != want || !strings.HasPrefix(said, line) {
			t.Fatalf("logged %q, then %v pets and %v; want %q and %v", said, pets, err, line, want)
		}
	}

	check(t, os.WriteFile(m.path, larger[:len(larger)/2], 0o600))
	ticks <- time.Time{}
	expect("keeping the old model", 4)
	ticks <- time.Time{} // the same bad file is not tried again, or these would block
	ticks <- time.Time{}
	check(t, os.WriteFile(m.path+".new", larger, 0o600))
	check(t, os.Rename(m.path+".new", m.path))
	select {
	case ticks <- time.Time{}:
		expect("reloaded", 8)
	case <-logged: // the last tick already saw the new file
	}
	for range 100 {
		signals <- os.Interrupt
		expect("reloaded", 8)
	}
}
