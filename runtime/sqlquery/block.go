package sqlquery

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/runtime"
)

// block is a flattened part of the statement. As in a Query, its tables are
// joined and filtered, then grouped, then limited.
type block struct {
	tables algebra.Rels
	steps  []step
	// correlated are the conjuncts that name tables outside, and wait for a join with them.
	correlated []*term

	keys   []*term // what it is grouped by, or nil
	oneRow bool    // it aggregates without GROUP BY
	limit  *limit
	notes  []note
}

// step joins two sets of tables on a condition. With no right side it filters the left.
type step struct {
	kind        runtime.JoinKind
	left, right algebra.Rels
	on          *term
}

// note is a part of the statement that is taken to have no effect, and is warned of.
type note struct {
	before string
	node   *pg.Node
	after  string
}

// barrier names what keeps the block from being flattened into a join, or is "".
func (k *block) barrier() string {
	switch {
	case k.limit != nil:
		return "LIMIT or OFFSET"
	case k.oneRow:
		return "an aggregate"
	case k.keys != nil:
		return "GROUP BY or DISTINCT"
	}
	return ""
}

// absorb makes the block the cross product of itself and another.
func (k *block) absorb(other *block) {
	k.tables |= other.tables
	k.steps = append(k.steps, other.steps...)
	k.notes = append(k.notes, other.notes...)
}

// where applies conditions to the block's rows.
func (k *block) where(conditions ...*term) {
	var filters []*term
	for _, t := range conjuncts(nil, and(conditions...), false) {
		switch {
		case k.tables == 0 || !t.uses.Within(k.tables):
			k.correlated = append(k.correlated, t)
		case !k.joinSubquery(t):
			filters = append(filters, t)
		}
	}
	if filters != nil {
		k.steps = append(k.steps, step{left: k.tables, on: and(filters...)})
	}
}

// innerJoin joins another block to this one.
func (k *block) innerJoin(other *block, on ...*term) {
	waiting := slices.Concat(k.correlated, other.correlated, on)
	k.absorb(other)
	k.correlated = nil
	k.where(waiting...)
}

// outerJoin returns the LEFT or FULL join of two blocks.
func (b *binder) outerJoin(kind runtime.JoinKind, left, right *block, on []*term) *block {
	// What a LATERAL subquery asks of the left side is one more condition of the join.
	on, right.correlated = append(conjuncts(nil, and(on...), false), right.correlated...), nil
	if kind == runtime.LeftJoin {
		on = slices.DeleteFunc(on, func(t *term) bool { return t.uses.Within(right.tables) && right.joinSubquery(t) })
	}
	join := step{kind, left.tables, right.tables, and(on...)}
	switch {
	case left.tables == 0 || right.tables == 0:
		b.unsupported("an outer join with a subquery that reads no table")
	case !join.on.uses.Within(left.tables | right.tables), kind == runtime.FullJoin && left.correlated != nil:
		b.unsupported("an outer join that depends on a table outside it")
	}
	left.absorb(right)
	left.steps = append(left.steps, join)
	return left
}
