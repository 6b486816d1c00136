package main

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/glue-cardest/glue/runtime"
)

// leastCost tries every tree over the given sub-plans.
func leastCost(rels runtime.Rels, rows map[runtime.Rels]float64) float64 {
	if _, listed := rows[rels]; !listed {
		return math.Inf(1)
	} else if rels&(rels-1) == 0 {
		return 0
	}
	least := math.Inf(1)
	for left := (rels - 1) & rels; left > rels&^left; left = (left - 1) & rels {
		least = min(least, leastCost(left, rows)+leastCost(rels&^left, rows))
	}
	return least + rows[rels]
}

func isConnected(rels runtime.Rels, edges []runtime.Rels) bool {
	reached := rels & -rels
	for range edges {
		for _, e := range edges {
			if within(e, rels) && e&reached != 0 {
				reached |= e
			}
		}
	}
	return reached == rels
}

func TestOrderIsTheCheapestOfAllTrees(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		tables := 1 + r.IntN(7)
		var edges []runtime.Rels
		for i := 1; i < tables; i++ {
			for range 1 + r.IntN(5)/4 {
				edges = append(edges, 1<<i|1<<r.IntN(i))
			}
		}
		var plans []runtime.Subplan
		rows, all := map[runtime.Rels]float64{}, runtime.Rels(1)<<tables-1
		for rels := runtime.Rels(1); rels <= all; rels++ {
			if isConnected(rels, edges) {
				rows[rels] = float64(r.IntN(1000))
				plans = append(plans, runtime.Subplan{Rels: rels, Rows: rows[rels]})
			}
		}
		order, cheapest, err := cheapestOrder(plans, runtime.Step{}, nil)
		if err != nil || !cheapest {
			t.Fatalf("edges %b: got no order, and error %v", edges, err)
		}
		sum := 0.0
		order.eachJoin(func(j *joinTree) { sum += rows[j.left.Rels|j.right.Rels] })
		if want := leastCost(all, rows); order.Rels != all || order.cost != want || sum != want {
			t.Fatalf("edges %b: the order of %b costs %v, its joins %v, and the cheapest %v", edges, order.Rels, order.cost, sum, want)
		}
	}
}
