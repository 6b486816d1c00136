package plan

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

const (
	// maxParts bounds the boxes of one filter, each of which costs a pass over the leaf.
	maxParts = 128
	// maxPredicates bounds the size of the conditions that are split into boxes.
	maxPredicates = 512
)

// truth is what is known of a condition within a box.
type truth uint8

const (
	undecided truth = iota
	holds
	fails
)

// predicate is a part of a compound condition that is not split further.
type predicate struct {
	cond  int
	set   valueset.Set // of one on a single column
	share float64      // of any other
	truth truth
}

// splitter cuts conditions on several columns into disjoint boxes, so that a leaf only ever prices a box.
type splitter struct {
	predicates []predicate
	position   int // in predicates, during a walk of the conditions
	steps      int
}

// split replaces the pending compound conditions with the parts of out. If they
// are too many, it takes the conditions' columns to be independent of all else.
func (p *Plan) split(out *Bound) error {
	p.predicates, p.steps = p.predicates[:0], 0
	kept := p.compound[:0]
	for _, cond := range p.compound {
		if c := &p.Query.Conds[cond]; c.Kind == logic.Opaque {
			out.Weight *= c.Selectivity
		} else {
			kept = append(kept, cond)
		}
	}
	p.compound = kept
	if len(kept) == 0 {
		return nil
	}
	for _, cond := range p.compound {
		if err := p.listPredicates(cond); err != nil {
			return err
		}
	}
	if first := len(p.boxes); len(p.predicates) <= maxPredicates && p.enumerate(1, first+maxParts) {
		out.Parts, out.Split = p.boxes[first:len(p.boxes):len(p.boxes)], true
		return nil
	}
	for _, cond := range p.compound {
		share, err := p.share(&p.Query.Conds[cond])
		if err != nil {
			return err
		}
		out.Weight *= share
	}
	return nil
}

func isJunction(c *logic.Cond) bool { return !c.Single && (c.Kind == logic.And || c.Kind == logic.Or) }

func (p *Plan) listPredicates(cond int) (err error) {
	c, x := &p.Query.Conds[cond], predicate{cond: cond}
	switch {
	case isJunction(c):
		for _, operand := range p.Query.OperandsOf(c) {
			if err := p.listPredicates(operand); err != nil {
				return err
			}
		}
		return nil
	case c.Single:
		x.set, err = p.Query.SetOf(c, &p.Arena)
	default:
		x.share, err = p.share(c)
	}
	p.predicates = append(p.predicates, x)
	return err
}

// enumerate appends the boxes, within the pending one, in which the conditions
// hold. It branches on the first predicate that matters and is still open.
func (p *Plan) enumerate(weight float64, limit int) bool {
	p.steps++
	if p.steps > 16*maxParts {
		return false
	}
	p.position = 0
	outcome, open := p.decideAll(p.compound, fails)
	if outcome == holds && !slices.ContainsFunc(p.elsewhere, p.rulesOut) {
		p.boxes = append(p.boxes, p.seal(weight))
	}
	if outcome != undecided {
		return len(p.boxes) <= limit
	}
	x, c := &p.predicates[open], &p.Query.Conds[p.predicates[open].cond]
	ok := true
	for _, branch := range [2]truth{holds, fails} {
		x.truth = branch
		switch {
		case !ok:
		case c.Single && branch == holds:
			ok = p.enumerateWithin(c, x.set, weight, limit)
		case c.Single:
			ok = p.enumerateWithin(c, p.Arena.Complement(x.set), weight, limit)
		case branch == holds:
			ok = p.enumerate(weight*x.share, limit)
		default:
			ok = p.enumerate(weight*(1-x.share), limit)
		}
	}
	x.truth = undecided
	return ok
}

// rulesOut reports whether no row of the pending box meets a constraint.
func (p *Plan) rulesOut(c Constraint) bool {
	return slices.ContainsFunc(p.pending, func(x Constraint) bool { return x.Column == c.Column && p.Arena.Intersect(x.Set, c.Set).IsEmpty() })
}

func (p *Plan) enumerateWithin(c *logic.Cond, set valueset.Set, weight float64, limit int) bool {
	for i := range p.pending {
		if before := p.pending[i].Set; p.pending[i].Column == c.A.Column {
			p.pending[i].Set = p.Arena.Intersect(before, set)
			ok := p.pending[i].Set.IsEmpty() || p.enumerate(weight, limit)
			p.pending[i].Set = before
			return ok
		}
	}
	p.pending = append(p.pending, Constraint{Column: c.A.Column, Set: set})
	ok := set.IsEmpty() || p.enumerate(weight, limit)
	p.pending = p.pending[:len(p.pending)-1]
	return ok
}

// decideAll returns the truth of an And (decisive is fails) or an Or (holds),
// and if that is undecided, a predicate that it waits for.
func (p *Plan) decideAll(conds []int, decisive truth) (outcome truth, open int) {
	outcome = holds + fails - decisive
	for _, cond := range conds {
		t, waits := p.decide(&p.Query.Conds[cond])
		if t == decisive {
			outcome = decisive
		} else if t == undecided && outcome == holds+fails-decisive {
			outcome, open = undecided, waits
		}
	}
	return outcome, open
}

func (p *Plan) decide(c *logic.Cond) (truth, int) {
	switch {
	case !isJunction(c):
		p.position++
		return p.predicates[p.position-1].truth, p.position - 1
	case c.Kind == logic.And:
		return p.decideAll(p.Query.OperandsOf(c), fails)
	}
	return p.decideAll(p.Query.OperandsOf(c), holds)
}
