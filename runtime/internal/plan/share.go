package plan

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// Where two columns move together, their values' distributions say nothing of which is the
// greater. The model then has the share of each region's rows that meet a comparison of them.

// IsShare reports whether factors account for all of a residual, so that it has no node to be priced at.
func (r *Residual) IsShare() bool { return r.A.Node == None }

// matchShare lets a measured share account for a comparison in a block, and reports whether one could.
func (b *builder) matchShare(r *Residual, block int) bool {
	m, ok := b.findShare(r.A.Col, r.Op, r.B.Col, block)
	if ok {
		b.matches, r.A.Node, r.B.Node = append(b.matches, m), None, None
	}
	return ok
}

// hasShare reports whether a comparison has a measured share.
func (b *builder) hasShare(c *clause) bool {
	_, ok := b.findShare(c.a, b.Query.Conds[c.cond].Op, c.b, c.block)
	return ok
}

func (b *builder) findShare(x logic.Col, op schema.Op, y logic.Col, block int) (match, bool) {
	for _, s := range b.Query.Catalog.Shapes {
		for turn := 0; turn < 2 && s.IsShare; turn++ {
			x, op, y = y, op.Flip(), x
			last := len(s.Tables) - 1
			if s.Closing.Op != op || x.Column != &s.Tables[0].Columns[s.Closing.Left.Column] ||
				y.Column != &s.Tables[last].Columns[s.Closing.Right.Column] || (x.Rel == y.Rel) != (last == 0) {
				continue
			}
			m := match{shape: s, block: block}
			m.rels[0], m.rels[last] = x.Rel, y.Rel
			if !slices.ContainsFunc(s.Equalities, func(e schema.Comparison) bool { return !b.areJoined(m.col(e.Left), m.col(e.Right), block) }) {
				return m, true
			}
		}
	}
	return match{}, false
}

// areJoined reports whether two columns are equal in a block, or join it to its left side.
func (b *builder) areJoined(x, y logic.Col, block int) bool {
	if int(b.blockOf[x.Rel]) == block {
		x, y = y, x
	}
	return b.equals(x, y) || slices.ContainsFunc(b.clauses, func(c clause) bool {
		return (c.role == settled || c.role == attachment) && c.block == block && c.b.Column != nil && b.equals(c.a, x) && b.equals(c.b, y)
	})
}

// shareGuesses prices by their shares the comparisons in subqueries and outer joins that have one.
func (b *builder) shareGuesses() {
	for i := range b.clauses {
		c := &b.clauses[i]
		if c.role != guess || c.interval.Span != nil || b.Query.Conds[c.cond].Kind != logic.Columns {
			continue
		}
		ownA, withinA := b.side(c.a.Rel, c.block)
		ownB, withinB := b.side(c.b.Rel, c.block)
		at := slices.IndexFunc(b.Guesses, func(g Guess) bool { return g.Cond == c.cond })
		if at < 0 || ownA != withinA || ownB != withinB || !ownA && !ownB {
			continue
		}
		r := Residual{A: Site{Col: c.a}, B: Site{Col: c.b}, Op: b.Query.Conds[c.cond].Op}
		r.A.Rel, r.B.Rel = int(b.same[r.A.Rel]), int(b.same[r.B.Rel])
		r.Measured = b.matchShare(&r, c.block)
		if r.Measured {
			b.Guesses, b.Residuals = slices.Delete(b.Guesses, at, at+1), append(b.Residuals, r)
		}
	}
}

// settleShare rules out the NULLs that a share does not count. It returns the part of the share that is one
// number: what falls on the block's left side, and what it has in common with a second bound on its column.
func (b *builder) settleShare(m *match) float64 {
	scale := 1.0
	for _, ref := range [2]schema.Ref{m.shape.Closing.Left, m.shape.Closing.Right} {
		if c := m.col(ref); int(b.blockOf[c.Rel]) == m.block {
			b.rejectNull(c)
		} else {
			scale *= c.Column.NotNull() * m.mean(ref.Rel)
		}
	}
	for i := range b.matches {
		if upper := &b.matches[i]; upper.shape.IsShare && upper.block == m.block && upper.rels[0] == m.rels[0] {
			scale *= b.between(m, upper)
		}
	}
	return scale
}

// mean returns the mean factor of the rows of one of a shape's tables.
func (m *match) mean(at int) float64 {
	t := m.shape.Tables[at]
	return kernel.Dot(t.Sizes, m.shape.Factors[at]) / max(1, t.Total)
}

func (m *match) share() float64 { return m.shape.Scale * m.mean(0) }

// ascending returns a share's comparison with the lesser column on the left.
func (m *match) ascending() (logic.Col, schema.Op, logic.Col) {
	c := m.shape.Closing
	if c.Op >= schema.Greater {
		return m.col(c.Right), c.Op.Flip(), m.col(c.Left)
	}
	return m.col(c.Left), c.Op, m.col(c.Right)
}

// leastBetween is the least that between returns; a difference of shares resolves no less.
const leastBetween = 1e-3

// between returns the factor by which x < v and v < y are less often both true than if they were independent.
// The rows that meet both are those that meet each, less all rows, plus those that meet neither and so have y ≤ x.
func (b *builder) between(lower, upper *match) float64 {
	x, first, v := lower.ascending()
	same, second, y := upper.ascending()
	if v != same || first == schema.NotEqual || second == schema.NotEqual {
		return 1
	}
	op := schema.Less
	if first == schema.Less && second == schema.Less {
		op = schema.LessOrEqual
	}
	reversed, ok := b.findShare(y, op, x, lower.block)
	t := lower.shape.Tables[0]
	independent := lower.shape.Scale * upper.shape.Scale * kernel.Dot3(t.Sizes, lower.shape.Factors[0], upper.shape.Factors[0]) / max(1, t.Total)
	if !ok || !(independent > 0) {
		return 1
	}
	most := lower.share() + upper.share() - 1 + reversed.share()
	unlike := (2 - x.Column.NotNull() - y.Column.NotNull()) / 2 // with NULLs, the shares are not of the same rows
	return min(1, max(most/independent, unlike, leastBetween))
}
