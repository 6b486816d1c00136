package factor

import (
	"math"
	"testing"
)

func TestCodesRoundTrip(t *testing.T) {
	for code := range 256 {
		if f := Decode(byte(code)); Encode(float64(f)) != byte(code) || f > Max {
			t.Errorf("code %d is the factor %v, whose code is %d", code, f, Encode(float64(f)))
		}
	}
	if Decode(0) != 0 || Decode(One) != 1 {
		t.Errorf("0 and 1 are read as %v and %v", Decode(0), Decode(One))
	}
}

func TestFactorsStayWithinFivePercent(t *testing.T) {
	for f := 2e-6; f < 3000; f *= 1.01 {
		if got := float64(Decode(Encode(f))); math.Abs(got/f-1) > 0.05 {
			t.Fatalf("%v became %v", f, got)
		}
	}
}

func TestExtremesAreClamped(t *testing.T) {
	for f, want := range map[float64]byte{-1: 0, math.NaN(): 0, math.SmallestNonzeroFloat64: 1, 1e9: 255, math.Inf(1): 255} {
		if got := Encode(f); got != want {
			t.Errorf("%v has the code %d, want %d", f, got, want)
		}
	}
}
