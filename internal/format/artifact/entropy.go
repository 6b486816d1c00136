package artifact

import "math"

// streamOverhead is what a stream's length, padding and offset compress to.
const streamOverhead = 8

// PackedSize estimates the bytes that these vectors add to the compressed form,
// from each one's order-0 entropy. It is high for a stream that repeats itself,
// such as text, and low for one that is nearly all the same byte.
func PackedSize(streams ...[]byte) int {
	total := 0.0
	for _, data := range streams {
		if len(data) > 0 {
			counts := countBytes(data)
			// A short stream is coded with its neighbours, or not at all.
			total += min(counts.entropy()+counts.tableSize(), float64(len(data))) + streamOverhead
		}
	}
	return int(math.Ceil(total))
}

// byteCounts holds how often each byte occurs.
type byteCounts [256]uint32

func countBytes(data []byte) (c byteCounts) {
	for _, b := range data {
		c[b]++
	}
	return c
}

func (c *byteCounts) add(other *byteCounts) {
	for b, n := range other {
		c[b] += n
	}
}

// entropy is the size in bytes of the counted data under an ideal order-0 code.
func (c *byteCounts) entropy() float64 {
	var total, sum float64
	for _, count := range c {
		if count > 0 {
			n := float64(count)
			total += n
			sum += float64(n * math.Log2(n)) // the conversion forbids a fused multiply-add
		}
	}
	if total == 0 {
		return 0
	}
	return (float64(total*math.Log2(total)) - sum) / 8
}

// tableSize estimates a Huffman table, at about three bits a symbol.
func (c *byteCounts) tableSize() float64 {
	symbols := 0
	for _, count := range c {
		if count > 0 {
			symbols++
		}
	}
	return float64(symbols) * 3 / 8
}

// blockSize estimates a zstd block that holds the counted data.
func (c *byteCounts) blockSize() float64 {
	const headers = 16 // of the block, its literals, their four parts and its sequences
	return c.entropy() + c.tableSize() + headers
}
