package discover

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/glue-cardest/glue/compiler/internal/read/naming"
	"github.com/glue-cardest/glue/schema"
)

const (
	// Without a telling name, a few values prove little: small integers are in every serial key.
	minTexts, minIntegers = 3, 20
	// textProbes is how many of a column's values are looked for in all keys.
	textProbes = 8
	// maxChance is the overlap by chance up to which an overlap of nearlyAll is evidence.
	maxChance = 0.6
)

// candidate is a key that a column may refer to.
type candidate struct {
	key *column
	clarity
	matched, spread float64
}

func (f *finder) weigh(c, key *column, name clarity) (candidate, bool) {
	if c.Type != key.Type || c.root() == key.root() || f.joinAsParts(c, key) || c.mirrors(key) {
		return candidate{}, false
	}
	return candidate{key, name, f.matched(c.key(), key.key()), c.spread(key)}, true
}

// joinAsParts reports whether two columns are the same part of composite keys that join.
func (f *finder) joinAsParts(a, b *column) bool {
	for _, x := range f.composites[a.table] {
		for _, y := range f.composites[b.table] {
			if at := slices.Index(x.Columns, a.index); x.Domain == y.Domain && at >= 0 && y.Columns[at] == b.index {
				return true
			}
		}
	}
	return false
}

// takeBest joins a column to the key that has most of its rows, then the clearest name, and then the best fit.
func (f *finder) takeBest(c *column, candidates []candidate, why Reason) {
	if len(candidates) == 0 {
		return
	}
	best := slices.MaxFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(min(a.matched, most), min(b.matched, most)), cmp.Compare(a.clarity, b.clarity),
			cmp.Compare(a.matched*a.spread, b.matched*b.spread), cmp.Compare(a.key.Len(), b.key.Len()))
	})
	f.take(Join{[2]schema.Key{best.key.key(), c.key()}, why, best.matched})
}

// isOwnKey reports whether a column is named as its table's key, and so refers to no other.
func (f *finder) isOwnKey(c *column) bool { return c.isKey && f.names[c.table].Identifies(c.index) }

// byName joins the columns whose names point at a key. An exact name is believed even if few rows match.
func (f *finder) byName() {
	// Keys go first, since one that others refer to keeps its domain.
	others := slices.DeleteFunc(slices.Clone(f.all), func(c *column) bool { return c.isKey })
	for _, c := range append(slices.DeleteFunc(slices.Clone(f.all), func(c *column) bool { return !c.isKey }), others...) {
		if c.joined && c.root().keys > 0 || c.isTyped || f.isOwnKey(c) {
			continue
		}
		var candidates []candidate
		for _, m := range f.lexicon.lookUp(f.db.Schema.Tables[c.table].Namespace, c.name) {
			k, ok := f.weigh(c, m.key, m.clarity)
			switch {
			case !ok:
			case c.joined: // its whole domain would follow
				ok = m.clarity == exact && k.matched >= nearlyAll
			case m.clarity == exact:
				ok = k.matched > 0
			case m.clarity == ending && naming.HoldsKey(c.name) || c.Type != schema.Integer:
				ok = k.matched >= most
			default: // it may be a count, or a measure
				ok = k.matched >= most && k.spread >= most && len(c.Codes) >= minIntegers
			}
			if ok {
				candidates = append(candidates, k)
			}
		}
		f.takeBest(c, candidates, named)
	}
}

// byValues joins the texts, of any name, that a key nearly always has. Each key is read once, for a few values of every column.
func (f *finder) byValues() {
	seekers, holders := map[string][]*column{}, map[string][]*column{}
	for _, c := range f.all {
		if c.Type == schema.Text && !c.joined && !c.isTyped && !f.isOwnKey(c) && c.Len() >= minTexts && !naming.IsCommon(c.name) {
			for _, text := range c.probes() {
				seekers[text] = append(seekers[text], c)
			}
		}
	}
	for _, key := range f.all {
		for i := 0; key.isKey && key.Type == schema.Text && i < key.Len(); i++ {
			if seekers[string(key.Text(i))] != nil && len(holders[string(key.Text(i))]) <= maxRivals {
				holders[string(key.Text(i))] = append(holders[string(key.Text(i))], key)
			}
		}
	}
	for _, c := range f.all {
		if c.Type != schema.Text || c.joined {
			continue
		}
		var tried []*column
		var candidates []candidate
		for _, text := range c.probes() {
			for _, key := range holders[text] {
				if len(tried) == maxRivals || len(holders[text]) > maxRivals || slices.Contains(tried, key) || !slices.Contains(seekers[text], c) {
					continue
				}
				tried = append(tried, key)
				k, ok := f.weigh(c, key, bare)
				if ok && k.matched >= nearlyAll && c.overlap(key) >= most && key.Len() >= minIntegers {
					candidates = append(candidates, k)
				}
			}
		}
		f.takeBest(c, candidates, contained)
	}
}

// probes returns a few of a column's texts, without the letters and small numbers that any code may be.
func (c *column) probes() (texts []string) {
	const longestCode = 64
	for i, n := 0, min(c.Len(), textProbes); i < n; i++ {
		text := c.Text(i * c.Len() / n)
		if len(text) < 2 || len(text) > longestCode {
			continue
		}
		if _, err := strconv.ParseInt(string(text), 10, 24); err != nil {
			texts = append(texts, string(text))
		}
	}
	return texts
}

// byRange joins the integers whose names do not say to what they refer. Any serial key that is long enough
// has their values. So either the key must have gaps that they avoid, or the name must be that of a role
// and one key alone must end about where they do.
func (f *finder) byRange() {
	serials := slices.DeleteFunc(slices.Clone(f.all), func(c *column) bool { return c.Type != schema.Integer || !c.isKey || !c.isPrimary || c.refers() })
	slices.SortStableFunc(serials, func(a, b *column) int { return cmp.Compare(a.greatest(), b.greatest()) })
	persons := slices.DeleteFunc(slices.Clone(serials), func(c *column) bool { return !holdsPeople(f.names[c.table]) })
	for _, c := range f.all {
		isRole, isPersonal := roleOf(c.name)
		if c.Type != schema.Integer || c.joined || c.isKey || c.isTyped || c.Len() < minIntegers || !isRole && !naming.HoldsKey(c.name) {
			continue
		}
		if isPersonal {
			f.takeBest(c, f.fitting(c, persons, true), ranged)
		} else if own := slices.IndexFunc(f.columns[c.table], f.isOwnKey); own >= 0 && c.name == "parentid" {
			f.takeBest(c, f.fitting(c, f.columns[c.table][own:own+1], true), ranged)
		}
		if !c.joined {
			f.takeBest(c, f.fitting(c, serials, isRole), ranged)
		}
	}
}

// fitting returns the keys, of some that are in the order of their ends, for which a column's range is evidence.
func (f *finder) fitting(c *column, serials []*column, isRole bool) []candidate {
	if len(serials) == 0 || serials[0].Type != schema.Integer {
		return nil
	}
	high := c.Keys[int(nearlyAll*float64(c.Len()))] // the rest may dangle
	from, _ := slices.BinarySearchFunc(serials, high, func(key *column, v uint64) int { return cmp.Compare(key.greatest(), v) })
	var gapped, dense []candidate
	for _, key := range serials[from:min(from+maxRivals, len(serials))] {
		k, ok := f.weigh(c, key, bare)
		switch {
		case !ok || k.matched < nearlyAll || c.overlap(key) < nearlyAll:
		case c.chance(key) <= maxChance && k.spread >= most:
			gapped = append(gapped, k)
		case k.spread >= most:
			dense = append(dense, k)
		}
	}
	if len(gapped) > 0 || !isRole {
		return gapped
	}
	if len(dense) > 1 {
		dense = slices.DeleteFunc(dense, func(k candidate) bool { return k.spread < nearlyAll })
	}
	if len(dense) > 1 {
		return nil
	}
	return dense
}
