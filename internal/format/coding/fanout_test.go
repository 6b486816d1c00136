package coding

import (
	"math"
	"testing"
)

func TestClassesTileTheFanouts(t *testing.T) {
	first := uint64(0)
	for class := range uint32(FanoutClasses) {
		last := uint64(2*ClassMiddle(class)) - first
		if FanoutClass(uint32(first)) != class || FanoutClass(uint32(last)) != class || last > first+first/2 {
			t.Fatalf("class %d should run from %d to %d, which are in %d and %d", class, first, last, FanoutClass(uint32(first)), FanoutClass(uint32(last)))
		}
		first = last + 1
	}
	if first != math.MaxUint32+1 {
		t.Errorf("the classes end before %d", first)
	}
}

func TestZigzag(t *testing.T) {
	for difference, code := range map[int64]uint64{0: 0, -1: 1, 1: 2, -64: 127, math.MaxInt64: math.MaxUint64 - 1, math.MinInt64: math.MaxUint64} {
		if Zigzag(difference) != code || Unzigzag(code) != difference {
			t.Errorf("%d is coded as %d, and %d read as %d", difference, Zigzag(difference), code, Unzigzag(code))
		}
	}
}

func TestUsualIsTheRoundedMean(t *testing.T) {
	for _, c := range [][3]uint64{{0, 0, 0}, {0, 9, 0}, {7, 5, 1}, {3, 2, 2}, {math.MaxUint32, 1, math.MaxUint32}} {
		if got := UsualFanout(c[0], c[1]); got != int64(c[2]) {
			t.Errorf("%d rows of %d keys: got %d, want %d", c[0], c[1], got, c[2])
		}
	}
}
