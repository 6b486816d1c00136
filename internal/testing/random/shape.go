package random

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/testing/oracle"
)

// Nest returns the tree's tables joined in any order and nesting, each join of one
// of the kinds. Some have a filter in ON, on one of the two tables that they
// equate or, if far, on any table of either side.
func (d *Drawer) Nest(t Tree, far bool, kinds ...algebra.JoinKind) oracle.Source {
	type part struct {
		source oracle.Source
		Tree
	}
	parts := make([]*part, len(t.Rels)) // the part that each table is in so far
	for i, r := range t.Rels {
		parts[i] = &part{r.Scan(), Tree{Rels: []Rel{r}}}
	}
	for _, e := range shuffled(d.dice, t.Edges) {
		sides := shuffled(d.dice, []*part{parts[e.From], parts[e.To]})
		both := &part{Tree: Tree{Rels: slices.Concat(sides[0].Rels, sides[1].Rels)}}
		filtered := Tree{Rels: []Rel{t.Rels[e.From], t.Rels[e.To]}}
		if far {
			filtered = both.Tree
		}
		on := slices.Concat(t.On(e), d.Filters(filtered, 1))
		both.source = Join(pick(d.dice, kinds...), sides[0].source, sides[1].source, on)
		for i, p := range parts {
			if slices.Contains(sides, p) {
				parts[i] = both
			}
		}
	}
	return parts[0].source
}

// Branch is a second tree that joins a first on a declared key.
type Branch struct {
	Tree // its first table is the one that joins
	// Where filters the branch's own tables.
	Where oracle.And

	outer Rel
	link  Link
}

// Branch returns a filtered join of up to most tables that joins t.
func (d *Drawer) Branch(t Tree, most int) Branch {
	from, link := d.linkOut(t)
	inner := d.grow(link.To.Table, d.between(1, most))
	return Branch{inner, d.Filters(inner, 2), t.Rels[from], link}
}

// Width returns the number of columns in the key that the branch joins on.
func (b Branch) Width() int { return len(b.link.To.Columns) }

// Match returns the branch's equalities with the first tree, and then its filters.
func (b Branch) Match() oracle.And {
	return slices.Concat(b.link.equalities(b.outer, b.Rels[0]), b.Where)
}

// Exists returns the branch as an EXISTS subquery.
func (b Branch) Exists() oracle.Cond { return oracle.Exists(b.Inner(b.Match()...)) }

// In returns the branch as an IN subquery on its key's first column. It is
// correlated on the others.
func (b Branch) In() oracle.Cond {
	return b.outer.Col(b.link.From.Columns[0]).InQuery(b.Rels[0].Col(b.link.To.Columns[0]), b.Inner(b.Match()[1:]...))
}

// Closing returns the equalities of a declared key between two of the tree's
// tables that are not yet joined on it, or nil if there is none.
func (d *Drawer) Closing(t Tree) oracle.And {
	for _, link := range shuffled(d.dice, d.links) {
		for _, from := range d.Perm(len(t.Rels)) {
			for _, to := range d.Perm(len(t.Rels)) {
				e := Edge{from, to, link}
				if from != to && t.Rels[from].Table == link.From.Table && t.Rels[to].Table == link.To.Table && !t.implies(e) {
					return t.On(e)
				}
			}
		}
	}
	return nil
}

// implies reports whether the equalities of an edge follow from the tree's.
func (t Tree) implies(closing Edge) bool {
	type column struct{ rel, index int }
	parent := make(map[column]column)
	for _, e := range t.Edges {
		for i, c := range e.Link.To.Columns {
			parent[column{e.To, c}] = column{e.From, e.Link.From.Columns[i]}
		}
	}
	root := func(c column) column {
		for up, ok := parent[c]; ok; up, ok = parent[c] {
			c = up
		}
		return c
	}
	for i, c := range closing.Link.To.Columns {
		if root(column{closing.To, c}) != root(column{closing.From, closing.Link.From.Columns[i]}) {
			return false
		}
	}
	return true
}

// Inequality compares a column of a with another of b, or returns nil if no two have the same type.
func (d *Drawer) Inequality(a, b Rel) oracle.Cond {
	return d.comparison(a, pick(d.dice, inequalities...), b)
}

// Equality is [Drawer.Inequality] with =, whether or not the columns are keys.
func (d *Drawer) Equality(a, b Rel) oracle.Cond { return d.comparison(a, oracle.Equal, b) }

func (d *Drawer) comparison(a Rel, op oracle.Op, b Rel) oracle.Cond {
	for _, left := range d.Perm(len(a.Table.Columns)) {
		for _, right := range d.Perm(len(b.Table.Columns)) {
			if a.Table.domains[left].typ == b.Table.domains[right].typ && a.Col(left) != b.Col(right) {
				return oracle.Compare(a.Col(left), op, b.Col(right))
			}
		}
	}
	return nil
}

// Grouped returns q, a query on the tree's tables, as a count of the distinct
// values of up to most columns.
func (d *Drawer) Grouped(t Tree, q oracle.Query, most int) oracle.Query {
	q.Result = pick(d.dice, oracle.Distinct, oracle.GroupBy, oracle.CountDistinct)
	if q.Result == oracle.CountDistinct {
		most = 1
	}
	for range d.between(1, most) {
		r := d.Rel(t)
		q.By = append(q.By, r.Col(d.column(r)))
	}
	return q
}

// Join returns an inner or outer join of two sources.
func Join(kind algebra.JoinKind, left, right oracle.Source, on oracle.And) oracle.Join {
	full := kind == algebra.Full
	return oracle.Join{Left: left, Right: right, On: on, KeepsLeft: full || kind == algebra.Left, KeepsRight: full || kind == algebra.Right}
}
