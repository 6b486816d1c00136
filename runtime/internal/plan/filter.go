package plan

import (
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/leaf"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/catalog"
	"github.com/glue-cardest/glue/schema"
)

// Filter is the conjuncts on one node.
type Filter struct {
	Node      int
	FirstAtom int
	Rels      algebra.Rels // whose conjuncts they are
	Bound
}

// Bound is a filter with its values looked up.
type Bound struct {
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
}

// store is the memory behind a plan's bound filters.
type store struct {
	Arena       valueset.Arena
	pieces      histogram.Cover
	constraints []Constraint
	terms       []leaf.Term
	boxes       []Box

	pending   []Constraint // the box being gathered
	elsewhere []Constraint // what equal columns are filtered on
	given     [1]Constraint
	compound  []int // its conjuncts on several columns
	splitter
}

// Mark is a state of a plan's memory.
type Mark struct{ arena, pieces, constraints, terms, boxes int }

// Mark returns the state for Release.
func (s *store) Mark() Mark {
	return Mark{s.Arena.Mark(), len(s.pieces), len(s.constraints), len(s.terms), len(s.boxes)}
}

// Release ends the life of all that was bound since the mark.
func (s *store) Release(m Mark) {
	s.Arena.Release(m.arena)
	s.pieces, s.constraints, s.terms, s.boxes = s.pieces[:m.pieces], s.constraints[:m.constraints], s.terms[:m.terms], s.boxes[:m.boxes]
}

// Change is a variation on a filter.
type Change struct {
	Without algebra.Rels    // leave out the conjuncts of these tables
	Omit    *catalog.Column // and those on this column alone
	Extra   []Constraint    // add these sets
}

// Vary returns a filter of a bound plan with a change.
func (p *Plan) Vary(filter int, change Change) Bound {
	bound, _ := p.rebind(filter, change) // only a value can fail, and all were looked up once
	return bound
}

func (p *Plan) rebind(filter int, change Change) (Bound, error) {
	p.pending, p.elsewhere, p.compound = p.pending[:0], p.elsewhere[:0], p.compound[:0]
	onHub := p.Nodes[p.Filters[filter].Node].Table == nil
	for a := p.Filters[filter].FirstAtom; a != None; a = p.Atoms[a].Next {
		atom := &p.Atoms[a]
		switch {
		case change.Without.Has(atom.Rel) || atom.Column != nil && atom.Column == change.Omit:
		case atom.Column == nil:
			p.compound = append(p.compound, atom.Cond)
		case atom.Cond == None:
			p.constrain(atom.Column, valueset.NotNull(), onHub)
		default:
			set, err := p.Query.SetOf(&p.Query.Conds[atom.Cond], &p.Arena)
			if err != nil {
				return Bound{}, err
			}
			set.Null = set.Null && !atom.Joined
			if atom.Elsewhere {
				p.elsewhere = append(p.elsewhere, Constraint{Column: atom.Column, Set: set})
			} else {
				p.constrain(atom.Column, set, onHub)
			}
		}
	}
	for _, c := range change.Extra {
		p.constrain(c.Column, c.Set, onHub)
	}
	out := Bound{Box: p.seal(1)}
	if len(p.compound) > 0 && out.Weight > 0 {
		if err := p.split(&out); err != nil {
			return Bound{}, err
		}
	}
	out.measure()
	return out, nil
}

func (b *Bound) measure() {
	b.Active, b.Share = len(b.Constraints) > 0 || b.Split || b.Weight < 1, b.Weight
	for i := range b.Constraints {
		h := b.Constraints[i].Column.Histogram
		b.Share *= h.Rows(b.Constraints[i].Cover) / max(1, h.Total())
	}
}

// Narrow returns a hub's bound filter with more constraints.
func (p *Plan) Narrow(b *Bound, extra []Constraint) Bound {
	p.pending = append(p.pending[:0], b.Constraints...)
	for _, c := range extra {
		p.constrain(c.Column, c.Set, true)
	}
	out := Bound{Box: p.seal(b.Weight)}
	out.measure()
	return out
}

// constrain narrows the pending box. On a hub, all keys are one column.
func (p *Plan) constrain(column *catalog.Column, set valueset.Set, onHub bool) {
	for i := range p.pending {
		if c := &p.pending[i]; c.Column == column || onHub && c.Column.Histogram == column.Histogram {
			c.Set = p.Arena.Intersect(c.Set, set)
			return
		}
	}
	p.pending = append(p.pending, Constraint{Column: column, Set: set})
}

// seal looks up the pending box's sets, and drops those that every row is in.
func (p *Plan) seal(weight float64) Box {
	first, firstTerm := len(p.constraints), len(p.terms)
	for _, c := range p.pending {
		h, start := c.Column.Histogram, len(p.pieces)
		p.pieces = h.AppendCover(p.pieces, c.Set, p.beyond(c.Column))
		c.Cover = p.pieces[start:len(p.pieces):len(p.pieces)]
		c.Newer = p.Extrapolate && c.Column.Placement == fbs.PlacementKey && mayBeNewer(c)
		switch rows := h.Rows(c.Cover); {
		case rows == 0 && !c.Newer:
			weight = 0
		case rows < h.Total() || c.Column.Placement == fbs.PlacementKey && !c.Set.Null:
			p.constraints = append(p.constraints, c)
		}
	}
	box := Box{Constraints: p.constraints[first:len(p.constraints):len(p.constraints)], Weight: weight}
	slices.SortFunc(box.Constraints, func(x, y Constraint) int { return order(x.Column) - order(y.Column) })
	for _, c := range box.Constraints {
		if c.Column.Link == nil {
			p.terms = append(p.terms, leaf.Term{Column: c.Column.Leaf, Cover: c.Cover})
		}
	}
	box.Terms = p.terms[firstTerm:len(p.terms):len(p.terms)]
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
func (p *Plan) beyond(c *catalog.Column) float32 {
	grows := c.Type == schema.Date || c.Type == schema.Timestamp || c.Type == schema.Integer && c.Unique
	if !p.Extrapolate || !grows || c.Placement == fbs.PlacementKey {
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
		if c := b.Constraints[i].Column; c == column || keyDomain(c) != nil && keyDomain(c) == keyDomain(column) {
			return &b.Constraints[i]
		}
	}
	return nil
}
