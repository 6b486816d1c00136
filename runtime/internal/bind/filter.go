package bind

import (
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/leaf"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/plan"
	"github.com/glue-cardest/glue/schema"
)

// Filter is a plan.Filter with its values looked up.
type Filter struct {
	// Box is the conjuncts that are on one column each.
	Box
	// Parts, if Split, are disjoint boxes inside Box that make up the whole filter.
	Parts  []Box
	Split  bool
	Active bool    // it lets fewer than all rows through
	Share  float64 // about how many, to choose a root by
}

// Box is a set of values for each of some columns.
type Box struct {
	Constraints []Constraint // those of the table's leaf first
	Terms       []leaf.Term  // for those of the leaf
	Weight      float64      // the selectivity of what is not priced by region
}

// Constraint is a set of values of one column.
type Constraint struct {
	Column *catalog.Column
	Set    valueset.Set
	Cover  histogram.Cover
	Newer  bool // the set holds keys that may have come since the build
	Grown  bool // it stands for a share of the values that there are now
}

// Change is a variation on a filter.
type Change struct {
	Without algebra.Rels    // leave out the conjuncts of these tables
	Omit    *catalog.Column // and those on this column alone
	Extra   []Constraint    // add these sets
}

// Vary returns a filter of the plan, which has been bound before, with a change.
func (s *Store) Vary(filter int, change Change) Filter {
	bound, _ := s.rebind(filter, change) // only a value can fail, and all were looked up once
	return bound
}

func (s *Store) rebind(filter int, change Change) (Filter, error) {
	s.pending, s.implied, s.compound = s.pending[:0], s.implied[:0], s.compound[:0]
	onHub := s.plan.Nodes[s.plan.Filters[filter].Node].Table == nil
	for a := s.plan.Filters[filter].FirstConjunct; a != plan.None; a = s.plan.Conjuncts[a].Next {
		conjunct := &s.plan.Conjuncts[a]
		switch {
		case change.Without.Has(conjunct.Rel) || conjunct.Column != nil && conjunct.Column == change.Omit:
		case conjunct.Column == nil:
			s.compound = append(s.compound, conjunct.Cond)
		case conjunct.Cond == plan.None:
			s.constrain(conjunct.Column, valueset.NotNull(), onHub)
		default:
			set, err := s.plan.Query.SetOf(&s.plan.Query.Conds[conjunct.Cond], &s.Arena)
			if err != nil {
				return Filter{}, err
			}
			set.Null = set.Null && !conjunct.Joined
			if conjunct.Implied {
				s.implied = append(s.implied, Constraint{Column: conjunct.Column, Set: set})
			} else {
				s.constrain(conjunct.Column, set, onHub)
			}
		}
	}
	weight := 1.0
	for i := 0; i < len(s.pending) && s.plan.Resized; i++ {
		c := &s.pending[i]
		standIn, kept := s.ascend(c.Column, c.Set)
		c.Set, c.Grown, weight = standIn, kept < 1, min(weight, kept) // the same rows are the newest in every column
	}
	for _, c := range change.Extra {
		s.constrain(c.Column, c.Set, onHub)
	}
	out := Filter{Box: s.seal(weight)}
	if len(s.compound) > 0 && out.Weight > 0 {
		if err := s.split(&out); err != nil {
			return Filter{}, err
		}
	}
	out.measure()
	return out, nil
}

func (b *Filter) measure() {
	b.Active, b.Share = len(b.Constraints) > 0 || b.Split || b.Weight < 1, b.Weight
	for i := range b.Constraints {
		h := b.Constraints[i].Column.Histogram
		b.Share *= h.Rows(b.Constraints[i].Cover) / max(1, h.Total())
	}
}

// Narrow returns a hub's filter with more constraints.
func (s *Store) Narrow(b *Filter, extra []Constraint) Filter {
	s.pending = append(s.pending[:0], b.Constraints...)
	for _, c := range extra {
		s.constrain(c.Column, c.Set, true)
	}
	out := Filter{Box: s.seal(b.Weight)}
	out.measure()
	return out
}

// constrain narrows the pending box. On a hub, all keys are one column.
func (s *Store) constrain(column *catalog.Column, set valueset.Set, onHub bool) {
	for i := range s.pending {
		if c := &s.pending[i]; c.Column == column || onHub && c.Column.Histogram == column.Histogram {
			c.Set = s.Arena.Intersect(c.Set, set)
			return
		}
	}
	s.pending = append(s.pending, Constraint{Column: column, Set: set})
}

// seal looks up the pending box's sets, and drops those that every row is in.
func (s *Store) seal(weight float64) Box {
	first, firstTerm := len(s.constraints), len(s.terms)
	for _, c := range s.pending {
		h := c.Column.Histogram
		c.Cover = s.Cover(c.Column, c.Set)
		c.Newer = s.plan.Extrapolate && c.Column.Placement == fbs.PlacementKey && mayBeNewer(c)
		switch rows := h.Rows(c.Cover); {
		case rows == 0 && !c.Newer:
			weight = 0
		case rows < h.Total() || c.Column.Placement == fbs.PlacementKey && !c.Set.Null:
			s.constraints = append(s.constraints, c)
		}
	}
	box := Box{Constraints: s.constraints[first:len(s.constraints):len(s.constraints)], Weight: weight}
	slices.SortFunc(box.Constraints, func(x, y Constraint) int { return order(x.Column) - order(y.Column) })
	for _, c := range box.Constraints {
		if c.Column.Link == nil {
			s.terms = append(s.terms, leaf.Term{Column: c.Column.Leaf, Cover: c.Cover})
		}
	}
	box.Terms = s.terms[firstTerm:len(s.terms):len(s.terms)]
	return box
}

// order sorts the leaf's columns first, and the others by link.
func order(c *catalog.Column) int {
	if c.Link == nil {
		return c.Index
	}
	return (c.Link.InTable+1)<<16 + c.Index
}

// beyond returns how much of the greatest value's bucket a value past it is worth:
// one row, for the kinds of column that new rows raise.
func (s *Store) beyond(c *catalog.Column) float32 {
	grows := c.Type == schema.Date || c.Type == schema.Timestamp || c.Type == schema.Integer && c.Unique
	if !s.plan.Extrapolate || !grows || c.Placement == fbs.PlacementKey {
		return 0
	}
	return c.Histogram.Newest()
}

// mayBeNewer reports whether a set of keys holds one that the artifact cannot
// have: past the greatest, or for text, which comes in no order, any it lacks.
func mayBeNewer(c Constraint) bool {
	h := c.Column.Histogram
	if c.Column.Type != schema.Text {
		return h.Exceeds(c.Set)
	}
	for _, v := range c.Set.Intervals {
		if !v.IsPoint() {
			return true
		}
	}
	return h.Values(c.Cover) < float64(len(c.Set.Intervals))-0.5
}

// Find returns the box's constraint on a column, or nil.
func (b *Box) Find(column *catalog.Column) *Constraint {
	for i := range b.Constraints {
		// Another goroutine may be loading the column, so its histogram is not looked at.
		if c := b.Constraints[i].Column; c == column || c.KeyDomain() != nil && c.KeyDomain() == column.KeyDomain() {
			return &b.Constraints[i]
		}
	}
	return nil
}
