// Package value encodes column values so that the compiler and the runtime
// order them alike, and parses them from their SQL spelling.
//
// A value of any type but text is a key: a uint64 that sorts as the value does,
// and where adjacent values have adjacent keys.
package value

import (
	"math"

	"github.com/glue-cardest/glue/schema"
)

const signBit = 1 << 63

// MicrosPerDay converts between a date's days and a timestamp's microseconds,
// both of which count from 1970-01-01 UTC.
const MicrosPerDay = 86_400_000_000

// IntKey returns the key of an integer, a boolean (0 or 1), a date or a timestamp.
// The dates and timestamps infinity and -infinity are the extremes of int64.
func IntKey(v int64) uint64 { return uint64(v) ^ signBit }

// KeyInt inverts IntKey.
func KeyInt(k uint64) int64 { return int64(k ^ signBit) }

// FloatKey returns the key of a decimal. As in PostgreSQL, -0 equals 0, and all
// NaNs are one value above infinity.
func FloatKey(v float64) uint64 {
	switch {
	case math.IsNaN(v):
		return math.Float64bits(math.Inf(1)) + signBit + 1
	case v >= 0:
		return math.Float64bits(math.Abs(v)) + signBit
	default:
		return signBit - math.Float64bits(-v)
	}
}

// KeyFloat inverts FloatKey.
func KeyFloat(k uint64) float64 {
	if k >= signBit {
		return math.Float64frombits(k - signBit)
	}
	return -math.Float64frombits(signBit - k)
}

// Number returns the place of a key on the number line. Its type is not text.
func Number(t schema.Type, key uint64) float64 {
	if t == schema.Decimal {
		return KeyFloat(key)
	}
	return float64(KeyInt(key))
}

// NumberKey returns the key of a type that is nearest to a number.
func NumberKey(t schema.Type, n float64) uint64 {
	switch {
	case t == schema.Decimal:
		return FloatKey(n)
	case n >= math.MaxInt64:
		return math.MaxUint64
	case n > math.MinInt64:
		return IntKey(int64(math.Round(n)))
	}
	return 0
}
