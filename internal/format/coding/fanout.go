package coding

import "math/bits"

// FanoutClasses is the number of classes: fanouts up to 7 have one each, and each
// doubling past that has two.
const FanoutClasses = 8 + 2*29

// FanoutClass returns the class of a fanout.
func FanoutClass(f uint32) uint32 {
	if f < 8 {
		return f
	}
	top := uint32(bits.Len32(f)) - 1
	return 8 + 2*(top-3) + f>>(top-1)&1
}

// ClassMiddle returns the fanout in the middle of a class.
func ClassMiddle(class uint32) float64 {
	if class < 8 {
		return float64(class)
	}
	width := float64(uint64(4) << ((class - 8) / 2))
	return width*float64(2+class%2) + (width-1)/2
}

// MaxExactKeys bounds the keys of a domain that have their own fanouts. A filter on a
// range of keys visits those in it.
const MaxExactKeys = 1 << 15

// UsualFanout returns the fanout that exact ones are stored as differences from: their region's mean, rounded.
func UsualFanout(rows, keys uint64) int64 { return int64((2*rows + keys) / (2 * max(keys, 1))) }

// Zigzag codes a difference so that a small one is a small number.
func Zigzag(difference int64) uint64 { return uint64(difference<<1 ^ difference>>63) }

// Unzigzag inverts Zigzag.
func Unzigzag(code uint64) int64 { return int64(code>>1) ^ -int64(code&1) }
