package kernel

import (
	"math"
	"math/bits"
)

// The functions here define what the assembly of the same name must compute.
// Each cuts its operands to length first, which frees the loop of bounds checks.

func mulPortable(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

func scalePortable(dst, a []float32, s float32) {
	for i, x := range a[:len(dst)] {
		dst[i] = s * x
	}
}

func addScaledPortable(dst, a []float32, s float32) {
	for i, x := range a[:len(dst)] {
		dst[i] += s * x
	}
}

func mulAddPortable(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] += a[i] * b[i]
	}
}

func diffPortable(dst, hi, lo []float32) {
	hi, lo = hi[:len(dst)], lo[:len(dst)]
	for i := range dst {
		dst[i] = hi[i] - lo[i]
	}
}

func dotPortable(a, b []float32) float64 {
	var sum float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		sum += float64((a[0]*b[0] + a[1]*b[1]) + (a[2]*b[2] + a[3]*b[3]))
	}
	return sum
}

func dot3Portable(a, b, c []float32) float64 {
	var sum float64
	for ; len(a) >= 4 && len(b) >= 4 && len(c) >= 4; a, b, c = a[4:], b[4:], c[4:] {
		sum += float64((a[0]*b[0]*c[0] + a[1]*b[1]*c[1]) + (a[2]*b[2]*c[2] + a[3]*b[3]*c[3]))
	}
	return sum
}

func absSumPortable(a []float32) (sum float64) {
	for _, v := range a {
		sum += math.Abs(float64(v))
	}
	return sum
}

func largestPortable(a []float32) float32 {
	var top float32
	for _, x := range a {
		if x > top {
			top = x
		}
	}
	return top
}

func sumGroupsPortable(dst, a []float32, width int) {
	for r := range dst {
		var sum float32
		for _, x := range a[r*width : (r+1)*width] {
			sum += x
		}
		dst[r] = sum
	}
}

func nonZeroPortable(mask []uint64, a []float32) int {
	count := 0
	for w := range maskWords(len(a)) {
		var word uint64
		for i, x := range a[w*wordBits : min(len(a), (w+1)*wordBits)] {
			word |= bit(x != 0) << (i % wordBits)
		}
		mask[w] = word
		count += bits.OnesCount64(word)
	}
	return count
}

// maskRangePortable needs one comparison a code, as those below lo wrap
// around to more than span.
func maskRangePortable(mask []uint64, codes []uint16, lo, span uint16) {
	for w := range mask {
		var word uint64
		for i, code := range (*[wordBits]uint16)(codes[w*wordBits:]) {
			word |= bit(code-lo <= span) << i
		}
		mask[w] |= word
	}
}

func maskAndPortable(dst, a []uint64) {
	for i, word := range a[:len(dst)] {
		dst[i] &= word
	}
}

// bit compiles to a flag move, not to a branch.
func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}
