package bind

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
	share float64      // of the rows in that set, or of all, of which it is true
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
func (s *Store) split(out *Filter) error {
	s.predicates, s.steps = s.predicates[:0], 0
	kept := s.compound[:0]
	for _, cond := range s.compound {
		if c := &s.plan.Query.Conds[cond]; c.Kind == logic.Opaque {
			out.Weight *= c.Selectivity
		} else {
			kept = append(kept, cond)
		}
	}
	s.compound = kept
	if len(kept) == 0 {
		return nil
	}
	for _, cond := range s.compound {
		if err := s.listPredicates(cond); err != nil {
			return err
		}
	}
	if first := len(s.boxes); len(s.predicates) <= maxPredicates && s.enumerate(1, first+maxParts) {
		out.Parts, out.Split = s.boxes[first:len(s.boxes):len(s.boxes)], true
		return nil
	}
	for _, cond := range s.compound {
		share, err := s.share(&s.plan.Query.Conds[cond])
		if err != nil {
			return err
		}
		out.Weight *= share
	}
	return nil
}

func (s *Store) listPredicates(cond int) (err error) {
	c, x := &s.plan.Query.Conds[cond], predicate{cond: cond}
	switch {
	case c.IsJunction():
		for _, operand := range s.plan.Query.OperandsOf(c) {
			if err := s.listPredicates(operand); err != nil {
				return err
			}
		}
		return nil
	case c.Single:
		x.set, err = s.plan.Query.SetOf(c, &s.Arena)
		x.set, x.share = s.ascend(c.A.Column, x.set)
	default:
		x.share, err = s.share(c)
	}
	s.predicates = append(s.predicates, x)
	return err
}

// enumerate appends the boxes, within the pending one, in which the conditions
// hold. It branches on the first predicate that matters and is still open.
func (s *Store) enumerate(weight float64, limit int) bool {
	s.steps++
	if s.steps > 16*maxParts {
		return false
	}
	s.position = 0
	outcome, open := s.decideAll(s.compound, fails)
	if outcome == holds && !slices.ContainsFunc(s.implied, s.rulesOut) {
		s.boxes = append(s.boxes, s.seal(weight))
	}
	if outcome != undecided {
		return len(s.boxes) <= limit
	}
	x, c := &s.predicates[open], &s.plan.Query.Conds[s.predicates[open].cond]
	ok := true
	for _, branch := range [2]truth{holds, fails} {
		x.truth = branch
		switch {
		case !ok:
		case c.Single && branch == holds:
			ok = s.enumerateWithin(c, x.set, weight*x.share, limit)
		case c.Single:
			ok = s.enumerateWithin(c, s.Arena.Complement(x.set), weight, limit) &&
				(x.share == 1 || s.enumerateWithin(c, x.set, weight*(1-x.share), limit))
		case branch == holds:
			ok = s.enumerate(weight*x.share, limit)
		default:
			ok = s.enumerate(weight*(1-x.share), limit)
		}
	}
	x.truth = undecided
	return ok
}

// rulesOut reports whether no row of the pending box meets a constraint.
func (s *Store) rulesOut(c Constraint) bool {
	return slices.ContainsFunc(s.pending, func(x Constraint) bool { return x.Column == c.Column && s.Arena.Intersect(x.Set, c.Set).IsEmpty() })
}

func (s *Store) enumerateWithin(c *logic.Cond, set valueset.Set, weight float64, limit int) bool {
	for i := range s.pending {
		if before := s.pending[i].Set; s.pending[i].Column == c.A.Column {
			s.pending[i].Set = s.Arena.Intersect(before, set)
			ok := s.pending[i].Set.IsEmpty() || s.enumerate(weight, limit)
			s.pending[i].Set = before
			return ok
		}
	}
	s.pending = append(s.pending, Constraint{Column: c.A.Column, Set: set})
	ok := set.IsEmpty() || s.enumerate(weight, limit)
	s.pending = s.pending[:len(s.pending)-1]
	return ok
}

// decideAll returns the truth of an And (decisive is fails) or an Or (holds),
// and if that is undecided, a predicate that it waits for.
func (s *Store) decideAll(conds []int, decisive truth) (outcome truth, open int) {
	outcome = holds + fails - decisive
	for _, cond := range conds {
		t, waits := s.decide(&s.plan.Query.Conds[cond])
		if t == decisive {
			outcome = decisive
		} else if t == undecided && outcome == holds+fails-decisive {
			outcome, open = undecided, waits
		}
	}
	return outcome, open
}

func (s *Store) decide(c *logic.Cond) (truth, int) {
	switch {
	case !c.IsJunction():
		s.position++
		return s.predicates[s.position-1].truth, s.position - 1
	case c.Kind == logic.And:
		return s.decideAll(s.plan.Query.OperandsOf(c), fails)
	}
	return s.decideAll(s.plan.Query.OperandsOf(c), holds)
}
