// Package discover finds the joins that no foreign key or workload declares. Names, types and
// keys propose them, and the overlap of values confirms them.
//
// Candidates come from look-ups by name, value or range, and each column is measured against a
// bounded number of others, on a sample. So the work is about linear in the columns.
package discover

import (
	"context"
	"math"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/compiler/internal/read/naming"
	"github.com/glue-cardest/glue/schema"
)

const (
	// maxRivals bounds the keys that one column is measured against.
	maxRivals = 8
	// maxComposite bounds the composite keys that a table is given, since each costs a fanout matrix.
	maxComposite = 4
	// The shares of rows that must find a partner. Real keys dangle, so a telling name needs only most of them.
	most, nearlyAll = 0.5, 0.9
)

// Reason is the kind of evidence for a join.
type Reason string

// The reasons. The first three are a server's.
const (
	Partition Reason = "partition"
	View      Reason = "view"
	Statement Reason = "statement"

	named       Reason = "name"
	contained   Reason = "values"
	ranged      Reason = "range"
	polymorphic Reason = "polymorphic"
	composite   Reason = "composite"
	shared      Reason = "shared"
)

// Join is a join that was found. It holds no value of any column.
type Join struct {
	// Keys has first the one that is referred to, if either is.
	Keys [2]schema.Key `json:"keys"`
	Why  Reason        `json:"why"`
	// Matched is the share of the second's rows, NULLs aside, that have a partner.
	Matched float64 `json:"matched"`
}

// Hints are what is known beside the schema and the rows.
type Hints struct {
	// Seen are joins that are in use. Their Matched is not read.
	Seen []Join
	// Indexed are the columns that lead an index.
	Indexed []schema.Key
	// Told says that a workload has shown how the tables join. Two that share
	// a key are then given no composite one, which would draw regions from those in use.
	Told bool
	// Fresh, unless nil, marks by table the columns of which a join must have one.
	Fresh [][]bool
}

// column is a column of the database, and a member of a set of those that join as whole keys.
type column struct {
	*dataset.Column
	table, index int
	name         string // reduced
	indexed      bool
	isKey        bool // it tells its table's rows apart, so others may refer to it
	isPrimary    bool
	isTyped      bool // a column beside it says which table it refers to

	joined bool
	up     *column // towards the one that stands for its set
	keys   int     // in the set that it stands for
}

func (c *column) key() schema.Key { return schema.Key{Table: c.table, Columns: []int{c.index}} }

func (c *column) root() *column {
	for c.up != nil {
		if c.up.up != nil {
			c.up = c.up.up
		}
		c = c.up
	}
	return c
}

// refers reports whether a column already joins a key other than itself.
func (c *column) refers() bool { return c.root().keys > 1 || c.root().keys == 1 && !c.isKey }

type finder struct {
	db      *dataset.Database
	hints   Hints
	names   []naming.Names
	columns [][]*column // by table
	all     []*column   // those that can join
	lexicon lexicon[*column]

	composites [][]keys.Declared // by table
	domains    int               // more than the number of any of those
	hashes     map[string][]uint64
	found      []Join
}

// Find returns the joins that the declared keys lack. A table without rows, read or not, gets only those that were seen.
func Find(ctx context.Context, db *dataset.Database, declared []keys.Declared, hints Hints) ([]Join, error) {
	f := newFinder(db, declared, hints)
	typed := f.typedReferences()
	for _, step := range []func(){f.takeSeen, f.byName, f.byValues, f.byRange, func() { f.takeTyped(typed) }, f.byParts, f.bySharedName} {
		if ctx.Err() != nil {
			break
		}
		step()
	}
	return f.found, ctx.Err()
}

func newFinder(db *dataset.Database, declared []keys.Declared, hints Hints) *finder {
	f := &finder{db: db, hints: hints, lexicon: lexicon[*column]{}, domains: len(declared), hashes: map[string][]uint64{}}
	f.columns, f.composites = make([][]*column, len(db.Tables)), make([][]keys.Declared, len(db.Tables))
	for table := range db.Tables {
		f.names = append(f.names, naming.Of(&db.Schema.Tables[table]))
		f.addTable(table)
	}
	for _, k := range hints.Indexed {
		f.first(k).indexed = true
	}
	centres := map[int]*column{}
	for _, d := range declared {
		if len(d.Columns) > 1 {
			f.composites[d.Table] = append(f.composites[d.Table], d)
			continue
		}
		if centres[d.Domain] == nil {
			centres[d.Domain] = f.first(d.Key)
		}
		unite(centres[d.Domain], f.first(d.Key))
	}
	return f
}

func (f *finder) addTable(table int) {
	t, declared, names := f.db.Tables[table], &f.db.Schema.Tables[table], f.names[table]
	for i, values := range t.Columns {
		c := &column{Column: values, table: table, index: i, name: names.Columns[i]}
		f.columns[table] = append(f.columns[table], c)
		at := slices.IndexFunc(declared.Unique, func(key []int) bool { return len(key) == 1 && key[0] == i })
		c.indexed = slices.ContainsFunc(declared.Unique, func(key []int) bool { return key[0] == i })
		c.isPrimary = at == 0 || names.Identifies(i) || i == 0 && len(declared.Unique) == 0
		// A number or a date that is not declared or named as a key may differ in every row by chance.
		c.isKey = at >= 0 || (c.isPrimary || c.Type == schema.Text) && t.Rows > 0 && float64(c.Len()) >= nearlyUnique*float64(t.Rows)
		if c.isKey {
			c.keys = 1
		}
		if c.Len() == 0 || c.Type != schema.Integer && c.Type != schema.Text && c.Type != schema.Date {
			continue
		}
		f.all = append(f.all, c)
		if c.isKey {
			f.lexicon.add(declared, names, i, c.isPrimary, c)
		}
	}
}

func (f *finder) first(k schema.Key) *column { return f.columns[k.Table][k.Columns[0]] }

func unite(a, b *column) {
	a.joined, b.joined = true, true
	a, b = a.root(), b.root()
	if a != b {
		b.up, a.keys = a, a.keys+b.keys
	}
}

// takeSeen takes the joins that are in use, unless that would merge two domains that each have their key.
func (f *finder) takeSeen() {
	for _, j := range f.hints.Seen {
		a, b := j.Keys[0], j.Keys[1]
		if !keys.SameTypes(f.db.Schema, a, b) {
			continue
		}
		if len(a.Columns) > 1 {
			if f.domainOf(b) >= 0 {
				a, b = b, a
			}
		} else {
			x, y := f.first(a), f.first(b)
			if x.joined && y.joined && x.root().keys > 0 && y.root().keys > 0 || x == y && x.isKey || x.Type == schema.Boolean {
				continue
			}
			if y.root().keys > x.root().keys {
				a, b = b, a
			}
		}
		f.take(Join{[2]schema.Key{a, b}, j.Why, f.matched(b, a)})
	}
}

// take records a join, unless its keys join already or it has nothing fresh.
func (f *finder) take(j Join) {
	a, b := j.Keys[0], j.Keys[1]
	if !f.isFresh(a) && !f.isFresh(b) {
		return
	}
	if len(a.Columns) == 1 {
		if f.first(a).joined && f.first(a).root() == f.first(b).root() {
			return
		}
		unite(f.first(a), f.first(b))
	} else if !f.uniteComposite(a, b) {
		return
	}
	j.Matched = math.Round(1000*j.Matched) / 1000
	f.found = append(f.found, j)
}

func (f *finder) isFresh(k schema.Key) bool {
	return f.hints.Fresh == nil || slices.ContainsFunc(k.Columns, func(c int) bool { return f.hints.Fresh[k.Table][c] })
}

// domainOf returns the domain of a composite key, in any order of its columns, or -1.
func (f *finder) domainOf(k schema.Key) int {
	for _, d := range f.composites[k.Table] {
		if keys.Order(k, d.Key) != nil {
			return d.Domain
		}
	}
	return -1
}

// uniteComposite puts b in a's domain, if it is in none and both tables have room.
func (f *finder) uniteComposite(a, b schema.Key) bool {
	domain := f.domainOf(a)
	if f.domainOf(b) >= 0 || len(f.composites[b.Table]) >= maxComposite || domain < 0 && len(f.composites[a.Table]) >= maxComposite {
		return false
	}
	if domain < 0 {
		domain, f.domains = f.domains, f.domains+1
		f.composites[a.Table] = append(f.composites[a.Table], keys.Declared{Key: a, Domain: domain})
	}
	f.composites[b.Table] = append(f.composites[b.Table], keys.Declared{Key: b, Domain: domain})
	return true
}
