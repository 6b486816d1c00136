package kernel

import (
	"math"

	"github.com/glue-cardest/glue/internal/format/inplace"
)

// MaxWidth is the length of the longest vector that Ones returns.
const MaxWidth = 1 << 15

var (
	zeros [MaxWidth]float32
	ones  = func() []float32 {
		v := Make(MaxWidth)
		for i := range v {
			v[i] = 1
		}
		return v
	}()
)

// Ones returns a vector of ones, which must not be changed.
func Ones(n int) []float32 { return ones[:n] }

// Inverse returns the vector of 1 over each of some sizes, with 0 for a size of 0.
func Inverse[N uint32 | uint64](sizes []N) []float32 {
	v := Make(len(sizes))
	for i, n := range sizes {
		if n > 0 {
			v[i] = float32(1 / float64(n))
		}
	}
	return v
}

// IsVector reports whether v has Pad(n) elements, each from 0 to most.
func IsVector(v []float32, n int, most float32) bool { return len(v) == Pad(n) && AtMost(v, most) }

// AtMost reports whether every element of v is from 0 to most, which NaN is not.
func AtMost(v []float32, most float32) bool {
	var top uint32 // the bits of numbers without a sign are in their order
	for _, x := range v {
		top = max(top, math.Float32bits(x))
	}
	return top <= math.Float32bits(most)
}

// MaxCount bounds a count of rows.
const MaxCount = 1 << 48

// Counts is an array of counts, each in one byte, in two, or as a float32: the
// narrowest that holds the greatest. The kernels widen them as they read.
type Counts struct {
	data  []byte
	shift int // an element has 1<<shift bytes
}

// count is what an element of Counts may be.
type count interface{ uint8 | uint16 | float32 }

// MakeCounts returns n zeros, with room for counts up to most.
func MakeCounts(n int, most float64) Counts {
	switch {
	case most <= math.MaxUint8:
		return Counts{make([]uint8, n), 0}
	case most <= math.MaxUint16:
		return Counts{inplace.Bytes(make([]uint16, n)), 1}
	}
	return Counts{inplace.Bytes(make([]float32, n)), 2}
}

// FloatCounts returns counts that are the elements of v.
func FloatCounts(v []float32) Counts { return Counts{inplace.Bytes(v), 2} }

// Arrays lists the counts to a codec.
func (c *Counts) Arrays(codec *inplace.Codec) {
	codec.Int(&c.shift)
	inplace.Array(codec, &c.data)
}

// Holds reports whether counts that were read are n valid ones.
func (c Counts) Holds(n int) bool {
	return c.shift <= 2 && len(c.data) == n<<c.shift && (c.shift < 2 || AtMost(inplace.View[float32](c.data), MaxCount))
}

// Len returns the number of counts.
func (c Counts) Len() int { return len(c.data) >> (c.shift & 3) }

// Slice returns the counts from lo to hi-1.
func (c Counts) Slice(lo, hi int) Counts {
	return Counts{c.data[lo<<(c.shift&3) : hi<<(c.shift&3)], c.shift}
}

// At returns one count.
func (c Counts) At(i int) float32 {
	switch c.shift {
	case 0:
		return float32(c.data[i])
	case 1:
		return float32(inplace.View[uint16](c.data)[i])
	}
	return inplace.View[float32](c.data)[i]
}

// Set sets one count.
func (c Counts) Set(i int, n float64) {
	switch c.shift {
	case 0:
		c.data[i] = uint8(n)
	case 1:
		inplace.View[uint16](c.data)[i] = uint16(n)
	default:
		inplace.View[float32](c.data)[i] = float32(n)
	}
}

// Copy sets the first counts to those of from, which are as wide.
func (c Counts) Copy(from Counts) { copy(c.data, from.data) }

// AddDiff sets dst += w*(hi-lo). The counts are equally wide.
func AddDiff(dst []float32, hi, lo Counts, w float32) {
	check(len(dst), min(len(hi.data), len(lo.data))>>(hi.shift&3))
	addDiff(dst, hi.data, lo.data, hi.shift, w)
}

// MulDiff sets dst = a*b*max(0, extra+(hi-lo)). Given two rows of a cumulative
// histogram and the cells beside them, that is a range. The counts are equally wide.
// If extra is nil, no count of hi is less than that of lo.
func MulDiff(dst, a, b, extra []float32, hi, lo Counts) {
	if extra == nil {
		check(len(dst), min(len(a), len(b), min(len(hi.data), len(lo.data))>>(hi.shift&3)))
		mulRows(dst, a, b, hi.data, lo.data, hi.shift)
		return
	}
	check(len(dst), min(len(a), len(b), len(extra), min(len(hi.data), len(lo.data))>>(hi.shift&3)))
	mulDiff(dst, a, b, extra, hi.data, lo.data, hi.shift)
}

func addDiffPortable(dst []float32, hi, lo []byte, shift int, w float32) {
	switch shift {
	case 0:
		addDiffOf(dst, hi, lo, w)
	case 1:
		addDiffOf(dst, inplace.View[uint16](hi), inplace.View[uint16](lo), w)
	default:
		addDiffOf(dst, inplace.View[float32](hi), inplace.View[float32](lo), w)
	}
}

func addDiffOf[C count](dst []float32, hi, lo []C, w float32) {
	hi, lo = hi[:len(dst)], lo[:len(dst)]
	for i := range dst {
		dst[i] += w * (float32(hi[i]) - float32(lo[i]))
	}
}

func mulRowsPortable(dst, a, b []float32, hi, lo []byte, shift int) {
	mulDiffPortable(dst, a, b, zeros[:], hi, lo, shift)
}

func mulDiffPortable(dst, a, b, extra []float32, hi, lo []byte, shift int) {
	switch shift {
	case 0:
		mulDiffOf(dst, a, b, extra, hi, lo)
	case 1:
		mulDiffOf(dst, a, b, extra, inplace.View[uint16](hi), inplace.View[uint16](lo))
	default:
		mulDiffOf(dst, a, b, extra, inplace.View[float32](hi), inplace.View[float32](lo))
	}
}

func mulDiffOf[C count](dst, a, b, extra []float32, hi, lo []C) {
	n := len(dst)
	b, extra, hi, lo = b[:n], extra[:n], hi[:n], lo[:n]
	for i, x := range a[:n] {
		rows := extra[i] + (float32(hi[i]) - float32(lo[i]))
		if rows < 0 {
			rows = 0
		}
		dst[i] = x * (b[i] * rows)
	}
}
