package drift_test

import (
	"fmt"
	"slices"
	"strings"
)

// use is a table in a query.
type use struct {
	*table
	alias string
}

// query is a statement that is being drawn.
type query struct {
	from   string
	where  []string
	inner  []use // those that more may be joined to
	tables []*table
	joined []*column // foreign keys
	// many is set once it has a many-to-many join. A second would take too long to count.
	many bool
}

// query draws a statement on 1 to 4 tables, with at most 3 filters and those of its outer, semi and anti joins.
func (a *application) query() (sql string, tables []*table) {
	first := use{pick(a, a.tables...), "a"}
	q := &query{from: first.name + " a", inner: []use{first}, tables: []*table{first.table}}
	for range pick(a, 0, 1, 1, 2, 2, 3) {
		a.join(q)
	}
	// Half of the queries take their constants for a table from one row, as a user who knows the data would.
	rows, coherent, filtered := map[string]row{}, a.chance(0.5), map[string]bool{}
	for range pick(a, 1, 1, 1, 2, 2, 3) {
		u := pick(a, q.inner...)
		if rows[u.alias] == nil || !coherent {
			rows[u.alias] = a.example(u.table)
		}
		name, filter := a.filter(u, rows[u.alias])
		if !filtered[name] {
			filtered[name], q.where = true, append(q.where, filter)
		}
	}
	return "SELECT * FROM " + q.from + " WHERE " + strings.Join(q.where, " AND "), q.tables
}

// link is a way to join one more table.
type link struct {
	to   *table
	key  *column
	on   string
	many bool
}

func (a *application) links(q *query, alias string) (links []link) {
	for _, u := range q.inner {
		isParent := slices.ContainsFunc(q.joined, func(c *column) bool { return c.parent == u.table })
		for _, child := range a.children(u.table) {
			links = append(links, link{child.table, child.key, fmt.Sprintf("%s.%s = %s.id", alias, child.key.name, u.alias), isParent})
		}
		for _, key := range u.keys() {
			links = append(links, link{key.parent, key, fmt.Sprintf("%s.id = %s.%s", alias, u.alias, key.name), false})
			for _, sibling := range a.children(key.parent) {
				if sibling.table != u.table {
					links = append(links, link{sibling.table, sibling.key, fmt.Sprintf("%s.%s = %s.%s", alias, sibling.key.name, u.alias, key.name), true})
				}
			}
		}
	}
	return slices.DeleteFunc(links, func(l link) bool { return slices.Contains(q.tables, l.to) || l.many && q.many })
}

func (a *application) join(q *query) {
	alias := string(rune('a' + len(q.tables)))
	links := a.links(q, alias)
	if len(links) == 0 {
		return
	}
	l, kind := pick(a, links...), pick(a, "JOIN", "JOIN", "JOIN", "JOIN", "JOIN", "JOIN", "JOIN", "LEFT JOIN", "EXISTS", "NOT EXISTS")
	u := use{l.to, alias}
	q.tables, q.joined, q.many = append(q.tables, l.to), append(q.joined, l.key), q.many || l.many
	if kind == "JOIN" {
		q.inner = append(q.inner, u)
	} else if a.chance(0.5) {
		_, filter := a.filter(u, a.example(l.to))
		l.on += " AND " + filter
	}
	if strings.HasSuffix(kind, "JOIN") {
		q.from += fmt.Sprintf(" %s %s %s ON %s", kind, u.name, alias, l.on)
	} else {
		q.where = append(q.where, fmt.Sprintf("%s (SELECT FROM %s %s WHERE %s)", kind, u.name, alias, l.on))
	}
}

// example returns a row of today, or less often one from the time of the build.
func (a *application) example(t *table) row {
	if len(t.now) == 0 || a.chance(0.3) {
		return pick(a, t.then...)
	}
	return pick(a, t.now...)
}

// filter returns a condition on one column, which the example mostly meets.
func (a *application) filter(u use, example row) (name, sql string) {
	id, at := u.alias+".id", u.alias+".at"
	c := pick(a, u.attributes()...)
	switch n := a.IntN(100); {
	case n < 15: // recent rows
		since := fmt.Sprint(u.last - int(a.between(0.005, 0.2)*float64(u.built)))
		return at, pick(a, id+" > "+since, at+" > "+u.timeOf(since), at+" > "+u.timeOf(since))
	case n < 25:
		from, days := "timestamp '"+*example["at"]+"'", int(a.between(3, 200))
		return at, pick(a, at+" <= "+from, at+" >= "+from, fmt.Sprintf("%s BETWEEN %s AND %[2]s + interval '%d days'", at, from, days))
	case n < 30:
		return at, id + " = " + *example["id"]
	case n < 40 && len(u.keys()) > 0:
		c = pick(a, u.keys()...)
	}
	name = u.alias + "." + c.name
	if example[c.name] == nil {
		return name, name + pick(a, " IS NULL", " IS NULL", " IS NOT NULL")
	}
	list := []string{"'" + *example[c.name] + "'"}
	if c.kind == number && a.chance(0.8) {
		return name, name + pick(a, " <= "+list[0], " >= "+list[0], fmt.Sprintf(" BETWEEN %s AND %s + %d", list[0], *example[c.name], 1+c.values/10))
	}
	for range pick(a, 0, 0, 0, 3) {
		other := a.example(u.table)[c.name]
		if other != nil && !slices.Contains(list, "'"+*other+"'") {
			list = append(list, "'"+*other+"'")
		}
	}
	if len(list) == 1 {
		return name, name + " = " + list[0]
	}
	return name, name + " IN (" + strings.Join(list, ", ") + ")"
}
