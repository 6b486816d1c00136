package main

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/runtime"
)

// joinTree is an order in which to join some tables.
type joinTree struct {
	runtime.Subplan
	cost        float64 // the rows of all its joins
	operation   string
	left, right *joinTree // nil for a table
}

func (t *joinTree) eachJoin(visit func(*joinTree)) {
	if t.left != nil {
		t.left.eachJoin(visit)
		t.right.eachJoin(visit)
		visit(t)
	}
}

func (t *joinTree) text(aliases []string) string {
	if t.left == nil {
		return label.Name(aliases[bits.TrailingZeros64(uint64(t.Rels))])
	}
	operand := func(side *joinTree) string {
		if side.left == nil {
			return side.text(aliases)
		}
		return "(" + side.text(aliases) + ")"
	}
	return operand(t.left) + " " + strings.ToUpper(t.operation) + " " + operand(t.right)
}

// barrier is an outer, semi or anti join, which limits the order.
type barrier struct {
	operation   string
	left, right runtime.Rels
	needed      runtime.Rels // the left tables that it cannot do without
}

type barriers []barrier

func findBarriers(s runtime.Step) (found barriers) {
	for _, input := range s.Inputs {
		found = append(found, findBarriers(input)...)
	}
	if len(s.Inputs) < 2 || s.Operation == "join" {
		return found
	}
	b := barrier{s.Operation, s.Inputs[0].Rels, s.Inputs[1].Rels, s.Inputs[0].Rels & s.Uses}
	if b.needed == 0 || s.Operation == "full join" {
		b.needed = b.left
	}
	return append(found, b)
}

func within(a, b runtime.Rels) bool { return a&^b == 0 }

// allow reports whether some tables may be joined before the others.
func (all barriers) allow(rels runtime.Rels) bool {
	return !slices.ContainsFunc(all, func(b barrier) bool {
		straddles := func(side runtime.Rels) bool { return rels&side != 0 && !within(rels, side) }
		return (straddles(b.right) || b.operation == "full join" && straddles(b.left)) && !within(b.needed|b.right, rels)
	})
}

// join returns the tree that joins two, with the operation given unless it is a barrier's.
func (all barriers) join(operation string, left, right *joinTree, rows float64) *joinTree {
	for _, b := range all {
		if b.right == left.Rels && within(b.needed, right.Rels) {
			left, right = right, left
		}
		if b.right == right.Rels && within(b.needed, left.Rels) {
			operation = b.operation
		}
	}
	return &joinTree{runtime.Subplan{Rels: left.Rels | right.Rels, Rows: rows}, left.cost + right.cost + rows, operation, left, right}
}

// orderer finds the cheapest tree of each sub-plan from those of its subsets.
type orderer struct {
	barriers
	best  map[runtime.Rels]*joinTree
	found []*joinTree // the same, in ascending order of their tables
}

// cheapestOrder orders a query, given its connected sub-plans and its join tree.
// If it finds no order that the outer joins allow, it returns that tree, and false.
func cheapestOrder(plans []runtime.Subplan, written runtime.Step, estimate func(runtime.Rels) (float64, error)) (*joinTree, bool, error) {
	o := orderer{barriers: findBarriers(written), best: map[runtime.Rels]*joinTree{}}
	for _, p := range plans {
		if t := o.cheapest(p); t != nil {
			o.best[p.Rels], o.found = t, append(o.found, t)
		}
	}
	parts := o.components(plans)
	for len(parts) > 1 {
		slices.SortStableFunc(parts, func(a, b *joinTree) int { return cmp.Compare(a.Rows, b.Rows) })
		rels := parts[0].Rels | parts[1].Rels
		if !o.allow(rels) {
			break
		}
		rows, err := estimate(rels)
		if err != nil {
			return nil, false, err
		}
		parts = append(parts[2:], o.join("cross join", parts[0], parts[1], rows))
	}
	if len(parts) != 1 {
		return o.follow(written), false, nil
	}
	return parts[0], true, nil
}

// cheapest returns a sub-plan's best tree, or nil if it has none that is allowed.
func (o *orderer) cheapest(p runtime.Subplan) *joinTree {
	lowest := p.Rels & -p.Rels
	if p.Rels == lowest {
		return &joinTree{Subplan: p}
	}
	if !o.allow(p.Rels) {
		return nil
	}
	var left, right *joinTree
	try := func(a *joinTree) {
		if a == nil || left != nil && a.cost >= left.cost+right.cost {
			return
		}
		if b := o.best[p.Rels&^a.Rels]; b != nil && (left == nil || a.cost+b.cost < left.cost+right.cost) {
			left, right = a, b
		}
	}
	// The side with the lowest table is among its subsets, and among the trees so far: walk the fewer.
	if others := p.Rels &^ lowest; bits.OnesCount64(uint64(others)) < bits.Len(uint(len(o.found))) {
		for some := (others - 1) & others; some != others; some = (some - 1) & others {
			try(o.best[lowest|some])
		}
	} else {
		for _, t := range o.found {
			if t.Rels&lowest != 0 && within(t.Rels, p.Rels) {
				try(t)
			}
		}
	}
	if left == nil {
		return nil
	}
	return o.join("join", left, right, p.Rows)
}

// components returns the trees of the widest connected sub-plans, or nil if one has none.
func (o *orderer) components(plans []runtime.Subplan) (parts []*joinTree) {
	var covered runtime.Rels
	for _, p := range slices.Backward(plans) {
		if p.Rels&covered != 0 {
			continue
		}
		if o.best[p.Rels] == nil {
			return nil
		}
		covered, parts = covered|p.Rels, append(parts, o.best[p.Rels])
	}
	slices.Reverse(parts)
	return parts
}

// follow returns the order of an explanation's tree.
func (o *orderer) follow(s runtime.Step) *joinTree {
	switch {
	case len(s.Inputs) == 0:
		return o.best[s.Rels]
	case len(s.Inputs) == 1:
		return o.follow(s.Inputs[0])
	case s.Operation == "join" && len(s.On) == 0:
		s.Operation = "cross join"
	}
	return o.join(s.Operation, o.follow(s.Inputs[0]), o.follow(s.Inputs[1]), s.Rows)
}
