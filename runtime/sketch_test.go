package runtime_test

import (
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/internal/testing/random"
	"github.com/glue-cardest/glue/runtime"
)

// sketch is a query in parts, from which the SQL of any of its sub-plans can be written.
type sketch struct {
	main     side
	branches []branch
}

// side is an inner join.
type side struct {
	rels       []random.Rel
	equalities [][2]string // of columns, each as alias.name
	conds      []condition
}

type condition struct {
	sql     string
	aliases []string
}

// branch is the right side of an outer, semi or anti join with the main side.
type branch struct {
	side
	kind string      // LEFT JOIN, FULL JOIN, EXISTS or NOT EXISTS
	on   [][2]string // the main side's column first
}

func pairs(equalities oracle.And) (out [][2]string) {
	for _, c := range equalities {
		out = append(out, [2]string(strings.Split(c.SQL(), " = ")))
	}
	return out
}

func (s *side) add(c oracle.Cond, rels ...random.Rel) {
	if c == nil || strings.Contains(c.SQL(), ", NULL)") { // NOT IN with a NULL is false, and so on no table
		return
	}
	s.conds = append(s.conds, condition{sql: c.SQL()})
	for _, r := range rels {
		last := &s.conds[len(s.conds)-1]
		last.aliases = append(last.aliases, r.Alias)
	}
}

// chosen is the aliases of a sub-plan's tables.
type chosen []string

func choose(aliases []string, rels runtime.Rels) (in chosen) {
	for bit, alias := range aliases {
		if rels>>bit&1 != 0 {
			in = append(in, alias)
		}
	}
	return in
}

func (c chosen) has(column string) bool {
	alias, _, _ := strings.Cut(column, ".")
	return slices.Contains(c, alias)
}

// equalTo returns the sub-plan's columns that the side's equalities make equal to a column.
func (s side) equalTo(column string, in chosen) []string {
	class := []string{column}
	for i := 0; i < len(class); i++ {
		for _, pair := range s.equalities {
			if at := slices.Index(pair[:], class[i]); at >= 0 && !slices.Contains(class, pair[1-at]) {
				class = append(class, pair[1-at])
			}
		}
	}
	slices.Sort(class)
	return slices.DeleteFunc(class, func(c string) bool { return !in.has(c) })
}

// within returns a sub-plan's tables of this side, its equalities, and its other conditions.
func (s side) within(in chosen) (from, equalities, conds []string) {
	for _, r := range s.rels {
		if in.has(r.Alias) {
			from = append(from, r.Scan().SQL())
		}
	}
	for _, pair := range s.equalities {
		class := s.equalTo(pair[0], in)
		for i := 1; i < len(class); i++ {
			equalities = append(equalities, class[0]+" = "+class[i])
		}
	}
	for _, c := range s.conds {
		if !slices.ContainsFunc(c.aliases, func(alias string) bool { return !in.has(alias) }) {
			conds = append(conds, c.sql)
		}
	}
	slices.Sort(equalities)
	return from, slices.Compact(equalities), conds
}

func all(conds ...[]string) string {
	return strings.Join(slices.Concat(append(conds, []string{"TRUE"})...), " AND ")
}

// joined returns some tables as one item of FROM.
func joined(from, on []string) string {
	if last := len(from) - 1; last > 0 {
		return "(" + strings.Join(from[:last], " CROSS JOIN ") + " JOIN " + from[last] + " ON " + all(on) + ")"
	}
	if alias := strings.Fields(from[0])[1]; len(on) > 0 {
		return "(SELECT * FROM " + from[0] + " WHERE " + all(on) + ") " + alias
	}
	return from[0]
}

// sql returns the query of a sub-plan, written with its tables alone.
func (s sketch) sql(in chosen) string {
	tables, equalities, where := s.main.within(in)
	var from []string
	if len(tables) > 0 {
		from = []string{joined(tables, equalities)}
	}
	for _, b := range s.branches {
		switch right, inner, conds := b.within(in); {
		case len(right) == 0:
		case len(tables) == 0 && b.kind == fullJoin: // its ON removes no row
			from = append(from, joined(right, inner))
		case len(tables) == 0:
			from, where = append(from, joined(right, inner)), append(where, conds...)
		case strings.HasSuffix(b.kind, "JOIN"):
			from[0] += " " + b.kind + " " + joined(right, inner) + " ON " + all(s.on(b, in), conds)
		default:
			where = append(where, b.kind+" (SELECT 1 FROM "+joined(right, inner)+" WHERE "+all(s.on(b, in), conds)+")")
		}
	}
	return "SELECT * FROM " + strings.Join(from, ", ") + " WHERE " + all(where)
}

func (s sketch) on(b branch, in chosen) (on []string) {
	for _, pair := range b.on {
		if left, right := s.main.equalTo(pair[0], in), b.equalTo(pair[1], in); len(left) > 0 && len(right) > 0 {
			on = append(on, left[0]+" = "+right[0])
		}
	}
	return on
}

const fullJoin = "FULL JOIN"

// cut returns a filtered tree, in which some of the edges out of the main side are joins of the given kinds.
func cut(d *random.Drawer, tree random.Tree, kinds ...string) sketch {
	s := sketch{main: side{rels: tree.Rels[:1:1]}, branches: make([]branch, 0, len(tree.Edges))}
	sides := []*side{&s.main}
	for _, e := range tree.Edges {
		home := sides[e.From]
		if home == &s.main && len(s.branches) < len(kinds) && d.IntN(2) == 0 {
			s.branches = append(s.branches, branch{kind: kinds[len(s.branches)], on: pairs(tree.On(e))})
			home = &s.branches[len(s.branches)-1].side
		} else {
			home.equalities = append(home.equalities, pairs(tree.On(e))...)
		}
		home.rels, sides = append(home.rels, tree.Rels[e.To]), append(sides, home)
	}
	for i, r := range tree.Rels {
		// A WHERE above a FULL join would make it a LEFT join, in sub-plans that lack the filtered table too.
		if d.IntN(2) == 0 && (sides[i] != &s.main || !slices.Contains(kinds, fullJoin)) {
			sides[i].add(d.Filter(r), r)
		}
	}
	return s
}

func (s sketch) aliases() (in chosen) {
	for _, b := range append(s.branches, branch{side: s.main}) {
		for _, r := range b.rels {
			in = append(in, r.Alias)
		}
	}
	return in
}

// isPlannable reports whether a sub-plan has the left side of its joins, or lies within one side.
func (s sketch) isPlannable(in chosen) bool {
	sides := 0
	for _, b := range s.branches {
		from, _, _ := b.within(in)
		sides += min(len(from), 1)
	}
	from, _, _ := s.main.within(in)
	return len(from) > 0 || sides == 1
}
