package random

import (
	"slices"

	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/schema"
)

var (
	inequalities = []oracle.Op{oracle.NotEqual, oracle.Less, oracle.LessOrEqual, oracle.Greater, oracle.GreaterOrEqual}
	operators    = append([]oracle.Op{oracle.Equal, oracle.Equal}, inequalities...)
)

// Filter returns a condition that compares one table's columns with constants.
func (d *Drawer) Filter(r Rel) oracle.Cond { return d.logic(r, 2) }

func (d *Drawer) logic(r Rel, depth int) oracle.Cond {
	switch roll := d.Float64(); {
	case depth == 0 || roll < 0.7:
		return d.Predicate(r, d.column(r))
	case roll < 0.85:
		return oracle.Or{d.logic(r, depth-1), d.logic(r, depth-1)}
	case roll < 0.92:
		return oracle.And{d.logic(r, depth-1), d.logic(r, depth-1)}
	default:
		return oracle.Not(d.logic(r, depth-1))
	}
}

// Predicate returns a condition on one column.
func (d *Drawer) Predicate(r Rel, c int) oracle.Cond {
	col, v := r.Col(c), d.constants(r, c, 3)
	var p oracle.Cond
	switch roll := d.Float64(); {
	case r.Table.domains[c].typ == schema.Text && d.chance(0.25):
		p = col.HasPrefix(d.prefix(pick(d.dice, v...).String()))
	case roll < 0.45:
		return oracle.Compare(col, pick(d.dice, operators...), pick(d.dice, v...))
	case roll < 0.55:
		return oracle.Compare(pick(d.dice, v...), pick(d.dice, operators...), col)
	case roll < 0.7:
		p = col.Between(v[0], v[2])
	case roll < 0.85:
		p = col.In(shuffled(d.dice, v)...)
	case roll < 0.87:
		p = col.In(v[1], oracle.Null())
	default:
		p = col.IsNull()
	}
	if d.chance(0.45) {
		return oracle.Not(p)
	}
	return p
}

// Nested returns two filters of which the second keeps no row that the first drops.
func (d *Drawer) Nested(r Rel) (wide, narrow oracle.Cond) {
	c := d.column(r)
	col, v, filter := r.Col(c), d.constants(r, c, 3), d.Filter(r)
	pairs := [][2]oracle.Cond{
		{oracle.And{}, filter},
		{filter, oracle.And{filter, d.Filter(r)}},
		{oracle.Or{filter, d.Filter(r)}, filter},
		{oracle.Compare(col, oracle.GreaterOrEqual, v[0]), oracle.Compare(col, oracle.Greater, v[1])},
		{oracle.Compare(col, oracle.LessOrEqual, v[2]), oracle.Compare(col, oracle.LessOrEqual, v[1])},
		{col.Between(v[0], v[2]), oracle.Compare(col, oracle.Equal, v[1])},
		{col.Between(v[0], v[2]), col.In(v...)},
		{col.In(v...), col.In(v[:2]...)},
		{oracle.Not(col.In(v[:2]...)), oracle.Not(col.In(v...))},
		{oracle.Not(col.IsNull()), oracle.Compare(col, pick(d.dice, operators...), pick(d.dice, v...))},
	}
	if r.Table.domains[c].typ == schema.Text {
		word := pick(d.dice, v...).String()
		pairs = append(pairs, [2]oracle.Cond{col.HasPrefix(d.prefix(word)), col.HasPrefix(word)})
	}
	pair := pick(d.dice, pairs...)
	return pair[0], pair[1]
}

// Contradiction returns a condition that no row of the tree's inner join can meet, whatever the data.
func (d *Drawer) Contradiction(t Tree) oracle.Cond {
	r := d.Rel(t)
	c := d.column(r)
	col, same := r.Col(c), r.Col(c)
	if len(t.Edges) > 0 && d.chance(0.3) {
		e := pick(d.dice, t.Edges...)
		r, c = t.Rels[e.From], e.Link.From.Columns[0]
		col, same = r.Col(c), t.Rels[e.To].Col(e.Link.To.Columns[0])
	}
	v, filter := d.constants(r, c, 3), d.Filter(r)
	return pick(d.dice,
		oracle.And{filter, oracle.Not(filter)},
		oracle.And{oracle.Compare(col, oracle.Less, v[0]), oracle.Compare(same, oracle.GreaterOrEqual, v[1])},
		oracle.And{oracle.Compare(col, oracle.Equal, v[1]), oracle.Compare(same, oracle.NotEqual, v[1])},
		oracle.And{col.In(v[:2]...), oracle.Not(same.In(v...))},
		oracle.And{col.Between(v[0], v[1]), oracle.Compare(same, oracle.Greater, v[2])},
		oracle.And{col.IsNull(), oracle.Compare(same, pick(d.dice, operators...), v[1])},
		oracle.And{oracle.Not(col.In(v[1], oracle.Null()))},
	)
}

func (d *Drawer) column(r Rel) int { return d.IntN(len(r.Table.Columns)) }

// constants returns n values for a column, in order. Most are in some row; the
// rest lie between those or beyond them. None is NULL.
func (d *Drawer) constants(r Rel, c, n int) []oracle.Value {
	values, m := make([]oracle.Value, n), r.Table.domains[c]
	for i := range values {
		if len(r.Table.Rows) > 0 && d.chance(0.7) {
			values[i] = pick(d.dice, r.Table.Rows...)[c]
		}
		if values[i].IsNull() {
			values[i] = m.near(d.between(-1, m.size+1), d.between(-1, 1))
		}
	}
	slices.SortFunc(values, oracle.Order)
	return values
}

func (d *Drawer) prefix(word string) string {
	runes := []rune(word)
	return string(runes[:d.between(min(1, len(runes)), len(runes))])
}
