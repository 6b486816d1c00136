package keys

import (
	"context"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/schema"
)

// nearlyUnique is the share of a table's keys that must differ for it to own a
// hub: a few repeated rows should not cost a join its table's regions.
const nearlyUnique = 0.95

// Graph is a database with its key domains.
type Graph struct {
	*dataset.Database
	Domains []*Domain
	Links   []*Link
	LinksOf [][]*Link // by table
	Edges   []Edge
}

// Domain is the keys that some links share. They are numbered from 1, and 0 is NULL.
type Domain struct {
	Index int
	Links []*Link
	Owner *Link // whose table's regions the hub takes, or nil
	Keys  int
	// Parts holds each of the key's columns, with a code for each key. With one
	// column, a key's number is its code and Codes is nil.
	Parts []*dataset.Column
}

// Link is a table's key in a domain.
type Link struct {
	schema.Key
	Index    int
	Domain   *Domain
	KeyOf    []uint32 // by row
	Fanout   []uint32 // by key; 0 for NULL
	Distinct int      // keys that it has
	Nulls    int
}

// Edge is a join of the schema's graph.
type Edge struct{ A, B *Link }

// IsIdentity reports whether a link's rows are the first keys of its hub, one for one.
func (l *Link) IsIdentity() bool { return l == l.Domain.Owner && l.Distinct == len(l.KeyOf) }

// Index numbers the keys of every domain, counts the fanouts and chooses the hubs' owners.
// Known may have, by domain of one column, keys to number whether or not a row has them.
func Index(ctx context.Context, db *dataset.Database, declared []Declared, known ...dataset.Dictionary) (*Graph, error) {
	g := &Graph{Database: db, LinksOf: make([][]*Link, len(db.Tables))}
	for i, key := range declared {
		for len(g.Domains) <= key.Domain {
			g.Domains = append(g.Domains, &Domain{Index: len(g.Domains)})
		}
		l := &Link{Key: key.Key, Index: i, Domain: g.Domains[key.Domain]}
		g.Links, g.LinksOf[l.Table], l.Domain.Links = append(g.Links, l), append(g.LinksOf[l.Table], l), append(l.Domain.Links, l)
	}
	err := parallel.Each(ctx, len(g.Domains), func(i int) {
		d := g.Domains[i]
		var first dataset.Dictionary
		if i < len(known) {
			first = known[i]
		}
		d.number(db, first)
		for _, l := range d.Links {
			l.count()
			// The first link is a foreign key's target; among others, the one with most keys is.
			unique := l.Distinct > 0 && float64(l.Distinct) >= nearlyUnique*float64(len(l.KeyOf)-l.Nulls)
			if unique && (d.Owner == nil || d.Owner != d.Links[0] && l.Distinct > d.Owner.Distinct) {
				d.Owner = l
			}
		}
	})
	g.Connect()
	return g, err
}

// Connect lists the edges: in each domain, from its owner or its first link to the others.
func (g *Graph) Connect() {
	g.Edges = nil
	for _, d := range g.Domains {
		centre := d.Owner
		if centre == nil {
			centre = d.Links[0]
		}
		for _, l := range d.Links {
			if l != centre {
				g.Edges = append(g.Edges, Edge{centre, l})
			}
		}
	}
}

func (l *Link) count() {
	l.Fanout = make([]uint32, l.Domain.Keys+1)
	for _, key := range l.KeyOf {
		l.Fanout[key]++
	}
	l.Nulls, l.Fanout[0] = int(l.Fanout[0]), 0
	for _, rows := range l.Fanout {
		if rows > 0 {
			l.Distinct++
		}
	}
}

// WholeKey returns the link whose key is just this column, or nil.
func (g *Graph) WholeKey(table, column int) *Link {
	for _, l := range g.LinksOf[table] {
		if len(l.Columns) == 1 && l.Columns[0] == column {
			return l
		}
	}
	return nil
}

// EdgeOf returns the links by which two keys join, column by column, if they are in one domain.
func (g *Graph) EdgeOf(a, b schema.Key) (Edge, bool) {
	for _, x := range g.LinksOf[a.Table] {
		if order := Order(a, x.Key); order != nil {
			for _, y := range x.Domain.Links {
				if y.Table == b.Table && slices.Equal(y.Columns, Permute(b, order).Columns) {
					return Edge{x, y}, true
				}
			}
		}
	}
	return Edge{}, false
}
