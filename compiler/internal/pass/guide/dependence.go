// Package guide chooses the decomposition tree, and turns it into what each
// division is learned from: hidden columns, row weights and a share of the regions.
package guide

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/pass/decompose"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/compiler/internal/pass/rdc"
)

const (
	// scoredRows is the size of the samples that RDC is computed on.
	scoredRows = 1024
	// scoredColumns bounds the columns of a wide table that score a join.
	scoredColumns = 64
)

// Score returns the join graph, each edge with the greatest RDC between a column
// of one table and a column of the other on a sample of their join.
func Score(ctx context.Context, g *keys.Graph, seed uint64) (decompose.Graph, error) {
	var graph decompose.Graph
	for _, t := range g.Tables {
		graph.Fit = append(graph.Fit, math.Log10(1+float64(t.Rows)*float64(len(t.Columns)))/10)
	}
	var err error
	graph.Edges, err = parallel.Map(ctx, g.Edges, func(e keys.Edge) decompose.Edge {
		random := rand.New(rand.NewPCG(seed, uint64(e.B.Index)))
		drawn := drawKeys(e, random)
		out := decompose.Edge{A: e.A.Table, B: e.B.Table}
		if len(drawn) == 0 {
			return out
		}
		others := bases(g, e.B, drawRows(e.B, drawn, random), seed)
		for _, a := range bases(g, e.A, drawRows(e.A, drawn, random), seed) {
			for _, b := range others {
				out.Dependence = max(out.Dependence, rdc.Score(a, b))
			}
		}
		return out
	})
	return graph, err
}

// drawKeys returns the keys, in order, of pairs drawn evenly from a join. It has none if the join is empty.
func drawKeys(e keys.Edge, random *rand.Rand) (drawn []uint32) {
	total := 0.0
	for key, n := range e.A.Fanout {
		total += float64(n) * float64(e.B.Fanout[key])
	}
	if total == 0 {
		return nil
	}
	credit := random.Float64()
	for key, n := range e.A.Fanout {
		for credit += float64(n) * float64(e.B.Fanout[key]) * scoredRows / total; credit >= 1; credit-- {
			drawn = append(drawn, uint32(key))
		}
	}
	return drawn
}

// drawRows returns one of a link's rows at random for each of some keys in order.
func drawRows(l *keys.Link, drawn []uint32, random *rand.Rand) []uint32 {
	wanted := make([]uint8, len(l.Fanout))
	turns, rows := make([]uint32, len(drawn)), make([]uint32, len(drawn))
	for i, key := range drawn {
		wanted[key], turns[i] = 1, random.Uint32N(min(l.Fanout[key], scoredRows))
	}
	met := map[uint32][]uint32{} // a key's first rows are a random sample of them
	for row, key := range l.KeyOf {
		if wanted[key] == 1 {
			met[key] = append(met[key], uint32(row))
			if len(met[key]) == scoredRows {
				wanted[key] = 0
			}
		}
	}
	for i, key := range drawn {
		rows[i] = met[key][turns[i]]
	}
	return rows
}

// bases prepares the columns of a link's table, other than its key, over some rows.
func bases(g *keys.Graph, l *keys.Link, rows []uint32, seed uint64) (out []*rdc.Basis) {
	values := make([]float32, len(rows))
	for c, column := range g.Tables[l.Table].Columns {
		if slices.Contains(l.Columns, c) || len(out) == scoredColumns {
			continue
		}
		for i, row := range rows {
			values[i] = float32(column.Codes[row])
		}
		out = append(out, rdc.NewBasis(values, seed+uint64(c)))
	}
	return out
}
