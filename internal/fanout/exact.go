package fanout

// MaxExact bounds the keys of a domain that have their own fanouts. A filter on a
// range of keys visits those in it.
const MaxExact = 1 << 15

// Usual returns the fanout that exact ones are stored as differences from: their region's mean, rounded.
func Usual(rows, keys uint64) int64 { return int64((2*rows + keys) / (2 * max(keys, 1))) }

// Zigzag codes a difference so that a small one is a small number.
func Zigzag(difference int64) uint64 { return uint64(difference<<1 ^ difference>>63) }

// Unzigzag inverts Zigzag.
func Unzigzag(code uint64) int64 { return int64(code>>1) ^ -int64(code&1) }
