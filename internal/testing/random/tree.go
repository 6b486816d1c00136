package random

import (
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/internal/testing/oracle"
)

// Drawer draws queries on a database. Each table that it draws has a new alias.
type Drawer struct {
	dice
	db      *Database
	links   []Link
	aliases int
}

// Drawer returns a source of queries that depends only on the database and the seed.
func (db *Database) Drawer(seed uint64) *Drawer {
	return &Drawer{dice: newDice(seed, 1), db: db, links: db.links()}
}

// links returns the joins on declared keys, in both directions: the declared
// ones, and those of two keys that join a third.
func (db *Database) links() []Link {
	declared := slices.Concat(db.ForeignKeys, db.ManyToMany)
	links := slices.Clone(declared)
	for _, a := range declared {
		links = append(links, a, Link{a.To, a.From}, Link{a.To, a.From}) // twice as often as the others
		for _, b := range declared {
			if a.To.Equal(b.To) {
				links = append(links, Link{a.From, b.From})
			}
		}
	}
	return links
}

// Rel is one occurrence of a table in a query.
type Rel struct {
	Table *Table
	Alias string
}

// As returns the table under an alias.
func (t *Table) As(alias string) Rel { return Rel{t, alias} }

// Scan returns the table as an item of FROM.
func (r Rel) Scan() oracle.Scan { return oracle.Scan{Table: &r.Table.Table, Alias: r.Alias} }

// Col returns the column with an index.
func (r Rel) Col(c int) oracle.Col { return r.Scan().Col(r.Table.Columns[c]) }

// Tree is an acyclic join on declared keys. Edges[i] joins Rels[i+1] to an earlier table.
type Tree struct {
	Rels  []Rel
	Edges []Edge
}

// Edge is a link between two of a Tree's tables, by their indexes.
type Edge struct {
	From, To int
	Link     Link
}

// On returns the equalities of one of the tree's edges.
func (t Tree) On(e Edge) oracle.And { return e.Link.equalities(t.Rels[e.From], t.Rels[e.To]) }

// Inner returns the tree's inner join, with some conditions in WHERE.
func (t Tree) Inner(where ...oracle.Cond) oracle.Query {
	var source oracle.Source = t.Rels[0].Scan()
	for _, e := range t.Edges {
		source = oracle.Join{Left: source, Right: t.Rels[e.To].Scan(), On: t.On(e)}
	}
	return oracle.Query{From: []oracle.Source{source}, Where: where}
}

// Tree returns a join of low to high tables.
func (d *Drawer) Tree(low, high int) Tree {
	return d.grow(pick(d.dice, d.links...).From.Table, d.between(low, high))
}

func (d *Drawer) grow(root *Table, tables int) Tree {
	t := Tree{Rels: []Rel{d.occurrence(root)}}
	for len(t.Rels) < tables {
		from, link := d.linkOut(t)
		t.Edges = append(t.Edges, Edge{from, len(t.Rels), link})
		t.Rels = append(t.Rels, d.occurrence(link.To.Table))
	}
	return t
}

func (d *Drawer) occurrence(t *Table) Rel {
	d.aliases++
	return t.As(fmt.Sprint("r", d.aliases))
}

// linkOut returns a link from one of the tree's tables, each of which has some.
func (d *Drawer) linkOut(t Tree) (from int, link Link) {
	for {
		from, link = d.IntN(len(t.Rels)), pick(d.dice, d.links...)
		if link.From.Table == t.Rels[from].Table {
			return from, link
		}
	}
}

// Rel returns one of the tree's tables.
func (d *Drawer) Rel(t Tree) Rel { return pick(d.dice, t.Rels...) }

// Filters returns up to most filters on the tree's tables.
func (d *Drawer) Filters(t Tree, most int) (filters oracle.And) {
	for range d.between(0, most) {
		filters = append(filters, d.Filter(d.Rel(t)))
	}
	return filters
}

// Shuffled returns the query of [Tree.Inner] with commas for joins, and with its
// tables, its conditions and the sides of its equalities in any order.
func (d *Drawer) Shuffled(t Tree, where ...oracle.Cond) oracle.Query {
	var q oracle.Query
	for _, r := range shuffled(d.dice, t.Rels) {
		q.From = append(q.From, r.Scan())
	}
	for _, e := range t.Edges {
		if d.chance(0.5) {
			e = Edge{e.To, e.From, Link{e.Link.To, e.Link.From}}
		}
		where = slices.Concat(where, t.On(e))
	}
	q.Where = shuffled(d.dice, where)
	return q
}
