package closure

import (
	"errors"

	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/schema"
)

func (s *Shape) comparisons() (out []*fbs.ComparisonT) {
	for at, e := range s.Steps {
		for i, column := range e.A.Columns {
			out = append(out, &fbs.ComparisonT{
				LeftRel: uint32(at), LeftColumn: uint32(column), RightRel: uint32(at + 1), RightColumn: uint32(e.B.Columns[i]),
			})
		}
	}
	closing := &fbs.ComparisonT{LeftColumn: uint32(s.Left), Op: byte(s.Op), RightRel: uint32(len(s.Steps)), RightColumn: uint32(s.Right)}
	if s.found {
		closing = flipped(closing)
	}
	return append(out, closing)
}

// flipped returns a comparison with its sides swapped. A found shape closes so, from its last table to its first.
func flipped(c *fbs.ComparisonT) *fbs.ComparisonT {
	return &fbs.ComparisonT{LeftRel: c.RightRel, LeftColumn: c.RightColumn, Op: byte(schema.Op(c.Op).Flip()), RightRel: c.LeftRel, RightColumn: c.LeftColumn}
}

// Thaw returns a frozen shape, whose indexes are in range.
func Thaw(g *keys.Graph, frozen *fbs.ShapeT) (*Shape, error) {
	joins, closing := frozen.Comparisons[:len(frozen.Comparisons)-1], frozen.Comparisons[len(frozen.Comparisons)-1]
	found := closing.LeftRel > closing.RightRel
	if found {
		closing = flipped(closing)
	}
	s := &Shape{Left: int(closing.LeftColumn), Op: schema.Op(closing.Op), Right: int(closing.RightColumn), found: found}
	for _, r := range frozen.Relations {
		s.Tables = append(s.Tables, int(r.Relation))
	}
	for at := range len(s.Tables) - 1 {
		a, b := schema.Key{Table: s.Tables[at]}, schema.Key{Table: s.Tables[at+1]}
		for _, c := range joins {
			if int(c.LeftRel) == at && int(c.RightRel) == at+1 {
				a.Columns, b.Columns = append(a.Columns, int(c.LeftColumn)), append(b.Columns, int(c.RightColumn))
			}
		}
		if e, ok := g.EdgeOf(a, b); ok {
			s.Steps = append(s.Steps, e)
		}
	}
	if len(s.Steps) != len(s.Tables)-1 || closing.LeftRel != 0 || int(closing.RightRel) != len(s.Steps) || s.isShare() && len(s.Steps) > 1 ||
		g.Tables[s.Tables[0]].Columns[s.Left].Type != g.Tables[s.Tables[len(s.Steps)]].Columns[s.Right].Type {
		return nil, errors.New("a shape is no chain of joins")
	}
	return s, nil
}
