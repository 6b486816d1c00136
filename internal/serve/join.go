package serve

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
)

// join is a request's join, less its unknown tables, with the ON found so far.
type join struct {
	algebra.Join
	on []runtime.Cond
}

func (s *session) beginJoins(joins []algebra.Join) {
	s.joins = s.joins[:0]
	for _, j := range joins {
		j.Left, j.Right = j.Left&s.known, j.Right&s.known
		s.joins = append(s.joins, join{Join: j})
	}
}

func (s *session) addToJoin(index int, cond runtime.Cond) {
	s.joins[index].on = append(s.joins[index].on, cond)
}

func (s *session) endJoins() {
	for _, j := range s.joins {
		if j.Spans(s.known) {
			s.query.Join(runtime.JoinKind(j.Kind), s.relsOf(j.Left), s.relsOf(j.Right), s.query.And(j.on...))
		}
	}
}

// place applies a condition as soon as some tables are joined: after each outer
// join among them, or in the ON of a semi join, whose right side is gone after it.
func (s *session) place(tables algebra.Rels, cond runtime.Cond) {
	scope := tables
	for _, j := range s.joins {
		if j.Spans(tables) {
			scope |= j.All()
		}
	}
	for i, j := range s.joins {
		if j.Kind == algebra.Semi && j.All() == scope && j.Spans(tables) {
			s.addToJoin(i, cond)
			return
		}
	}
	s.query.WhereWithin(s.relsOf(scope), cond)
}

// member is a known column of a class.
type member struct {
	protocol.Column
	semi  algebra.Join // the innermost semi join that has it on its right, if any
	depth int          // the number of such joins
}

// addClass makes each column of a class equal to one other that it can see.
func (s *session) addClass(class []protocol.Column) {
	var all, loose algebra.Rels
	members := make([]member, 0, len(class))
	for _, c := range class {
		all |= c.Set()
		if _, _, ok := s.col(c); ok {
			members = append(members, s.locate(c))
		} else {
			loose |= c.Set()
		}
	}
	slices.SortStableFunc(members, func(a, b member) int { return a.depth - b.depth })
	for i := 1; i < len(members); i++ {
		tied := s.equate(members[i], members[:i])
		if !tied {
			loose |= members[i].Set()
		}
	}
	for table := range s.apart {
		if loose.Has(table) {
			s.apart[table] |= all &^ (1 << table)
		}
	}
}

func (s *session) locate(c protocol.Column) member {
	m := member{Column: c}
	for _, j := range s.joins {
		if j.Kind == algebra.Semi && j.Right.Has(c.Table) {
			m.depth++
			if m.depth == 1 || j.Right.Within(m.semi.Right) {
				m.semi = j.Join
			}
		}
	}
	return m
}

// equate ties m to an earlier member in the same subquery, or else in the one around it.
func (s *session) equate(m member, earlier []member) bool {
	i := slices.IndexFunc(earlier, func(e member) bool { return e.semi == m.semi })
	if i < 0 {
		i = slices.IndexFunc(earlier, func(e member) bool { return e.depth == m.depth-1 && m.semi.Left.Has(e.Table) })
	}
	if i < 0 {
		return false
	}
	cond, ok := s.compareColumns(earlier[i].Column, runtime.Equal, m.Column)
	if ok {
		s.place(earlier[i].Set()|m.Set(), cond)
	}
	return ok
}
