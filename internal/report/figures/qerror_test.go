package figures

import (
	"math"
	"testing"
)

func TestOf(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range [][3]float64{{20, 5, 4}, {5, 20, 4}, {0.1, 0, 1}, {0, 7, 7}, {-1, 1, inf}, {math.NaN(), 1, inf}, {inf, 1, inf}} {
		if got := QError(c[0], c[1]); got != c[2] {
			t.Errorf("QError(%v, %v) = %v, want %v", c[0], c[1], got, c[2])
		}
	}
}

func TestSummarize(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		qerrors []float64
		want    Summary
	}{
		{[]float64{3}, Summary{3, 3, 3, 3, 3}},
		{[]float64{101, 1}, Summary{51, 91, 96, 100, 101}},
		{[]float64{inf, 1, 2, inf, 3}, Summary{3, inf, inf, inf, inf}},
	} {
		if got := Summarize(c.qerrors); got != c.want {
			t.Errorf("Summarize(%v) = %v, want %v", c.qerrors, got, c.want)
		}
	}
	if got := Summarize(nil); !math.IsNaN(got.P50) {
		t.Errorf("the median of nothing is %v", got.P50)
	}
}
