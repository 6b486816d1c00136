package split

import "math"

const (
	// MaxCode is the greatest code of a hidden column.
	MaxCode = math.MaxUint16
	// Doubling is the number of codes between a count and twice that count.
	Doubling = 1024
	// shares is the number of codes from 0 to 1. Code 0 is for no share at all.
	shares = MaxCode - 1
)

// CountCode returns the code of a Fanout, a Side or a Frequency.
func CountCode(n float64) uint16 {
	return uint16(min(math.Round(Doubling*math.Log2(1+n)), MaxCode))
}

// Count returns the count in the middle of those that have a code.
func Count(code uint32) float64 { return math.Exp2(float64(code)/Doubling) - 1 }

// MostCount returns the greatest whole count whose code is at most the given one.
func MostCount(code uint32) float64 { return math.Floor(math.Exp2((float64(code)+0.5)/Doubling) - 1) }

// ShareCode returns the code of a Neighbour or a Closure.
func ShareCode(share float32) uint16 { return 1 + uint16(min(max(share, 0), 1)*shares) }

// Share returns what a code of a Neighbour or a Closure stands for, and whether it has a value.
func Share(code uint32) (float32, bool) { return (float32(code) - 1) / shares, code > 0 }
