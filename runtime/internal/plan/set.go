package plan

import (
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

// maxPlans bounds the plans of a query. Each FULL join that no condition
// simplifies doubles them.
const maxPlans = 256

// Set is the plans of a query, whose rows add up to the query's.
type Set struct {
	Plans []Plan
	// Floors are the query with one outer join made inner. It has at least the rows of each.
	Floors []Set

	// Terms, if there are any, give the rows in place of Plans, which price an OR as a guess.
	Terms []Term

	// Needs is set by BuildShared.
	Needs []Need

	first   [1]Plan // saves an estimate a cache miss
	builder builder
}

// Build plans a whole query.
func (s *Set) Build(q *logic.Query, extrapolate bool) error {
	return s.build(task{query: q, rels: q.All(), whole: true, extrapolate: extrapolate})
}

// BuildJoin plans the join of some of a query's tables, without its grouping.
func (s *Set) BuildJoin(q *logic.Query, rels algebra.Rels, extrapolate bool) error {
	return s.build(task{query: q, rels: rels, extrapolate: extrapolate})
}

// BuildShared is BuildJoin for a plan that the sub-plans within it are to share.
func (s *Set) BuildShared(q *logic.Query, rels algebra.Rels, extrapolate bool) error {
	return s.build(task{query: q, rels: rels, extrapolate: extrapolate, shared: true})
}

// task is what a Set is the plans of.
type task struct {
	query       *logic.Query
	rels        algebra.Rels
	whole       bool // the grouping is wanted too
	extrapolate bool
	shared      bool   // the needs are wanted too
	inner       uint64 // the joins, by index, that are made inner
	choices     [maxChoices]choice
	chosen      int // of those
	terms       int // how many plans the choices multiply to, or 0
}

func (s *Set) build(t task) error {
	s.builder.task, s.builder.uneven, s.builder.needs = t, 0, s.Needs[:0]
	s.builder.compared = s.builder.compared[:0]
	if err := s.buildHalves(); err != nil {
		return err
	}
	s.Needs = s.builder.needs
	if err := s.buildTerms(); err != nil {
		return err
	}
	return s.buildFloors()
}

// extend adds an element, which keeps the memory of the one that was there before.
func extend[E any](s *[]E) *E {
	*s = slices.Grow(*s, 1)[:len(*s)+1]
	return &(*s)[len(*s)-1]
}

func (s *Set) buildHalves() error {
	if s.Plans == nil {
		s.Plans = s.first[:]
	}
	s.Plans = s.Plans[:0]
	// Bit i of halves chooses a half of the i-th FULL join met; which are met
	// depends on the halves before, so they are walked as a tree.
	for halves := uint64(0); ; {
		if len(s.Plans) == maxPlans {
			return fmt.Errorf("%w: its FULL joins have more than %d combinations", logic.ErrInvalid, maxPlans)
		}
		met := s.builder.build(extend(&s.Plans), halves)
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
	task
	needs              []Need
	uneven             uint64 // the joins that need a floor
	joins              []join
	order              []int // of joins, each before those nested in it
	blockOf            [algebra.MaxRels]int8
	same               [algebra.MaxRels]int8 // the table whose node stands for each
	ranked             []int                 // the tables, in an order that does not depend on the query's
	rank               [algebra.MaxRels]int8
	sources, rewritten []logic.Clause // the first is the query's own, or the second
	clauses            []clause
	compared           []comparison
	given              [][2]logic.Col // columns that are equal since their tables' keys are
	matches            []match
	grouped            []logic.Col // the grouping columns that are not placed yet
	classes
	cover
}

// build fills p, and returns how many FULL joins it had to choose a half of.
func (b *builder) build(p *Plan, halves uint64) int {
	b.Plan = p
	p.reset(b.query, b.extrapolate)
	b.listSources()
	met := b.simplifyJoins(halves)
	b.rankTables()
	b.sortClauses()
	b.closeEqualities()
	b.deriveEqualities()
	b.findIntervals()
	b.coverEqualities()
	b.addNodes()
	b.attachBlocks()
	b.findLookups()
	b.placeFilters()
	b.placeResiduals()
	b.addOverlaps()
	b.placeGroups()
	b.findTrees()
	b.findUneven()
	if b.shared {
		b.findNeeds()
	}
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
