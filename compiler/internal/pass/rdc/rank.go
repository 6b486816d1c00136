package rdc

import "math"

// rank returns the distinct values in ascending order, and which each row has.
func rank(values []float32) (levelOf []uint32, levels []level) {
	sorted := sortRows(values)
	levelOf = make([]uint32, len(values))
	distinct := uint32(0)
	for i, item := range sorted {
		if i == 0 || item.key != sorted[i-1].key {
			distinct++
		}
		levelOf[item.row] = distinct - 1
	}
	levels = make([]level, distinct)
	for _, l := range levelOf {
		levels[l].rows++
	}
	return levelOf, levels
}

type keyedRow struct{ key, row uint32 }

// sortRows is a radix sort, as comparisons would cost more than all the rest
// of NewBasis.
func sortRows(values []float32) []keyedRow {
	both := make([]keyedRow, 2*len(values))
	from, to := both[:len(values)], both[len(values):]
	var varying uint32
	for row, x := range values {
		from[row] = keyedRow{orderedBits(x), uint32(row)}
		varying |= from[row].key ^ from[0].key
	}
	for shift := 0; shift < 32; shift += 8 {
		if uint8(varying>>shift) == 0 {
			continue
		}
		var next [256]uint32
		for _, item := range from {
			next[uint8(item.key>>shift)]++
		}
		var start uint32
		for digit, count := range &next {
			next[digit] = start
			start += count
		}
		for _, item := range from {
			digit := uint8(item.key >> shift)
			to[next[digit]] = item
			next[digit]++
		}
		from, to = to, from
	}
	return from
}

// orderedBits maps floats to integers of the same order, both zeros to one.
func orderedBits(x float32) uint32 {
	const sign = 1 << 31
	switch {
	case math.IsNaN(float64(x)):
		return math.MaxUint32
	case x < 0:
		return ^math.Float32bits(x)
	default:
		return math.Float32bits(x) | sign
	}
}
