// Package divide learns divisions: binary trees of splits that put each item of
// a unit in one region.
package divide

import (
	"context"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
)

// Tree is a division. Node 0 is its root, and its leaves from left to right are the regions.
type Tree struct {
	Features []*feature.Feature
	Nodes    []Node
	// Gains has the gain of each split in the order they were made. The children
	// of split i are the nodes 2i+1 and 2i+2, so any prefix is a coarser division.
	Gains []float64
	// Threshold is the gain below which no split was made.
	Threshold float64
}

// Node is a split, or with Left = 0 a region.
type Node struct {
	Feature int32
	Bound   uint32 // an item goes left if its code is at most this, or with Equal is this
	Left    int32  // the right child follows it
	Equal   bool
	frozen  []byte // the bound of a thawed split, whose value the data may now lack
}

// Regions returns the number of regions.
func (t *Tree) Regions() int { return len(t.Gains) + 1 }

func (n *Node) child(code uint32) int32 {
	if code == n.Bound || code < n.Bound && !n.Equal {
		return n.Left
	}
	return n.Left + 1
}

func (t *Tree) split(node int32, by Node, gain float64) {
	by.Left = int32(len(t.Nodes))
	t.Nodes[node] = by
	t.Nodes, t.Gains = append(t.Nodes, Node{}, Node{}), append(t.Gains, gain)
}

// walk visits the nodes in preorder.
func (t *Tree) walk(visit func(node int32)) {
	for stack := []int32{0}; len(stack) > 0; {
		node := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		visit(node)
		if t.Nodes[node].Left != 0 {
			stack = append(stack, t.Nodes[node].Left+1, t.Nodes[node].Left)
		}
	}
}

// Numbers returns, by node, the first region under it.
func (t *Tree) Numbers() []uint16 {
	first, next := make([]uint16, len(t.Nodes)), uint16(0)
	t.walk(func(node int32) {
		first[node] = next
		if t.Nodes[node].Left == 0 {
			next++
		}
	})
	return first
}

// Prune returns the division after its first splits, with at most the given
// regions, and for each of t's regions the one that it is part of.
func (t *Tree) Prune(regions int) (*Tree, []uint16) {
	splits := min(regions, t.Regions()) - 1
	out := &Tree{Features: t.Features, Nodes: append([]Node(nil), t.Nodes[:2*splits+1]...), Gains: t.Gains[:splits:splits], Threshold: t.Threshold}
	for i, n := range out.Nodes {
		if int(n.Left) >= len(out.Nodes) {
			out.Nodes[i], out.Threshold = Node{}, max(out.Threshold, t.Gains[n.Left/2])
		}
	}
	parts, region := make([]uint16, 0, t.Regions()), -1
	t.walk(func(node int32) {
		if int(node) < len(out.Nodes) && out.Nodes[node].Left == 0 {
			region++
		}
		if t.Nodes[node].Left == 0 {
			parts = append(parts, uint16(region))
		}
	})
	return out, parts
}

// Used reports which features the tree splits on.
func (t *Tree) Used() []bool {
	used := make([]bool, len(t.Features))
	for _, n := range t.Nodes {
		if n.Left != 0 {
			used[n.Feature] = true
		}
	}
	return used
}

// Find returns the leaf that an item is in, given the features that the tree uses.
func (t *Tree) Find(values []feature.Values, item uint32) (node int32) {
	for n := &t.Nodes[0]; n.Left != 0; n = &t.Nodes[node] {
		node = n.child(values[n.Feature].At(item))
	}
	return node
}

// partition is how many items are assigned at a time: their features then stay in the cache.
const partition = 1 << 12

// Assign returns the region of each item of a unit. If the context is cancelled, some get region 0.
func (t *Tree) Assign(ctx context.Context, s *feature.Store, u *feature.Unit) []uint16 {
	values := make([]feature.Values, len(t.Features))
	for f, used := range t.Used() {
		if used {
			values[f] = s.Values(u, t.Features[f])
		}
	}
	numbers, regions := t.Numbers(), make([]uint16, u.Size)
	_ = parallel.Each(ctx, (u.Size+partition-1)/partition, func(part int) { // the caller looks at the context
		var items, others [partition]uint32
		size := min(partition, u.Size-part*partition)
		for i := range size {
			items[i] = uint32(part*partition + i)
		}
		t.route(0, items[:size], others[:], values, func(leaf int32, items []uint32) {
			for _, item := range items {
				regions[item] = numbers[leaf]
			}
		})
	})
	return regions
}

// route sends items down from a node together, so that their look-ups of a feature overlap.
func (t *Tree) route(node int32, items, others []uint32, values []feature.Values, arrive func(leaf int32, items []uint32)) {
	for n := &t.Nodes[node]; n.Left != 0 && len(items) > 0; n = &t.Nodes[node] {
		v, least, lefts, rights := &values[n.Feature], uint32(0), 0, 0
		if n.Equal {
			least = n.Bound
		}
		for _, item := range items {
			left := 0
			if v.At(item)-least <= n.Bound-least {
				left = 1
			}
			items[lefts], others[rights] = item, item
			lefts, rights = lefts+left, rights+1-left
		}
		copy(items[lefts:], others[:rights])
		t.route(n.Left, items[:lefts], others, values, arrive)
		node, items = n.Left+1, items[lefts:]
	}
	arrive(node, items)
}
