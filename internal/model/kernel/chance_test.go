package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/glue-cardest/glue/internal/format/inplace"
)

func TestHazardAndChanceKeepTheirDigits(t *testing.T) {
	var chances []float32
	for p := 1e-30; p < 0.9; p *= 1.07 {
		chances = append(chances, float32(p), float32(1-p))
	}
	chances = append(make([]float32, Pad(len(chances))-len(chances)), chances...)
	hazards, back := make([]float32, len(chances)), make([]float32, len(chances))
	for name, ops := range map[string][2]func(dst, a []float32){"fast": {Hazard, Chance}, "portable": {hazardPortable, chancePortable}} {
		ops[0](hazards, chances)
		ops[1](back, hazards)
		for i, p := range chances {
			want := -math.Log1p(-float64(p))
			if p > nearlyOne {
				want = Sure
			}
			if math.Abs(float64(hazards[i])-want) > 1e-6*want || math.Abs(float64(back[i]-p)) > 2e-6*float64(p) || p > nearlyOne && back[i] != 1 {
				t.Fatalf("%s: the chance %g has the hazard %g, want %g, and that the chance %g", name, p, hazards[i], want, back[i])
			}
		}
	}
}

func TestClamp(t *testing.T) {
	v := Make(3)
	v[1], v[2] = 0.125, 1e30
	portable := Make(3)
	clampPortable(portable, v, 2)
	requireNear(t, "portably", portable, []float32{0, 0.25, 1})
	Clamp(v, v, 2)
	requireNear(t, "by 2", v, []float32{0, 0.25, 1})
	Clamp(v, v, 1e100)
	requireNear(t, "past float32", v, []float32{0, 1, 1})
}

func TestMixtureAveragesOverItsItems(t *testing.T) {
	r, s := rand.New(rand.NewPCG(13, 13)), shape{"classes", 100, 20, 2, 3, 4, 0.7}
	counts, x := s.cells(r, 9), new(Mixture)
	if inplace.Read(inplace.Write(NewMixture(counts, s.ins).Arrays), x.Arrays) != nil || !x.Holds(s.outs, s.ins) {
		t.Fatal("it is not read as it was written")
	}
	hazards, trials, want := randomVector(r, Pad(s.outs), 0.5), randomVector(r, s.ins, 1), Make(s.outs)
	clear(hazards[8:16])
	for i := range s.outs {
		var items float32
		for _, c := range counts.Row(i) {
			items += float32(c.Count)
			want[i] += float32(c.Count) * chanceOf(hazards[i]*trials[c.Column])
		}
		want[i] /= max(1, items)
	}
	portable := Make(s.outs)
	mixChancesPortable(&x.panels, portable, hazards, trials)
	Mul(portable, portable, x.inverse)
	requireNear(t, "portably", portable, want)
	x.Chances(hazards, hazards, trials)
	requireNear(t, "Chances", hazards, want)
}

func TestBatchIsItsVectorsOneByOne(t *testing.T) {
	r, s := rand.New(rand.NewPCG(14, 14)), shape{"batch", 70, 40, 2, 5, 3, 0.8}
	for _, most := range greatest {
		side := &s.matrix(s.cells(r, most)).Rows
		in, weights, outWeights := randomVector(r, Batch*side.ins, 0.5), randomVector(r, side.ins, 0.8), randomVector(r, Pad(s.outs), 1)
		clear(in[Batch : 2*Batch])
		out := randomVector(r, Batch*Pad(s.outs), 1)
		side.ApplyBatch(out, in, weights)
		var sums, squares, wantSums, wantSquares [Batch]float32
		SumBatch(&sums, out, nil, outWeights)
		SumBatch(&squares, out, out, outWeights)
		for j := range Batch {
			one, product := Make(side.ins), Make(s.outs)
			for i := range one {
				one[i] = in[i*Batch+j] * weights[i]
			}
			side.Apply(product, one, nil, scratchFor(side))
			Scale(product, product, 2) // Apply divides by the rows' sizes
			wantSums[j], wantSquares[j] = float32(Dot(product, outWeights)), float32(Dot3(product, product, outWeights))
		}
		portable := make([]float32, len(out))
		pushBatchPortable(&side.transposed.Cells, portable, in, weights, side.transposed.starts)
		requireNear(t, "portably", portable, out)
		sumBatchPortable((*[Batch]float32)(portable), out, out, outWeights, Batch)
		requireNear(t, "portable squares", portable[:Batch], wantSquares[:])
		requireNear(t, "sums", sums[:], wantSums[:])
		requireNear(t, "squares", squares[:], wantSquares[:])
	}
}
