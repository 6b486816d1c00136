package kernel

// Batch is how many vectors a batch holds. It has the first element of each, then the
// second of each, and so on, so that one pass over a matrix's cells multiplies them all.
const Batch = 32

// PushBatch adds the product of some lines of cells and a batch to dst. Line i has the
// cells from starts[i] up to starts[i+1], and its input is weighed by weights[i].
func (c *Cells) PushBatch(dst, in, weights []float32, starts []uint32) {
	if len(dst) < Batch || len(in) < Batch*len(weights) || len(starts) <= len(weights) || c.Counts.Len() < len(c.Index) {
		panic(badLength)
	}
	pushBatch(c, dst, in, weights, starts)
}

// ApplyBatch sets dst to the products, not yet divided by the side's sizes, of a batch
// whose elements are weighed. Those past the end of weights count as 0. Dst does not overlap in.
func (s *Side) ApplyBatch(dst, in, weights []float32) {
	dst = dst[:Batch*len(s.inverse)]
	clear(dst)
	s.transposed.PushBatch(dst, in, weights[:min(len(weights), s.ins)], s.transposed.starts)
}

// Inverse returns 1 over the side's sizes. The caller must not change it.
func (s *Side) Inverse() []float32 { return s.inverse }

// SumBatch sets each of sums to the weighed sum of its vector in a, times that in b unless b is nil.
func SumBatch(sums *[Batch]float32, a, b, weights []float32) {
	stride := Batch
	if b == nil {
		b, stride = ones, 0
	}
	check(Batch*len(weights), len(a))
	check(stride*len(weights), len(b))
	sumBatch(sums, a, b, weights, stride)
}

func pushBatchPortable(c *Cells, dst, in, weights []float32, starts []uint32) {
	for i, w := range weights {
		line := (*[Batch]float32)(in[i*Batch:])
		if w == 0 || *line == [Batch]float32{} {
			continue
		}
		for k := int(starts[i]); k < int(starts[i+1]); k++ {
			addScaledPortable(dst[int(c.Index[k])*Batch:][:Batch], line[:], w*c.Counts.At(k))
		}
	}
}

func sumBatchPortable(sums *[Batch]float32, a, b, weights []float32, stride int) {
	clear(sums[:])
	for i, w := range weights {
		for j := 0; j < Batch && w != 0; j++ {
			sums[j] += w * a[i*Batch+j] * b[i*stride+j]
		}
	}
}
