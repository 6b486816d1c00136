// Package bind looks up the values of a plan's filters, and settles what depends on
// them. It reads the plan and never changes it, and it reuses its memory.
package bind

import (
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// Set is the bindings of all plans of a query.
type Set struct {
	Bindings      []Binding
	Floors, Terms []Set // as in the plan.Set
	Plans         *plan.Set

	first [1]Binding
}

// Binding is a plan with its values. It is read-only until it is bound again.
type Binding struct {
	Plan      *plan.Plan
	hasUnique algebra.Rels
	Filters   []Filter // as in the plan
	Blocks    []Block  // as in the plan
	Roots     []int    // by tree: the node from which it is quickest to evaluate
	// The slices start out here, since each other place in memory may cost an estimate a cache miss.
	firstRoot   [1]int
	firstBlock  [1]Block
	firstFilter [4]Filter

	Uniques []Unique
	// Having is the share of the groups that are kept.
	Having float64
	// Union is the share of the rows that the ORs across tables keep, as guesses.
	Union float64

	store      Store
	leftValues [1]Constraint
}

// Block is what the values make of a plan.Block.
type Block struct {
	// Selectivity is the share of its rows that its guesses keep, and
	// LeftSelectivity the share of its left side's that they let match.
	Selectivity, LeftSelectivity float64
	// Growth is its rows now over those at the build.
	Growth float64
	// LeftValues, unless nil, is the left side's filter on the key, and RightValues
	// the filter of the block's Root among those keys.
	LeftValues  *Constraint
	RightValues Filter
}

// Bind binds each of a query's plans.
func (s *Set) Bind(plans *plan.Set) error {
	if s.Bindings == nil {
		s.Bindings = s.first[:]
	}
	s.Bindings = resize(s.Bindings, len(plans.Plans))
	for i := range s.Bindings {
		if err := s.Bindings[i].bind(&plans.Plans[i]); err != nil {
			return err
		}
	}
	s.Plans, s.Terms = plans, resize(s.Terms, len(plans.Terms))
	for i := range s.Terms {
		if err := s.Terms[i].Bind(&plans.Terms[i].Set); err != nil {
			return err
		}
	}
	s.Floors = resize(s.Floors, len(plans.Floors))
	for i := range s.Floors {
		if err := s.Floors[i].Bind(&plans.Floors[i]); err != nil {
			return err
		}
	}
	return nil
}

// resize returns n elements, which keep the memory of any that s had.
func resize[E any](s []E, n int) []E {
	if n > cap(s) {
		return append(s[:cap(s)], make([]E, n-cap(s))...)
	}
	return s[:n]
}

func (b *Binding) bind(p *plan.Plan) (err error) {
	if b.Plan == nil {
		b.Roots, b.Blocks, b.Filters = b.firstRoot[:], b.firstBlock[:], b.firstFilter[:]
	}
	b.Plan, b.Filters = p, resize(b.Filters, len(p.Filters))
	b.store.Use(p)
	for f := range b.Filters {
		if b.Filters[f], err = b.store.rebind(f, Change{}); err != nil {
			return err
		}
	}
	b.bindBlocks()
	if err := b.bindGuesses(); err != nil {
		return err
	}
	b.bindUniques()
	b.bindGrowth()
	b.chooseRoots()
	return nil
}

// bindBlocks conditions each block's filter on its key on its left side's.
func (b *Binding) bindBlocks() {
	p := b.Plan
	b.Blocks = resize(b.Blocks, len(p.Blocks))
	for i := range p.Blocks {
		form, block := &p.Blocks[i], &b.Blocks[i]
		block.Selectivity, block.LeftSelectivity, block.Growth, block.LeftValues = 1, 1, 1, nil
		if form.Empty {
			block.Selectivity = 0
		}
		if form.Root == plan.None || p.Nodes[form.Parent].Filter == plan.None || len(form.LeftKey.Columns) > 1 {
			continue
		}
		block.LeftValues = b.Filters[p.Nodes[form.Parent].Filter].Find(form.LeftKey.Columns[0])
		if block.LeftValues != nil {
			b.leftValues[0] = *block.LeftValues
			block.RightValues = b.store.Narrow(&b.Filters[p.Nodes[form.Root].Filter], b.leftValues[:])
		}
	}
}

func (b *Binding) bindGuesses() error {
	p := b.Plan
	b.Having, b.Union = 1, 1
	for _, g := range p.Guesses {
		share, err := b.store.guess(g)
		if err != nil {
			return err
		}
		switch {
		case g.OnLeft:
			b.Blocks[g.Block].LeftSelectivity *= share
		case g.Block == 0 && g.Cond != plan.None && p.Grouped && p.Query.Conds[g.Cond].Rels == 0:
			b.Having *= share
		default:
			b.Blocks[g.Block].Selectivity *= share
			if g.Block == 0 && g.Cond != plan.None && p.Query.Conds[g.Cond].Kind == logic.Or {
				b.Union *= share
			}
		}
	}
	return nil
}

// isPlain reports whether a node changes no vector by itself.
func (b *Binding) isPlain(n *plan.Node) bool {
	return (n.Filter == plan.None || !b.Filters[n.Filter].Active) && n.AfterJoin == plan.None && !b.HasFactors(n)
}

// HasFactors reports whether a plan.Factor, a Unique or a Block may scale a node's vector.
func (b *Binding) HasFactors(n *plan.Node) bool { return n.HasFactors || n.Rels&b.hasUnique != 0 }
