package plan

import (
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

// member is a column that takes part in an equality.
type member struct {
	logic.Col
	next    int // of the same table
	class   int // union-find over all equalities
	implied int // union-find over those that the chosen hubs enforce
	// detached marks a column whose equality a measured shape accounts for.
	detached bool
	self     bool // it is compared with itself
}

// classes is the closure of the equalities within each block.
type classes struct {
	members []member
	first   [algebra.MaxRels]int16 // each table's first member
}

func (c *classes) memberOf(rel int, column *catalog.Column) int {
	m := int(c.first[rel])
	for m != None && c.members[m].Column != column {
		m = c.members[m].next
	}
	return m
}

func (c *classes) ensureMember(rel int, column *catalog.Column) int {
	m := c.memberOf(rel, column)
	if m == None {
		m = len(c.members)
		c.members = append(c.members, member{Col: logic.Col{Column: column, Rel: rel}, next: int(c.first[rel]), class: m})
		c.first[rel] = int16(m)
	}
	return m
}

func (c *classes) find(m int) int {
	for c.members[m].class != m {
		c.members[m].class = c.members[c.members[m].class].class
		m = c.members[m].class
	}
	return m
}

// classOf returns a column's class, or None if it is in no equality.
func (c *classes) classOf(rel int, column *catalog.Column) int {
	if m := c.memberOf(rel, column); m != None {
		return c.members[m].class
	}
	return None
}

// maxMembers bounds the columns in equalities; past it an equality is priced as a guess.
const maxMembers = 1024

// closeEqualities finds the classes, merging the occurrences of a table that
// they make the same row.
func (b *builder) closeEqualities() {
	for rel := range b.Query.Rels {
		b.same[rel] = int8(rel)
	}
	for again := true; again; again = b.mergeTwins() {
		b.members = b.members[:0]
		for rel := range b.Query.Rels {
			b.first[rel] = None
		}
		for i := range b.clauses {
			if c := &b.clauses[i]; c.role == equality && len(b.members) > maxMembers {
				c.role = guess
			} else if c.role == equality {
				x, y := b.ensureMember(int(b.same[c.a.Rel]), c.a.Column), b.ensureMember(int(b.same[c.b.Rel]), c.b.Column)
				b.members[x].self = b.members[x].self || x == y && c.rels.Within(b.rels)
				b.members[b.find(x)].class = b.find(y)
			}
		}
		for m := range b.members {
			b.members[m].class = b.find(m)
		}
	}
}

// mergeTwins merges two occurrences of a table that agree on a unique key, and reports whether it found any.
func (b *builder) mergeTwins() bool {
	for i, x := range b.ranked {
		table := b.Query.Rels[x].Table
		for _, y := range b.ranked[i+1:] {
			if b.Query.Rels[y].Table != table {
				break
			}
			if int(b.same[x]) != x || int(b.same[y]) != y || !b.agree(table, x, y) {
				continue
			}
			for _, rel := range b.ranked {
				if int(b.same[rel]) == y {
					b.same[rel] = int8(x)
				}
			}
			return true
		}
	}
	return false
}

func (b *builder) agree(table *catalog.Table, x, y int) bool {
keys:
	for _, key := range table.Frozen.Unique {
		for _, i := range key.Columns {
			if class := b.classOf(x, &table.Columns[i]); class == None || class != b.classOf(y, &table.Columns[i]) {
				continue keys
			}
		}
		return true
	}
	return false
}

// equals reports whether the equalities make two columns of the sub-plan the same.
func (b *builder) equals(x, y logic.Col) bool {
	x.Rel, y.Rel = int(b.same[x.Rel]), int(b.same[y.Rel])
	class := b.classOf(x.Rel, x.Column)
	return x == y || class != None && class == b.classOf(y.Rel, y.Column)
}
