package discover

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/schema"
)

const (
	// maxParts bounds the columns of a key that no index declares.
	maxParts = 5
	// trialRows is the sample on which most columns show that they are no such key.
	trialRows = 1 << 13
	// A composite key that misses most rows must match some, and far more than its columns would apart.
	minMatched, minLift = 0.05, 5
)

// likeness is what makes a column another table's counterpart of a part of a key: its domain or, without one, its name.
type likeness struct {
	root *column
	name string
}

// byParts joins the tables that have all the columns of another's composite key. Second come
// the loose keys: one without its last column, such as a line's number, and one that only the rows show.
func (f *finder) byParts() {
	having := map[likeness][]*column{}
	for _, c := range f.all {
		having[likeness{name: c.name}] = append(having[likeness{name: c.name}], c)
		if c.joined {
			having[likeness{root: c.root()}] = append(having[likeness{root: c.root()}], c)
		}
	}
	var whole, loose []schema.Key
	for table, t := range f.db.Schema.Tables {
		for _, columns := range t.Unique {
			if len(columns) > 1 {
				whole = append(whole, schema.Key{Table: table, Columns: columns})
			}
			if len(columns) > 2 {
				loose = append(loose, schema.Key{Table: table, Columns: columns[:len(columns)-1]})
			}
		}
		if !slices.ContainsFunc(f.columns[table], func(c *column) bool { return c.isKey }) && len(t.Unique) == 0 {
			loose = append(loose, f.naturalKey(table)...)
		}
	}
	for _, j := range f.proposals(whole, having) {
		f.take(j)
	}
	for _, j := range f.proposals(loose, having) {
		if j.Matched >= most && !f.shareComposite(j.Keys[0].Table, j.Keys[1].Table) {
			f.take(j)
		}
	}
}

// naturalKey returns, if there are any, the fewest first columns that nearly tell a table's rows apart.
func (f *finder) naturalKey(table int) []schema.Key {
	rows, k := f.db.Tables[table].Rows, schema.Key{Table: table}
	for _, c := range f.columns[table][:min(len(f.columns[table]), maxParts)] {
		if c.Len() == 0 || c.Type == schema.Decimal || isDescriptive(c.name) && c.name != "year" {
			break
		}
		k.Columns = append(k.Columns, c.index)
		trial := min(rows, trialRows)
		if len(k.Columns) > 1 && float64(len(f.tuplesIn(k, trial))) >= nearlyUnique*float64(trial) && float64(len(f.tuples(k))) >= nearlyUnique*float64(rows) {
			return []schema.Key{k}
		}
	}
	return nil
}

// proposals returns the joins to some keys that the values confirm, the best first.
func (f *finder) proposals(candidates []schema.Key, having map[likeness][]*column) (joins []Join) {
	slices.SortStableFunc(candidates, func(a, b schema.Key) int { return f.db.Tables[b.Table].Rows - f.db.Tables[a.Table].Rows })
	alike, trials := map[string]int{}, make([]int, len(f.db.Tables))
	for _, to := range candidates {
		var rarest []*column
		var names []string
		for i, part := range to.Columns {
			list := f.counterparts(f.columns[to.Table][part], having)
			if i == 0 || len(list) < len(rarest) {
				rarest = list
			}
			names = append(names, f.columns[to.Table][part].name)
		}
		if len(rarest) > maxRivals { // of many tables with one key, the largest stand for all
			alike[fmt.Sprint(names)]++
			if alike[fmt.Sprint(names)] > maxRivals && !slices.Contains(names, "id") {
				continue
			}
		}
		tried := map[int]bool{to.Table: true}
		for _, c := range rarest {
			if tried[c.table] || trials[c.table] == 2*maxRivals {
				continue
			}
			tried[c.table] = true
			from, ok := f.counterpart(to, c.table)
			if !ok || f.domainOf(from) >= 0 || f.hints.Told && f.sharePart(from, to) {
				continue
			}
			trials[c.table]++
			if matched := f.matched(from, to); matched >= most || matched >= minMatched && matched >= minLift*f.density(to) {
				joins = append(joins, Join{[2]schema.Key{to, from}, composite, matched})
			}
		}
	}
	slices.SortStableFunc(joins, func(a, b Join) int { return cmp.Compare(b.Matched, a.Matched) })
	return joins
}

// density returns the share of all combinations of its columns' values that a key has.
func (f *finder) density(k schema.Key) float64 {
	share := float64(len(f.tuples(k)))
	for _, c := range k.Columns {
		share /= float64(f.columns[k.Table][c].Len())
	}
	return share
}

// spellings returns the names that other tables may have for a part of a key, the likeliest first.
func (f *finder) spellings(part *column) (names []string) {
	for _, noun := range f.names[part.table].Nouns {
		names = append(names, noun+part.name)
	}
	if part.name != "id" {
		names = append(names, part.name)
	}
	if !part.refers() {
		names = append(names, f.names[part.table].Nouns...)
	}
	return names
}

// counterparts returns the columns that are like a part of a key.
func (f *finder) counterparts(part *column, having map[likeness][]*column) []*column {
	list := having[likeness{root: part.root()}]
	for _, name := range f.spellings(part) {
		if more := having[likeness{name: name}]; len(more) > len(list) {
			list = more
		}
	}
	return list
}

// counterpart returns a table's columns that are like those of a key: each by name, or as its only one in the same domain.
func (f *finder) counterpart(to schema.Key, table int) (schema.Key, bool) {
	from := schema.Key{Table: table}
	for _, index := range to.Columns {
		part := f.columns[to.Table][index]
		free := slices.DeleteFunc(slices.Clone(f.columns[table]), func(c *column) bool {
			return c.Type != part.Type || c.Len() == 0 || slices.Contains(from.Columns, c.index) || c.joined && part.joined && c.root() != part.root()
		})
		at := -1
		for _, name := range f.spellings(part) {
			if at < 0 {
				at = slices.IndexFunc(free, func(c *column) bool { return c.name == name })
			}
		}
		if at < 0 {
			free = slices.DeleteFunc(free, func(c *column) bool { return c.root() != part.root() })
			if len(free) != 1 {
				return from, false
			}
			at = 0
		}
		from.Columns = append(from.Columns, free[at].index)
	}
	return from, true
}

// sharePart reports whether two composite keys already join on one of their columns.
func (f *finder) sharePart(a, b schema.Key) bool {
	for i, c := range a.Columns {
		if f.columns[a.Table][c].root() == f.columns[b.Table][b.Columns[i]].root() {
			return true
		}
	}
	return false
}

// shareComposite reports whether two tables have composite keys in one domain.
func (f *finder) shareComposite(a, b int) bool {
	for _, x := range f.composites[a] {
		for _, y := range f.composites[b] {
			if x.Domain == y.Domain {
				return true
			}
		}
	}
	return false
}
