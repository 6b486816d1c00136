package plan

import (
	"math/bits"
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// An OR across tables has no place in a tree, but each of its operands has: as filters, as a
// join, or by making an outer join inner. So the query is planned once for each set of
// operands that are true together, and those add up to it by inclusion and exclusion.

const (
	// maxTerms bounds the plans that all of a query's ORs multiply to.
	maxTerms = 64
	// maxOverlapping is the most operands whose overlaps are planned. More are taken to be independent.
	maxOverlapping = 4
	// maxChoices is how many ORs of two operands that allows.
	maxChoices = 3
)

// Term is the query with some operands of an OR in its place.
type Term struct {
	Set
	Operands int
}

// choice replaces an OR with the operands in a mask.
type choice struct {
	clause   logic.Clause
	operands uint64
}

// listSources lists the query's conjuncts, with the task's choices made.
func (b *builder) listSources() {
	b.sources = b.Query.Clauses
	if b.chosen == 0 && !slices.ContainsFunc(b.sources, func(c logic.Clause) bool { return c.Join >= 0 && b.Query.Conds[c.Cond].Kind == logic.Or }) {
		return
	}
	b.sources = b.rewritten[:0]
	for _, c := range b.Query.Clauses {
		b.addSource(c)
	}
	b.rewritten = b.sources
}

func (b *builder) addSource(c logic.Clause) {
	cond, taken := &b.Query.Conds[c.Cond], ^uint64(0)
	at := slices.IndexFunc(b.choices[:b.chosen], func(x choice) bool { return x.clause == c })
	switch {
	case at >= 0:
		taken = b.choices[at].operands
	case cond.Kind == logic.Or && c.Join >= 0:
		c.Cond = b.withoutNulls(c)
		fallthrough
	case cond.Kind != logic.And:
		b.sources = append(b.sources, c)
		return
	}
	for i, operand := range b.Query.OperandsOf(cond) {
		if at < 0 || taken>>i&1 == 1 {
			b.addSource(logic.Clause{Cond: operand, Scope: c.Scope, Join: c.Join})
		}
	}
}

// withoutNulls returns the equality of a NULL-safe one in an ON, if no two NULLs can meet. Any other it returns whole.
func (b *builder) withoutNulls(c logic.Clause) int {
	operands := b.Query.OperandsOf(&b.Query.Conds[c.Cond])
	neverNull := func(test int) bool {
		t := &b.Query.Conds[test]
		return t.Kind == logic.IsNull && !t.Negated && t.A.Else == 0 && t.A.Column.Frozen.Nulls == 0 &&
			!slices.ContainsFunc(b.Query.Joins, func(j algebra.Join) bool {
				return j.All() != c.Scope && j.All().Within(c.Scope) && j.All().Has(t.A.Rel)
			})
	}
	for i := 0; i < len(operands) && len(operands) == 2; i++ {
		equal, nulls := &b.Query.Conds[operands[i]], &b.Query.Conds[operands[1-i]]
		if equal.Kind == logic.Columns && equal.Op == schema.Equal && nulls.Kind == logic.And && slices.ContainsFunc(b.Query.OperandsOf(nulls), neverNull) {
			return operands[i]
		}
	}
	return c.Cond
}

// termsOf returns how many plans an OR takes.
func termsOf(or *logic.Cond) int {
	if or.Count > maxOverlapping {
		return or.Count
	}
	return 1<<or.Count - 1
}

// nextUnion returns the first OR across tables that filters the result itself and that there is room to plan.
func (b *builder) nextUnion() (logic.Clause, bool) {
	for i := range b.clauses {
		c := &b.clauses[i]
		or := &b.Query.Conds[c.cond]
		if or.Kind != logic.Or || c.role != guess || c.block != 0 || b.chosen == maxChoices || max(1, b.terms)*termsOf(or) > maxTerms {
			continue
		}
		source := b.sources[c.source]
		if !slices.ContainsFunc(b.Query.Joins, func(j algebra.Join) bool { return j.Kind == algebra.Full && !j.All().Within(source.Scope) }) {
			return source, true
		}
	}
	return logic.Clause{}, false
}

// buildTerms plans the query for the operands of one OR. Each term does so for the next.
func (s *Set) buildTerms() error {
	s.Terms = s.Terms[:0]
	source, ok := s.builder.nextUnion()
	if !ok {
		return nil
	}
	or, t := &s.builder.Query.Conds[source.Cond], s.builder.task
	t.whole, t.shared, t.terms = false, false, max(1, t.terms)*termsOf(or)
	t.chosen++
	for i := range uint64(termsOf(or)) {
		operands := i + 1
		if or.Count > maxOverlapping {
			operands = 1 << i
		}
		t.choices[t.chosen-1] = choice{source, operands}
		term := extend(&s.Terms)
		term.Operands = bits.OnesCount64(operands)
		if err := term.build(t); err != nil {
			return err
		}
	}
	return nil
}

// IsUnion reports whether a condition is an OR that is planned operand by operand.
func (s *Set) IsUnion(cond int) bool {
	if len(s.Terms) == 0 {
		return false
	}
	first := &s.Terms[0]
	return first.builder.choices[s.builder.chosen].clause.Cond == cond || first.IsUnion(cond)
}
