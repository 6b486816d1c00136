package divide

import (
	"cmp"
	"math"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/rdc"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

const (
	// testedRows is the size of an independence test. A smaller region is not
	// tested: what its few rows do together is no sampling noise, it is the data.
	testedRows = 256
	// testedTargets is how many of the targets that vary most are tested.
	testedTargets = 6
	// evident is a correlation that rules independence out without a test.
	evident = 0.25
)

// Limits says when to stop splitting.
type Limits struct {
	Regions int
	Gain    float64 // no split gains less
	// From Ample regions on, no split gains less than AmpleGain.
	Ample     int
	AmpleGain float64
	// Exhaustive splits regions in which independence holds too.
	Exhaustive bool
}

// Learn divides a sample best first, always taking the split that removes most
// weighted covariance, until independence holds in each region or the limits are met.
func Learn(s *Sample, features []*feature.Feature, limits Limits) *Tree {
	t := &Tree{Features: features, Nodes: []Node{{}}}
	t.Refine(s, limits)
	return t
}

// Refine goes on dividing a tree's regions, on a sample with the tree's features.
func (t *Tree) Refine(s *Sample, limits Limits) {
	members := make([][]uint16, len(t.Nodes))
	for i := range s.Items {
		node := int32(0)
		for n := &t.Nodes[0]; n.Left != 0; n = &t.Nodes[node] {
			c := &s.columns[n.Feature]
			node = n.child(c.codes[c.ranks[i]])
		}
		members[node] = append(members[node], uint16(i))
	}
	newSplitter(s).grow(t, members, limits)
}

// Subdivide divides each part of a sample by itself.
func Subdivide(s *Sample, partOf func(item uint32) int, parts int, limits Limits) []*Tree {
	members := make([][]uint16, parts)
	for i, item := range s.Items {
		members[partOf(item)] = append(members[partOf(item)], uint16(i))
	}
	splitter, trees := newSplitter(s), make([]*Tree, parts)
	for i := range trees {
		trees[i] = &Tree{Nodes: []Node{{}}}
		splitter.grow(trees[i], members[i:i+1], limits)
	}
	return trees
}

func (s *splitter) grow(t *Tree, members [][]uint16, limits Limits) {
	var open []candidate // by ascending gain
	add := func(node int32, members []uint16) {
		if c := s.best(node, members); c.gain >= limits.Gain {
			at, _ := slices.BinarySearchFunc(open, c.gain, func(c candidate, gain float64) int { return cmp.Compare(c.gain, gain) })
			open = slices.Insert(open, at, c)
		}
	}
	for node, m := range members {
		add(int32(node), m)
	}
	for len(open) > 0 && t.Regions() < limits.Regions {
		c := open[len(open)-1]
		if t.Regions() >= limits.Ample && c.gain < limits.AmpleGain {
			break
		}
		open = open[:len(open)-1]
		if !limits.Exhaustive && s.isIndependent(c.members) {
			continue
		}
		t.split(c.node, c.by, c.gain)
		left, right := s.part(&c)
		add(t.Nodes[c.node].Left, left)
		add(t.Nodes[c.node].Left+1, right)
	}
	t.Threshold = limits.Gain
	if len(open) > 0 {
		t.Threshold = open[len(open)-1].gain
	}
}

// isIndependent reports whether RDC finds no dependence among the targets that vary most in a region.
func (s *splitter) isIndependent(members []uint16) bool {
	if len(members) < testedRows {
		return false
	}
	columns := s.mostVaried(members[:min(len(members), 4*testedRows)])
	for i, a := range columns {
		for _, b := range columns[:i] {
			if math.Abs(kernel.Dot(a, b)) > evident {
				return false
			}
		}
	}
	rows := min(len(members), 4*testedRows)
	var bases []*rdc.Basis
	for i, column := range columns {
		basis := rdc.NewBasis(column[:rows], uint64(i))
		if slices.ContainsFunc(bases, func(b *rdc.Basis) bool { return rdc.Score(basis, b) > rdc.Noise(rows) }) {
			return false
		}
		bases = append(bases, basis)
	}
	return true
}

// mostVaried returns the targets with the greatest variance over some items, centred and of length 1.
func (s *splitter) mostVaried(members []uint16) [][]float32 {
	var columns [][]float32
	for _, target := range s.targets {
		column, sum := kernel.Make(len(members)), 0.0
		for _, m := range members {
			sum += float64(target[m])
		}
		for i, m := range members {
			column[i] = target[m] - float32(sum/float64(len(members)))
		}
		if slices.ContainsFunc(column[:len(members)], func(v float32) bool { return v != column[0] }) {
			columns = append(columns, column)
		}
	}
	slices.SortStableFunc(columns, func(a, b []float32) int { return cmp.Compare(kernel.Dot(b, b), kernel.Dot(a, a)) })
	columns = columns[:min(len(columns), testedTargets)]
	for _, column := range columns {
		kernel.Scale(column, column, float32(1/math.Sqrt(max(kernel.Dot(column, column), 1e-30))))
	}
	return columns
}
