package fit

import (
	"encoding/binary"
	"math"
)

// sample is the rows of a sample leaf, in order of region.
type sample struct {
	rows   []uint32
	counts []uint32 // by region
}

// drawSample takes about size rows: the first of each region, more where queries go more often.
func (t *table) drawSample(size int) {
	sizes := t.regions.Sizes
	s := &sample{counts: sizes}
	if t.Rows > size {
		s.counts = make([]uint32, len(sizes))
		for r, rows := range sizes {
			share := (float64(t.weights[r]) + 1/float64(len(sizes))) / 2
			s.counts[r] = uint32(min(float64(rows), math.Floor(share*float64(size))))
		}
	}
	next, ends, total := make([]uint32, len(sizes)), make([]uint32, len(sizes)), uint32(0)
	for r, n := range s.counts {
		next[r], ends[r], total = total, total+n, total+n
	}
	s.rows = make([]uint32, total)
	for row, r := range t.regions.Of {
		if next[r] < ends[r] {
			s.rows[next[r]] = uint32(row)
			next[r]++
		}
	}
	t.sample = s
}

func (t *table) isWhole() bool { return len(t.sample.rows) == t.Rows }

func (s *sample) freeze(buckets []uint32) (stream []byte) {
	for _, row := range s.rows {
		stream = binary.AppendUvarint(stream, uint64(buckets[row]))
	}
	return stream
}
