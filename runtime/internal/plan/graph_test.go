package plan

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/glue-cardest/glue/internal/model/algebra"
)

func isConnected(g *Graph, rels algebra.Rels) bool {
	reached := algebra.Rels(1) << rels.First()
	for range rels.Count() {
		reached |= g.neighbours(reached) & rels
	}
	return reached == rels
}

func TestConnectedSetsAreListedOnceEach(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		var g Graph
		tables := 1 + r.IntN(10)
		for range r.IntN(2 * tables) {
			a, b := r.IntN(tables), r.IntN(tables)
			g.connect(1<<a | 1<<b)
		}
		var want []algebra.Rels
		for rels := algebra.Rels(1); rels < 1<<tables; rels++ {
			if isConnected(&g, rels) {
				want = append(want, rels)
			}
		}
		got, ok := g.AppendConnected(nil, tables, len(want))
		slices.Sort(got)
		if !ok || !slices.Equal(got, want) {
			t.Fatalf("graph %b: got %b, %t; want %b", g[:tables], got, ok, want)
		}
		if got, ok := g.AppendConnected(nil, tables, len(want)-1); ok || len(got) >= len(want) {
			t.Fatalf("graph %b: %d sets fit a limit of %d", g[:tables], len(got), len(want)-1)
		}
	}
}
