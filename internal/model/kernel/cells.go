package kernel

import "github.com/glue-cardest/glue/internal/format/inplace"

// Cells is a sparse vector: counts, and the index of each.
type Cells struct {
	Index  []uint16
	Counts Counts
}

// Scatter adds w times the cells from lo to hi-1 to dst.
func (c *Cells) Scatter(dst []float32, lo, hi int, w float32) {
	switch index := c.Index[lo:hi]; c.Counts.shift {
	case 0:
		scatter(dst, index, c.Counts.data[lo:hi], w)
	case 1:
		scatter(dst, index, inplace.View[uint16](c.Counts.data)[lo:hi], w)
	default:
		scatter(dst, index, inplace.View[float32](c.Counts.data)[lo:hi], w)
	}
}

func scatter[C count](dst []float32, index []uint16, counts []C, w float32) {
	for k, n := range counts[:len(index)] {
		dst[index[k]] += w * float32(n)
	}
}

// Gather sets each dst[i] to the product of v and the cells from starts[i] to starts[i+1]-1.
func (c *Cells) Gather(dst []float32, starts []uint32, v []float32) {
	switch c.Counts.shift {
	case 0:
		gather(dst, starts, c.Index, c.Counts.data, v)
	case 1:
		gather(dst, starts, c.Index, inplace.View[uint16](c.Counts.data), v)
	default:
		gather(dst, starts, c.Index, inplace.View[float32](c.Counts.data), v)
	}
}

func gather[C count](dst []float32, starts []uint32, index []uint16, counts []C, v []float32) {
	counts, k := counts[:len(index)], int(starts[0])
	for i, end := range starts[1 : len(dst)+1] {
		var sum float32
		for line := index[:end]; k < len(line); k++ {
			sum += float32(counts[k]) * v[line[k]]
		}
		dst[i] = sum
	}
}

// GatherTwo is Gather for two vectors at once.
func (c *Cells) GatherTwo(dst, other []float32, starts []uint32, v, w []float32) {
	switch c.Counts.shift {
	case 0:
		gatherTwo(dst, other, starts, c.Index, c.Counts.data, v, w)
	case 1:
		gatherTwo(dst, other, starts, c.Index, inplace.View[uint16](c.Counts.data), v, w)
	default:
		gatherTwo(dst, other, starts, c.Index, inplace.View[float32](c.Counts.data), v, w)
	}
}

func gatherTwo[C count](dst, other []float32, starts []uint32, index []uint16, counts []C, v, w []float32) {
	counts, other, w = counts[:len(index)], other[:len(dst)], w[:len(v)]
	k := int(starts[0])
	for i, end := range starts[1 : len(dst)+1] {
		var a, b float32
		for line := index[:end]; k < len(line); k++ {
			n, at := float32(counts[k]), line[k]
			a, b = a+n*v[at], b+n*w[at]
		}
		dst[i], other[i] = a, b
	}
}
