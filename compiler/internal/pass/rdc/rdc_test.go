package rdc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func column(n int, value func(row int) float64) []float32 {
	values := make([]float32, n)
	for row := range values {
		values[row] = float32(value(row))
	}
	return values
}

func uniform(r *rand.Rand, n int) []float32 {
	return column(n, func(int) float64 { return 2*r.Float64() - 1 })
}

// plainFeatures ranks by counting and calls math.Sin for every element.
func plainFeatures(values []float32, seed uint64, width int) *mat.Dense {
	random, m := rand.New(rand.NewPCG(seed, features)), mat.NewDense(len(values), width, nil)
	for k := range width {
		frequency := frequencyStep * (float64(k) + 0.5 + random.Float64())
		phase := math.Pi / 2 * (float64(k) + (random.Float64()-0.5)/2)
		for row, x := range values {
			var below float64
			for _, y := range values {
				if y < x {
					below++
				} else if y == x {
					below += 0.5
				}
			}
			m.Set(row, k, math.Sin(frequency*(below/float64(len(values))-0.5)+phase))
		}
	}
	return m
}

func TestAgreesWithCanonicalCorrelation(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for seed := range uint64(40) {
		n, noise := 32+r.IntN(200), 3*r.Float64()
		x := uniform(r, n)
		y := column(n, func(i int) float64 { return math.Round(8 * (float64(x[i]*x[i]) + noise*r.NormFloat64())) })
		width := features
		if seed%4 == 0 { // three values span two directions, and stat.CC needs full rank
			y, width = column(n, func(i int) float64 { return float64(int(y[i]+1000) % 3) }), 2
		}
		var cc stat.CC
		if err := cc.CanonicalCorrelations(plainFeatures(x, seed, features), plainFeatures(y, seed+99, width), nil); err != nil {
			t.Fatal(err)
		}
		got, want := Score(NewBasis(x, seed), NewBasis(y, seed+99)), cc.CorrsTo(nil)[0]
		if !(math.Abs(got-want) < 1e-4) {
			t.Errorf("seed %d: got %g, want %g", seed, got, want)
		}
	}
}

func TestFindsDependence(t *testing.T) {
	curves := map[string]func(float64) float64{
		"rising":   func(x float64) float64 { return math.Exp(9 * x) },
		"falling":  func(x float64) float64 { return -x },
		"parabola": func(x float64) float64 { return x * x },
		"wave":     func(x float64) float64 { return math.Sin(4 * x) },
		"step":     math.Floor,
	}
	x := uniform(rand.New(rand.NewPCG(2, 2)), 512)
	for name, curve := range curves {
		y := column(len(x), func(i int) float64 { return curve(float64(x[i])) })
		for seed := range uint64(50) {
			if s := Score(NewBasis(x, seed), NewBasis(y, seed+99)); !(s > 0.9 && s <= 1) {
				t.Errorf("%s, seed %d: score %g", name, seed, s)
			}
		}
	}
}

func TestNoiseIsThe99thPercentile(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, n := range []int{32, 64, 256, 2048} {
		var bases []*Basis
		var pairs, above float64
		for range 200 {
			b := NewBasis(uniform(r, n), r.Uint64())
			for _, a := range bases {
				pairs++
				if Score(a, b) > Noise(n) {
					above++
				}
			}
			bases = append(bases, b)
		}
		if share := above / pairs; share < 0.006 || share > 0.015 {
			t.Errorf("%d rows: %.4f of independent pairs exceed the noise", n, share)
		}
	}
}

func TestFewDistinctValues(t *testing.T) {
	other := NewBasis(uniform(rand.New(rand.NewPCG(4, 4)), 100), 1)
	for distinct := 1; distinct <= 8; distinct++ {
		b := NewBasis(column(100, func(i int) float64 { return float64(i % distinct) }), 2)
		if want := min(distinct-1, features); b.rank != want {
			t.Errorf("%d values: rank %d, want %d", distinct, b.rank, want)
		}
		if s, want := Score(b, b), float64(min(distinct-1, 1)); !(math.Abs(s-want) < 1e-5) {
			t.Errorf("%d values: score with itself %g, want %g", distinct, s, want)
		}
		if s := Score(b, other); !(s < Noise(100)) {
			t.Errorf("%d values: score with an independent column %g", distinct, s)
		}
	}
	if s := Score(NewBasis(nil, 1), NewBasis(nil, 2)); s != 0 {
		t.Errorf("no rows: score %g", s)
	}
}

func TestRankOfSpecialValues(t *testing.T) {
	nan, inf, minusZero := float32(math.NaN()), float32(math.Inf(1)), float32(math.Copysign(0, -1))
	got, _ := rank([]float32{nan, 0, -inf, minusZero, inf, -nan, -2, -1, 1})
	if want := []uint32{6, 3, 0, 3, 5, 6, 1, 2, 4}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func BenchmarkNewBasis(b *testing.B) {
	x := uniform(rand.New(rand.NewPCG(5, 5)), 1024)
	for b.Loop() {
		NewBasis(x, 1)
	}
}

func BenchmarkScore(b *testing.B) {
	r := rand.New(rand.NewPCG(6, 6))
	x, y := NewBasis(uniform(r, 1024), 1), NewBasis(uniform(r, 1024), 2)
	for b.Loop() {
		Score(x, y)
	}
}
