// Package factor codes, in one byte each, the factors by which a measured shape
// corrects its tables' regions.
package factor

import "math"

const (
	// MaxTables bounds a measured shape: matching one against a query backtracks over its tables.
	MaxTables = 8
	// One is the code of the factor 1.
	One = 160
	// steps is the number of codes in a doubling, which keeps a factor within 5%.
	steps = 8
	// Max bounds every factor.
	Max = 1 << 12
)

var decoded = func() (table [256]float32) {
	for b := 1; b < len(table); b++ {
		table[b] = float32(math.Exp2(float64(b-One) / steps))
	}
	return table
}()

// Decode returns the factor of a code.
func Decode(b byte) float32 { return decoded[b] }

// Encode returns the code of the nearest factor; only 0 becomes 0.
func Encode(f float64) byte {
	if !(f > 0) {
		return 0
	}
	return byte(min(max(math.Round(math.Log2(f)*steps)+One, 1), 255))
}
