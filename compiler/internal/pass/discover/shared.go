package discover

import (
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/compiler/internal/read/naming"
	"github.com/glue-cardest/glue/schema"
)

const (
	// minShared is the values that a column needs to be more than a category, unless its name or an index marks a key.
	minShared = 100
	// minOverlap is the share of such a column's values that the other must have.
	minOverlap = 0.02
	// surprise is how many times more or less than by chance integers must overlap to be keys, and not measures.
	surprise = 2.5
)

// bySharedName joins the columns of one name that refer to no key, each to the one with most values.
func (f *finder) bySharedName() {
	type group struct {
		name string
		schema.Type
	}
	centres := map[group]*column{}
	members := slices.DeleteFunc(slices.Clone(f.all), func(c *column) bool {
		return c.Type == schema.Date || c.isTyped || c.Len() < minIntegers || naming.IsCommon(c.name) || isDescriptive(c.name)
	})
	scopes := map[group]bool{}
	for _, c := range members {
		g := group{c.name, c.Type}
		scopes[g] = scopes[g] || f.isScope(c)
		if old := centres[g]; old == nil || c.joined && !old.joined || c.joined == old.joined && c.Len() > old.Len() {
			centres[g] = c
		}
	}
	for _, c := range members {
		centre := centres[group{c.name, c.Type}]
		if c.table != centre.table && !c.joined && !scopes[group{c.name, c.Type}] && areOneKey(c, centre) {
			f.take(Join{[2]schema.Key{centre.key(), c.key()}, shared, f.matched(c.key(), centre.key())})
		}
	}
}

// isScope reports whether a column, like a tenant or a year, is a part of a composite key that has too few values to join on alone.
func (f *finder) isScope(c *column) bool {
	return c.Len() < len(c.Codes)/minIntegers &&
		slices.ContainsFunc(f.composites[c.table], func(d keys.Declared) bool { return slices.Contains(d.Columns, c.index) })
}

// areOneKey reports whether two columns of one name hold keys of one kind, however seldom they meet.
func areOneKey(a, b *column) bool {
	overlap := a.overlap(b)
	switch {
	case naming.HoldsKey(a.name) || a.indexed && b.indexed:
		return overlap > 0 || a.Type == schema.Integer && a.chance(b) > 0
	case min(a.Len(), b.Len()) < minShared:
		return false
	case a.Type == schema.Text || a.indexed || b.indexed:
		return overlap >= minOverlap
	}
	// Measures thin out towards their ends, so only ranges that are about the same say what chance is.
	chance := a.chance(b)
	return min(a.spread(b), b.spread(a)) >= nearlyAll && a.isEven() && b.isEven() &&
		(chance > minOverlap && overlap*surprise < chance || overlap >= most && overlap > surprise*chance)
}

// isEven reports whether a column's middle value is near the middle of its range.
func (c *column) isEven() bool {
	place := float64(c.Keys[c.Len()/2]-c.least()) / float64(c.greatest()-c.least())
	return place > 0.25 && place < 0.75
}
