package coding

import "math"

const (
	// MaxShapeTables bounds a measured shape: matching one against a query backtracks over its tables.
	MaxShapeTables = 8
	// factorOne is the code of the factor 1.
	factorOne = 160
	// factorSteps is the number of codes in a doubling, which keeps a factor within 5%.
	factorSteps = 8
	// MaxFactor bounds every factor.
	MaxFactor = 1 << 12
)

var factors = func() (table [256]float32) {
	for b := 1; b < len(table); b++ {
		table[b] = float32(math.Exp2(float64(b-factorOne) / factorSteps))
	}
	return table
}()

// DecodeFactor returns the factor of a code.
func DecodeFactor(b byte) float32 { return factors[b] }

// EncodeFactor returns the code of the nearest factor; only 0 becomes 0.
func EncodeFactor(f float64) byte {
	if !(f > 0) {
		return 0
	}
	return byte(min(max(math.Round(math.Log2(f)*factorSteps)+factorOne, 1), 255))
}
