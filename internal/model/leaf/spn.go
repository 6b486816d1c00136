package leaf

import (
	"errors"
	"math/bits"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

// The SPN has four levels. The division is its top sum node. Each region is a
// product over groups of columns that depend on each other. A group is a sum
// over disjoint boxes, its cells, and a cell is a product of histograms. Every
// region has the same groups and as many cells, so each level is one vector pass.

// sum is one group's sum node in every region.
type sum struct {
	width   int
	cells   int       // of all regions, and of their padding
	weights []float32 // each cell's share of its region
	inverse []float32 // 1 over each cell's rows
}

func newSums(r *fbs.RelationT) ([]sum, error) {
	sums := make([]sum, len(r.Sums))
	for i, node := range r.Sums {
		width := int(node.Width)
		if width < 2 || width > kernel.Lanes || bits.OnesCount(uint(width)) != 1 ||
			len(node.Sizes) != width*len(r.Sizes) || len(node.Sizes) > MaxCells {
			return nil, errors.New("a sum node has the wrong width")
		}
		sums[i] = sum{width: width, cells: kernel.Pad(len(r.Sizes)) * width}
		for cell, n := range node.Sizes {
			if n > r.Sizes[cell/width] {
				return nil, errors.New("a cell is larger than its region")
			}
		}
	}
	return sums, nil
}

// Decode computes what Arrays lists.
func (l *Leaf) Decode() {
	l.inverse = kernel.Inverse(l.frozen.Sizes)
	if l.sample != nil {
		l.sample.regionOf = l.sample.regions()
	}
	for i, node := range l.frozen.Sums {
		s := &l.sums[i]
		s.weights, s.inverse = kernel.Make(s.cells), kernel.Make(s.cells)
		copy(s.inverse, kernel.Inverse(node.Sizes))
		for cell, n := range node.Sizes {
			s.weights[cell] = float32(n) / float32(max(1, l.frozen.Sizes[cell/s.width]))
		}
	}
}

func applySPN(dst, src []float32, terms []Term, s *Scratch) {
	for i, t := range terms {
		node := t.Column.sum
		switch {
		case node == nil || !touches(terms[:i], node) && !touches(terms[i+1:], node):
			t.Column.Apply(dst, src, t.Cover, s.vector(0, len(dst)))
		case touches(terms[:i], node):
			continue
		default:
			kernel.Mul(dst, src, node.evaluate(terms[i:], s))
		}
		src = dst
	}
}

func touches(terms []Term, node *sum) bool {
	for _, t := range terms {
		if t.Column.sum == node {
			return true
		}
	}
	return false
}

// evaluate returns each region's selectivity under the terms of this group.
func (n *sum) evaluate(terms []Term, s *Scratch) []float32 {
	product, regions := n.byCell(n.weights, terms, s), s.vector(0, n.cells/n.width)
	kernel.SumGroups(regions, product, n.width)
	return regions
}

// byCell returns src times each cell's selectivity under the terms of this group, of which there is at least one.
func (n *sum) byCell(src []float32, terms []Term, s *Scratch) []float32 {
	product, scratch := s.vector(1, n.cells), s.vector(0, n.cells)
	for _, t := range terms {
		if t.Column.sum == n {
			t.Column.cells.Apply(product, src, t.Cover, scratch)
			src = product
		}
	}
	return product
}
