package coding

import (
	"math"
	"testing"
)

func TestCodesRoundTrip(t *testing.T) {
	for code := range 256 {
		if f := DecodeFactor(byte(code)); EncodeFactor(float64(f)) != byte(code) || f > MaxFactor {
			t.Errorf("code %d is the factor %v, whose code is %d", code, f, EncodeFactor(float64(f)))
		}
	}
	if DecodeFactor(0) != 0 || DecodeFactor(factorOne) != 1 {
		t.Errorf("0 and 1 are read as %v and %v", DecodeFactor(0), DecodeFactor(factorOne))
	}
}

func TestFactorsStayWithinFivePercent(t *testing.T) {
	for f := 2e-6; f < 3000; f *= 1.01 {
		if got := float64(DecodeFactor(EncodeFactor(f))); math.Abs(got/f-1) > 0.05 {
			t.Fatalf("%v became %v", f, got)
		}
	}
}

func TestExtremesAreClamped(t *testing.T) {
	for f, want := range map[float64]byte{-1: 0, math.NaN(): 0, math.SmallestNonzeroFloat64: 1, 1e9: 255, math.Inf(1): 255} {
		if got := EncodeFactor(f); got != want {
			t.Errorf("%v has the code %d, want %d", f, got, want)
		}
	}
}
