package plan

import (
	"fmt"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

// maxPlans bounds the plans of a query. Each FULL join that no condition
// simplifies doubles them.
const maxPlans = 256

// Set is the plans of a query, whose rows add up to the query's.
type Set struct {
	Plans   []Plan
	builder builder
}

// Build plans a whole query.
func (s *Set) Build(q *logic.Query, extrapolate bool) error {
	s.builder.whole = true
	return s.build(q, q.All(), extrapolate)
}

// BuildJoin plans the join of some of a query's tables, without its grouping.
func (s *Set) BuildJoin(q *logic.Query, rels algebra.Rels, extrapolate bool) error {
	s.builder.whole = false
	return s.build(q, rels, extrapolate)
}

func (s *Set) build(q *logic.Query, rels algebra.Rels, extrapolate bool) error {
	s.Plans = s.Plans[:0]
	// Bit i of halves chooses a half of the i-th FULL join met; which are met
	// depends on the halves before, so they are walked as a tree.
	for halves := uint64(0); ; {
		if len(s.Plans) == maxPlans {
			return fmt.Errorf("%w: its FULL joins have more than %d combinations", logic.ErrInvalid, maxPlans)
		}
		if len(s.Plans) < cap(s.Plans) {
			s.Plans = s.Plans[:len(s.Plans)+1]
		} else {
			s.Plans = append(s.Plans, Plan{})
		}
		p := &s.Plans[len(s.Plans)-1]
		p.reset(q, extrapolate)
		met := s.builder.build(p, rels, halves)
		for met > 0 && halves>>(met-1)&1 == 1 {
			met--
		}
		if met == 0 {
			return nil
		}
		halves = halves&(1<<(met-1)-1) | 1<<(met-1)
	}
}

// builder is the working memory of Build.
type builder struct {
	*Plan
	rels    algebra.Rels
	joins   []join
	order   []int // of joins, each before those nested in it
	blockOf [algebra.MaxRels]int8
	same    [algebra.MaxRels]int8 // the table whose node stands for each
	ranked  []int                 // the tables, in an order that does not depend on the query's
	rank    [algebra.MaxRels]int8
	clauses []clause
	matches []match
	whole   bool        // the grouping is wanted too
	grouped []logic.Col // the grouping columns that are not placed yet
	classes
	cover
}

// build fills p, and returns how many FULL joins it had to choose a half of.
func (b *builder) build(p *Plan, rels algebra.Rels, halves uint64) int {
	b.Plan, b.rels = p, rels
	met := b.simplifyJoins(halves)
	b.rankTables()
	b.sortClauses()
	b.closeEqualities()
	b.coverEqualities()
	b.addNodes()
	b.attachBlocks()
	b.placeFilters()
	b.placeResiduals()
	b.addOverlaps()
	b.placeGroups()
	b.findTrees()
	p.Separable = p.Separable && !p.Resized && len(p.Blocks) == 1 && len(p.Residuals)+len(p.Guesses)+len(p.Factors) == 0
	return met
}

// rankTables orders the tables from the smallest, so that every choice among
// them comes out the same however the query lists them.
func (b *builder) rankTables() {
	b.ranked = b.ranked[:0]
	for rest := b.rels; rest != 0; rest &= rest - 1 {
		rel, at := rest.First(), len(b.ranked)
		for b.ranked = append(b.ranked, rel); at > 0 && b.before(rel, b.ranked[at-1]); at-- {
			b.ranked[at], b.ranked[at-1] = b.ranked[at-1], rel
		}
	}
	for i, rel := range b.ranked {
		b.rank[rel] = int8(i)
	}
}

func (b *builder) before(i, j int) bool {
	x, y := &b.Query.Rels[i], &b.Query.Rels[j]
	switch {
	case x.Table == y.Table:
		return x.Alias < y.Alias
	case x.Table.Total != y.Table.Total:
		return x.Table.Total < y.Table.Total
	}
	return x.Table.Index < y.Table.Index
}
