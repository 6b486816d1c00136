package divide

import (
	"math"
	"math/bits"

	"github.com/glue-cardest/glue/internal/model/kernel"
)

// bins is how many places to split at are tried for each feature of a region.
const bins = 32

// splitter finds the best split of some of a sample's items.
type splitter struct {
	*Sample
	rows  []float32
	width int

	centred     []float32 // the region's targets less their mean, times their weights
	ranks       []uint16
	sums, total []float32
}

// candidate is a region and its best split.
type candidate struct {
	node    int32
	members []uint16 // indexes into the sample
	by      Node
	rank    uint16
	gain    float64 // the weighted covariance that the split removes; -1 if there is none
}

func newSplitter(s *Sample) *splitter {
	rows, width := s.rows()
	return &splitter{
		Sample: s, rows: rows, width: width,
		centred: kernel.Make(len(rows)), ranks: make([]uint16, len(s.Items)),
		sums: kernel.Make(bins * width), total: kernel.Make(width),
	}
}

func (s *splitter) vector(all []float32, i int) []float32 { return all[i*s.width : (i+1)*s.width] }

func (s *splitter) best(node int32, members []uint16) candidate {
	c := candidate{node: node, members: members, gain: -1}
	if len(members) < 2 {
		return c
	}
	weight := s.centre(members)
	for f := range s.columns {
		s.try(&c, f, weight)
	}
	return c
}

// centre fills s.centred, and returns the members' weight.
func (s *splitter) centre(members []uint16) (weight float64) {
	clear(s.total)
	for _, m := range members {
		kernel.AddScaled(s.total, s.vector(s.rows, int(m)), s.Weights[m])
		weight += float64(s.Weights[m])
	}
	kernel.Scale(s.total, s.total, float32(1/weight))
	for i, m := range members {
		row := s.vector(s.centred, i)
		kernel.Diff(row, s.vector(s.rows, int(m)), s.total)
		kernel.Scale(row, row, s.Weights[m])
	}
	return weight
}

// try improves c with the splits on one feature. A split that moves the means of
// two targets apart by a and b removes a·b of their covariance, so over all pairs
// it gains the square of the sum of those shifts, times the two sides' weights.
func (s *splitter) try(c *candidate, f int, weight float64) {
	column := &s.columns[f]
	least, greatest := uint16(math.MaxUint16), uint16(0)
	ranks := s.ranks[:len(c.members)]
	for i, m := range c.members {
		ranks[i] = column.ranks[m]
		least, greatest = min(least, ranks[i]), max(greatest, ranks[i])
	}
	if least == greatest {
		return
	}
	var weights [bins]float64
	var lo, hi [bins]uint16
	var filled uint32
	step := uint64(bins<<32) / (uint64(greatest-least) + 1)
	for i, rank := range ranks {
		bin := int(uint64(rank-least)*step>>32) % bins
		if row, sum := s.vector(s.centred, i), s.vector(s.sums, bin); filled>>bin&1 == 0 {
			copy(sum, row)
			filled, lo[bin], hi[bin] = filled|1<<bin, rank, rank
		} else {
			kernel.AddScaled(sum, row, 1)
			lo[bin], hi[bin] = min(lo[bin], rank), max(hi[bin], rank)
		}
		weights[bin] += float64(s.Weights[c.members[i]])
	}
	offer := func(sum []float32, left float64, rank uint16, equal bool) {
		shift := kernel.AbsSum(sum)
		if gain := shift * shift * weight / (left * max(weight-left, 1e-9*weight)); gain > c.gain {
			c.gain, c.rank, c.by = gain, rank, Node{Feature: int32(f), Bound: column.codes[rank], Equal: equal}
		}
	}
	clear(s.total)
	for left := 0.0; filled&(filled-1) != 0; filled &= filled - 1 {
		bin := bits.TrailingZeros32(filled)
		if left > 0 && lo[bin] == hi[bin] {
			offer(s.vector(s.sums, bin), weights[bin], hi[bin], true)
		}
		kernel.AddScaled(s.total, s.vector(s.sums, bin), 1)
		left += weights[bin]
		offer(s.total, left, hi[bin], false)
	}
}

// part moves the members that go left to the front, and returns both sides.
func (s *splitter) part(c *candidate) (left, right []uint16) {
	ranks, lefts, others := s.columns[c.by.Feature].ranks, 0, s.ranks[:0]
	for _, m := range c.members {
		if ranks[m] == c.rank || ranks[m] < c.rank && !c.by.Equal {
			c.members[lefts] = m
			lefts++
		} else {
			others = append(others, m)
		}
	}
	copy(c.members[lefts:], others)
	return c.members[:lefts], c.members[lefts:]
}
