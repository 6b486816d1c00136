package keys

import (
	"slices"

	"github.com/glue-cardest/glue/schema"
)

// Join is an equi-join of two of a shape's tables.
type Join struct {
	Rels [2]int
	Keys [2]schema.Key
}

// Classes is a partition of a shape's columns. The zero value has each by itself.
type Classes map[schema.Ref]schema.Ref

// Find returns the column that stands for r's class.
func (c Classes) Find(r schema.Ref) schema.Ref {
	for {
		next, ok := c[r]
		if !ok {
			return r
		}
		r = next
	}
}

// Unite merges the classes of two columns.
func (c Classes) Unite(a, b schema.Ref) {
	a, b = c.Find(a), c.Find(b)
	if a != b {
		c[a] = b
	}
}

// IsEquiJoin reports whether a comparison is an equality of two columns of one type.
func IsEquiJoin(s *schema.Schema, shape schema.Shape, c schema.Comparison) bool {
	left, right := s.Tables[shape.Tables[c.Left.Rel]].Columns[c.Left.Column], s.Tables[shape.Tables[c.Right.Rel]].Columns[c.Right.Column]
	return c.Op == schema.Equal && left.Type == right.Type
}

// Joins returns a shape's equi-joins. All equalities between two tables, the
// implied ones too, are one composite key. A pair that is only implied counts if
// no third table holds all its columns, since only then would it close a cycle.
func Joins(s *schema.Schema, shape schema.Shape) []Join {
	classes, stated := Classes{}, map[[2]int]bool{}
	var equalities []schema.Comparison
	columns := make([][]schema.Ref, len(shape.Tables))
	for _, c := range shape.Comparisons {
		if !IsEquiJoin(s, shape, c) {
			continue
		}
		classes.Unite(c.Left, c.Right)
		stated[[2]int{min(c.Left.Rel, c.Right.Rel), max(c.Left.Rel, c.Right.Rel)}] = true
		equalities = append(equalities, c)
		columns[c.Left.Rel], columns[c.Right.Rel] = append(columns[c.Left.Rel], c.Left), append(columns[c.Right.Rel], c.Right)
	}
	in := func(rel int, class schema.Ref) int {
		return slices.IndexFunc(columns[rel], func(r schema.Ref) bool { return classes.Find(r) == class })
	}
	var joins []Join
	for a := range shape.Tables {
		for b := a + 1; b < len(shape.Tables); b++ {
			j := Join{Rels: [2]int{a, b}, Keys: [2]schema.Key{{Table: shape.Tables[a]}, {Table: shape.Tables[b]}}}
			var shared []schema.Ref
			for _, pair := range candidates(equalities, columns[a], columns[b]) {
				if class := classes.Find(pair[0]); class == classes.Find(pair[1]) && !slices.Contains(shared, class) {
					shared = append(shared, class)
					j.Keys[0].Columns, j.Keys[1].Columns = append(j.Keys[0].Columns, pair[0].Column), append(j.Keys[1].Columns, pair[1].Column)
				}
			}
			held := false
			for third := range shape.Tables {
				held = held || third != a && third != b && !slices.ContainsFunc(shared, func(c schema.Ref) bool { return in(third, c) < 0 })
			}
			if stated[j.Rels] || len(shared) > 1 && !held {
				joins = append(joins, j)
			}
		}
	}
	return joins
}

// candidates pairs the columns of two tables, the stated equalities first.
func candidates(equalities []schema.Comparison, as, bs []schema.Ref) (pairs [][2]schema.Ref) {
	for _, c := range equalities {
		if slices.Contains(as, c.Left) && slices.Contains(bs, c.Right) {
			pairs = append(pairs, [2]schema.Ref{c.Left, c.Right})
		} else if slices.Contains(as, c.Right) && slices.Contains(bs, c.Left) {
			pairs = append(pairs, [2]schema.Ref{c.Right, c.Left})
		}
	}
	for _, a := range as {
		for _, b := range bs {
			pairs = append(pairs, [2]schema.Ref{a, b})
		}
	}
	return pairs
}
