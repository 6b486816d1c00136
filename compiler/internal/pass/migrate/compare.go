package migrate

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/schema"
)

// compare says how a table was altered.
func (t *translation) compare(old, table int, redeclared bool) {
	was, now := t.old.Relations[old], &t.graph.Schema.Tables[table]
	var changes []string
	for i, c := range t.Columns[old] {
		switch name := was.Columns[i].Name; {
		case c < 0:
			changes = append(changes, fmt.Sprintf("column %s is gone", name))
		case now.Columns[c].Type != schema.Type(was.Columns[i].Kind):
			changes = append(changes, fmt.Sprintf("column %s is now %s", name, now.Columns[c].Type))
		case t.valid[old][i] < 0:
			changes = append(changes, fmt.Sprintf("column %s is now excluded", name))
		}
	}
	for c, column := range now.Columns {
		if !slices.Contains(t.Columns[old], c) {
			changes = append(changes, fmt.Sprintf("column %s is new", column.Name))
		}
	}
	switch {
	case len(changes) > 0:
	case !slices.IsSorted(t.Columns[old]):
		changes = append(changes, "its columns are in another order")
	case !t.hasSameLinks(old, table) || redeclared && !t.hasSameUnique(old, table):
		changes = append(changes, "its keys are not the same")
	case !slices.EqualFunc(was.Omitted, now.Omitted, strings.EqualFold):
		changes = append(changes, "its columns that are not modelled are not the same")
	}
	t.Altered[table] = strings.Join(changes, ", ")
}

// hasSameLinks reports whether a table has its links in the same order, and each first joins what it did.
func (t *translation) hasSameLinks(old, table int) bool {
	var was []int
	for i, l := range t.old.Links {
		if int(l.Relation) != old {
			continue
		}
		first := t.links[slices.IndexFunc(t.old.Links, func(other *fbs.LinkT) bool { return other.Domain == l.Domain })]
		if first >= 0 && t.links[i] >= 0 && t.graph.Links[first].Domain != t.graph.Links[t.links[i]].Domain {
			return false
		}
		was = append(was, t.links[i])
	}
	return slices.EqualFunc(was, t.graph.LinksOf[table], func(i int, l *keys.Link) bool { return i == l.Index })
}

// hasSameUnique compares the unique keys of a table whose columns are the same. A model lists
// the declared ones that have no NULLs and the identity links.
func (t *translation) hasSameUnique(old, table int) bool {
	was, listed, expected := t.old.Relations[old], map[string]bool{}, map[string]bool{}
	name := func(columns []int) string { return fmt.Sprint(slices.Sorted(slices.Values(columns))) }
	for _, key := range was.Unique {
		listed[name(KeyOf(0, key.Columns).Columns)] = true
	}
	for _, key := range t.graph.Schema.Tables[table].Unique {
		if !slices.ContainsFunc(key, func(c int) bool { return was.Columns[c].Nulls > 0 }) {
			expected[name(key)] = true
		}
	}
	for _, l := range t.graph.LinksOf[table] {
		if t.Links[l.Index].Identity {
			expected[name(l.Columns)] = true
		}
	}
	return maps.Equal(listed, expected)
}
