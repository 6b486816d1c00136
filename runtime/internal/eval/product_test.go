package eval

import (
	"math"
	"slices"
	"testing"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

func TestProductsPassTheRangeOfFloat32(t *testing.T) {
	for _, factor := range []float32{3e6, 2e-4} {
		var s stack
		v, by := start(kernel.Lanes), kernel.Make(kernel.Lanes)
		by[0], by[1] = factor, factor/2
		for step := 1.0; step <= 22; step++ {
			s.multiply(&v, by, max(1, factor))
			for r, element := range by {
				if want := math.Pow(float64(element), step); !(math.Abs(v.at(r)-want) <= 1e-5*want) {
					t.Fatalf("%v to the power %v: got %v, want %v", element, step, v.at(r), want)
				}
			}
		}
		if by[0] != factor || kernel.Ones(kernel.MaxWidth)[0] != 1 {
			t.Errorf("a borrowed vector was changed")
		}
	}
}

func TestResizeAddsZeros(t *testing.T) {
	var s stack
	wide := slices.Repeat([]float32{2}, 2*kernel.Lanes)
	for factors, element := range []float32{2, 4} { // one factor is borrowed, and two are owned
		v := start(len(wide))
		for range factors + 1 {
			s.multiply(&v, wide, 2)
		}
		s.resize(&v, kernel.Lanes)
		s.resize(&v, len(wide))
		if want := append(slices.Repeat([]float32{element}, kernel.Lanes), make([]float32, kernel.Lanes)...); !slices.Equal(v.data, want) || slices.Min(wide) != 2 {
			t.Errorf("got %v from %v, want %v", v.data, wide, want)
		}
	}
}

func TestTidy(t *testing.T) {
	for rows, want := range map[float64]float64{-1: 0, math.NaN(): 0, math.Inf(1): maxRows, 1e-9: 1e-9, 41.99999: 42, 41.999: 41.999} {
		if got := tidy(rows); got != want {
			t.Errorf("%v became %v, want %v", rows, got, want)
		}
	}
}

func TestMemoKeepsProductsUntilItsReset(t *testing.T) {
	var m memo
	for _, epoch := range []uint32{0, 7, math.MaxUint32} {
		m.epoch = epoch
		m.reset()
		for i := range 2000 {
			if m.slot(uint32(i%5), algebra.Rels(i/5)<<55).epoch == m.epoch {
				t.Fatalf("product %d is there before it was put", i)
			}
			m.put(uint32(i%5), algebra.Rels(i/5)<<55, m.clone(&product{scale: float64(i), state: owned}))
		}
		for i := range 2000 {
			if e := m.slot(uint32(i%5), algebra.Rels(i/5)<<55); e.epoch != m.epoch || e.product.scale != float64(i) || e.product.state == owned {
				t.Fatalf("product %d is now %+v", i, e.product)
			}
		}
	}
}
