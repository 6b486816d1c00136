// Package fanout groups fanouts into the classes that a link's fanout histogram counts.
package fanout

import "math/bits"

// Classes is the number of classes: fanouts up to 7 have one each, and each
// doubling past that has two.
const Classes = 8 + 2*29

// Class returns the class of a fanout.
func Class(f uint32) uint32 {
	if f < 8 {
		return f
	}
	top := uint32(bits.Len32(f)) - 1
	return 8 + 2*(top-3) + f>>(top-1)&1
}

// Middle returns the fanout in the middle of a class.
func Middle(class uint32) float64 {
	if class < 8 {
		return float64(class)
	}
	width := float64(uint64(4) << ((class - 8) / 2))
	return width*float64(2+class%2) + (width-1)/2
}
