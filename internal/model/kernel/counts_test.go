package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// greatest has a count for each width.
var greatest = []float64{math.MaxUint8, math.MaxUint16, 1 << 22}

func randomCounts(r *rand.Rand, n int, most float64) Counts {
	c := MakeCounts(n, most)
	for i := range n {
		c.Set(i, float64(r.IntN(int(most)+1)))
	}
	c.Set(0, most)
	return c
}

func TestCountsAreWidened(t *testing.T) {
	r := rand.New(rand.NewPCG(12, 12))
	for width, most := range greatest {
		for _, n := range testLengths {
			hi, lo, v := randomCounts(r, n, most), randomCounts(r, n, most), randomOperands(r, n+Lanes)
			if hi.shift != width || hi.At(0) != float32(most) || !hi.Holds(n) || hi.Holds(n+1) {
				t.Fatalf("counts up to %g have the width %d and start with %g", most, hi.shift, hi.At(0))
			}
			added, multiplied := slices.Clone(v[0]), slices.Clone(v[0])
			for i := range n {
				added[i] += 0.5 * (hi.At(i) - lo.At(i))
				multiplied[i] *= v[1][i] * max(0, v[2][i]+(hi.At(i)-lo.At(i)))
			}
			run := func(name string, want []float32, op func(dst []float32)) {
				got := slices.Clone(v[0])
				op(got[:n])
				requireNear(t, name, got, want)
			}
			run("AddDiff", added, func(d []float32) { AddDiff(d, hi, lo, 0.5) })
			run("portable AddDiff", added, func(d []float32) { addDiffPortable(d, hi.data, lo.data, width, 0.5) })
			run("MulDiff", multiplied, func(d []float32) { MulDiff(d, d, v[1], v[2], hi, lo) })
			for i := range n {
				added[i] = v[0][i] * v[1][i] * hi.At(i)
			}
			run("MulDiff of rows alone", added, func(d []float32) { MulDiff(d, d, v[1], nil, hi, MakeCounts(n, most)) })
			run("portable MulDiff of rows alone", added, func(d []float32) { mulRowsPortable(d, d, v[1], hi.data, MakeCounts(n, most).data, width) })
			run("portable MulDiff", multiplied, func(d []float32) { mulDiffPortable(d, d, v[1], v[2], hi.data, lo.data, width) })
		}
	}
}

func TestVectorsThatWereReadAreChecked(t *testing.T) {
	for _, bad := range []float32{-1, 3, float32(math.NaN()), float32(math.Inf(1))} {
		v := Make(5)
		if !IsVector(v, 5, 2) || IsVector(v, 17, 2) {
			t.Fatal("the length is misjudged")
		}
		v[7] = bad
		if IsVector(v, 5, 2) {
			t.Errorf("%g passes for a number from 0 to 2", bad)
		}
	}
}
