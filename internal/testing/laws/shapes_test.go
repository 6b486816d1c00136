package laws

import (
	"slices"
	"testing"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/internal/testing/random"
)

// shape is a kind of query.
type shape struct {
	name string
	// draw returns a query, and the tables that its WHERE may name. The query has
	// no FROM if the draw came to nothing, as when a schema has no cycle.
	draw func(d *random.Drawer) (oracle.Query, random.Tree)
}

// exactShapes are estimated exactly by a model with a region for each row.
var exactShapes = []shape{
	{"table", inner(1, 1)},
	{"inner", inner(2, 4)},
	{"commas", func(d *random.Drawer) (oracle.Query, random.Tree) {
		t := d.Tree(2, 3)
		return d.Shuffled(t, d.Filters(t, 3)...), t
	}},
	{"cross", func(d *random.Drawer) (oracle.Query, random.Tree) { return beside(d, d.Tree(1, 2), d.Tree(1, 1)) }},
	{"left", nested(2, 2, algebra.Left, algebra.Right)},
	{"full", nested(2, 2, algebra.Full)},
	{"nested-left", nested(3, 4, algebra.Inner, algebra.Left, algebra.Right)},
	{"nested-full", nested(3, 4, algebra.Inner, algebra.Left, algebra.Full, algebra.Full)},
	{"exists", subquery(random.Branch.Exists)},
	{"not-exists", subquery(notExists)},
	{"in", subquery(random.Branch.In)},
	{"not-in", subquery(func(b random.Branch) oracle.Cond {
		if b.Width() > 1 {
			return nil
		}
		return notIn(b)
	})},
	{"two-subqueries", func(d *random.Drawer) (oracle.Query, random.Tree) {
		t := d.Tree(1, 2)
		return t.Inner(d.Branch(t, 1).Exists(), notExists(d.Branch(t, 1))), t
	}},
	{"nested-subqueries", func(d *random.Drawer) (oracle.Query, random.Tree) {
		t := d.Tree(1, 1)
		b := d.Branch(t, 1)
		b.Where = append(b.Where, notExists(d.Branch(b.Tree, 1)))
		return t.Inner(notExists(b)), t
	}},
}

// approximateShapes are estimated by assuming something, however fine the model is.
var approximateShapes = []shape{
	{"cycle", func(d *random.Drawer) (oracle.Query, random.Tree) {
		t := d.Tree(2, 3)
		if closing := d.Closing(t); closing != nil {
			return t.Inner(slices.Concat(closing, d.Filters(t, 1))...), t
		}
		return oracle.Query{}, t
	}},
	{"second-equality", within(2, (*random.Drawer).Equality)},
	{"undeclared-equality", across((*random.Drawer).Equality)},
	{"inequality", across((*random.Drawer).Inequality)},
	{"inequality-in-join", within(2, (*random.Drawer).Inequality)},
	{"inequality-in-row", within(1, (*random.Drawer).Inequality)},
	{"far-filter-in-on", func(d *random.Drawer) (oracle.Query, random.Tree) {
		t := d.Tree(3, 4)
		return oracle.Query{From: []oracle.Source{d.Nest(t, true, algebra.Inner, algebra.Left, algebra.Right, algebra.Full)}}, t
	}},
	{"correlated-not-in", subquery(func(b random.Branch) oracle.Cond {
		if b.Width() == 1 {
			return nil
		}
		return notIn(b)
	})},
	{"distinct-column", grouped(inner(1, 3), 1)},
	{"distinct-columns", grouped(inner(1, 3), 3)},
	{"distinct-outer", grouped(nested(2, 3, algebra.Left, algebra.Right, algebra.Full), 2)},
}

var everyShape = slices.Concat(exactShapes, approximateShapes)

// forShapes tries a law on queries of each shape, in a subtest each.
func forShapes(t *testing.T, shapes []shape, families []*family, times int, law func(*trial, oracle.Query, random.Tree)) {
	t.Parallel()
	for _, s := range shapes {
		t.Run(s.name, func(t *testing.T) { s.forAll(t, families, times, law) })
	}
}

func (s shape) forAll(t *testing.T, families []*family, times int, law func(*trial, oracle.Query, random.Tree)) {
	t.Helper()
	forAll(t, families, times, func(tr *trial) {
		if q, tree := s.draw(tr.Drawer); q.From != nil {
			law(tr, q, tree)
		}
	})
}

type draw = func(*random.Drawer) (oracle.Query, random.Tree)

func inner(low, high int) draw {
	return func(d *random.Drawer) (oracle.Query, random.Tree) {
		t := d.Tree(low, high)
		return t.Inner(d.Filters(t, 3)...), t
	}
}

func nested(low, high int, kinds ...algebra.JoinKind) draw {
	return func(d *random.Drawer) (oracle.Query, random.Tree) {
		t := d.Tree(low, high)
		return oracle.Query{From: []oracle.Source{d.Nest(t, false, kinds...)}, Where: d.Filters(t, 2)}, t
	}
}

func notExists(b random.Branch) oracle.Cond { return oracle.Not(b.Exists()) }

func notIn(b random.Branch) oracle.Cond { return oracle.Not(b.In()) }

func subquery(form func(random.Branch) oracle.Cond) draw {
	return func(d *random.Drawer) (oracle.Query, random.Tree) {
		t := d.Tree(1, 2)
		return where(t.Inner(d.Filters(t, 1)...), form(d.Branch(t, 2))), t
	}
}

// beside returns the filtered cross product of two joins.
func beside(d *random.Drawer, a, b random.Tree) (oracle.Query, random.Tree) {
	both := random.Tree{Rels: slices.Concat(a.Rels, b.Rels)}
	return oracle.Query{From: slices.Concat(a.Inner().From, b.Inner().From), Where: d.Filters(both, 2)}, both
}

type comparer = func(d *random.Drawer, a, b random.Rel) oracle.Cond

// across joins two trees on nothing but a comparison.
func across(compare comparer) draw {
	return func(d *random.Drawer) (oracle.Query, random.Tree) {
		a, b := d.Tree(1, 2), d.Tree(1, 1)
		q, both := beside(d, a, b)
		return where(q, compare(d, d.Rel(a), d.Rel(b))), both
	}
}

// within compares a column of a tree's first table with one of its last.
func within(tables int, compare comparer) draw {
	return func(d *random.Drawer) (oracle.Query, random.Tree) {
		t := d.Tree(tables, 2*tables-1)
		return where(t.Inner(d.Filters(t, 1)...), compare(d, t.Rels[0], t.Rels[len(t.Rels)-1])), t
	}
}

func grouped(rows draw, most int) draw {
	return func(d *random.Drawer) (oracle.Query, random.Tree) {
		q, t := rows(d)
		return d.Grouped(t, q, most), t
	}
}

// where returns q with one more condition, or no query if that is nil.
func where(q oracle.Query, c oracle.Cond) oracle.Query {
	if c == nil {
		return oracle.Query{}
	}
	q.Where = append(slices.Clone(q.Where), c)
	return q
}
