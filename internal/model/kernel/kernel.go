// Package kernel holds the float32 vector and sparse matrix arithmetic of the
// estimator's hot path: AVX2 and FMA assembly where the processor has them,
// and plain Go elsewhere and under the purego build tag. The two paths round
// differently, but each gives the same bits on every run.
//
// Only Make, MakeCounts and NewMatrix allocate. The length of a vector is a multiple of
// Lanes. An operand may be longer than dst, and dst may be one of the operands
// unless a function says otherwise. A wrong length is a bug in the caller and
// panics, like an index out of range, before any memory is touched.
package kernel

import "unsafe"

// Lanes divides the length of every vector. It is one cache line of float32,
// and spares the kernels a loop for the remainder.
const Lanes = 16

const (
	lineBytes = 64 // a cache line
	wordBits  = 64 // elements that one word of a mask covers

	badLength = "kernel: a vector is too short, or its length is not a multiple of Lanes"
)

// Path names the code in use: "avx2" or "portable".
func Path() string {
	if useAVX2 {
		return "avx2"
	}
	return "portable"
}

// Pad rounds n up to a positive multiple of Lanes.
func Pad(n int) int {
	return (max(n, 1) + Lanes - 1) &^ (Lanes - 1)
}

// Make returns a zeroed vector of Pad(n) elements that starts on a cache line.
func Make(n int) []float32 {
	n = Pad(n)
	// The allocator aligns most sizes by itself, and slack would push those
	// into a larger size class.
	v := make([]float32, n)
	if toLine(v) == 0 {
		return v
	}
	v = make([]float32, n+Lanes-1)
	skip := toLine(v)
	return v[skip : skip+n : skip+n]
}

// toLine counts the elements of v before the first that starts a cache line.
func toLine(v []float32) int {
	return int(-uintptr(unsafe.Pointer(&v[0])) % lineBytes / unsafe.Sizeof(v[0]))
}

// maskWords is the length of a mask over n elements.
func maskWords(n int) int {
	return (n + wordBits - 1) / wordBits
}

// check panics unless n is a valid length that the shortest operand reaches.
func check(n, shortest int) {
	if n&(Lanes-1) != 0 || shortest < n {
		panic(badLength)
	}
}

// Mul sets dst = a*b.
func Mul(dst, a, b []float32) {
	check(len(dst), min(len(a), len(b)))
	mul(dst, a, b)
}

// Scale sets dst = s*a.
func Scale(dst, a []float32, s float32) {
	check(len(dst), len(a))
	scale(dst, a, s)
}

// AddScaled sets dst += s*a.
func AddScaled(dst, a []float32, s float32) {
	check(len(dst), len(a))
	addScaled(dst, a, s)
}

// MulAdd sets dst += a*b.
func MulAdd(dst, a, b []float32) {
	check(len(dst), min(len(a), len(b)))
	mulAdd(dst, a, b)
}

// Diff sets dst = hi-lo.
func Diff(dst, hi, lo []float32) {
	check(len(dst), min(len(hi), len(lo)))
	diff(dst, hi, lo)
}

// Dot returns the sum of a*b over the length of a. Partial sums are float32,
// and are added up in float64.
func Dot(a, b []float32) float64 {
	check(len(a), len(b))
	return dot(a, b)
}

// Dot3 returns the sum of a*b*c over the length of a, with Dot's precision.
func Dot3(a, b, c []float32) float64 {
	check(len(a), min(len(b), len(c)))
	return dot3(a, b, c)
}

// AbsSum returns the sum of the magnitudes of a, with Dot's precision.
func AbsSum(a []float32) float64 {
	check(len(a), len(a))
	return absSum(a)
}

// Max returns the largest element of a, which must hold no negative value and
// no NaN. It is 0 for an empty vector.
func Max(a []float32) float32 {
	check(len(a), len(a))
	return largest(a)
}

// SumGroups sets dst[r] to the sum of a[r*width : (r+1)*width]. The width is
// 2, 4, 8 or 16, and a has at least width*len(dst) elements.
func SumGroups(dst, a []float32, width int) {
	if width != 2 && width != 4 && width != 8 && width != 16 {
		panic("kernel: the width of a group must be 2, 4, 8 or 16")
	}
	if len(dst)%Lanes != 0 || len(a) < width*len(dst) {
		panic(badLength)
	}
	sumGroups(dst, a, width)
}

// NonZero sets bit i of mask to whether a[i] != 0, and returns the number of
// such elements. It writes (len(a)+63)/64 whole words.
func NonZero(mask []uint64, a []float32) int {
	check(len(a), wordBits*len(mask))
	return nonZero(mask, a)
}

// MaskRange sets bit i of mask where lo <= codes[i] <= hi, and leaves the
// other bits alone. There are at least 64*len(mask) codes.
func MaskRange(mask []uint64, codes []uint16, lo, hi uint16) {
	check(wordBits*len(mask), len(codes))
	if lo <= hi {
		maskRange(mask, codes, lo, hi-lo)
	}
}

// MaskAnd sets dst &= a. Masks may have any number of words.
func MaskAnd(dst, a []uint64) {
	if len(a) < len(dst) {
		panic(badLength)
	}
	maskAnd(dst, a)
}
