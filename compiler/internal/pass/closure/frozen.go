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
	return append(out, &fbs.ComparisonT{LeftColumn: uint32(s.Left), Op: byte(s.Op), RightRel: uint32(len(s.Steps)), RightColumn: uint32(s.Right)})
}

// Thaw returns a frozen shape, whose indexes are in range.
func Thaw(g *keys.Graph, frozen *fbs.ShapeT) (*Shape, error) {
	joins, closing := frozen.Comparisons[:len(frozen.Comparisons)-1], frozen.Comparisons[len(frozen.Comparisons)-1]
	s := &Shape{Left: int(closing.LeftColumn), Op: schema.Op(closing.Op), Right: int(closing.RightColumn)}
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
	if len(s.Steps) != len(s.Tables)-1 || closing.LeftRel != 0 || int(closing.RightRel) != len(s.Steps) ||
		g.Tables[s.Tables[0]].Columns[s.Left].Type != g.Tables[s.Tables[len(s.Steps)]].Columns[s.Right].Type {
		return nil, errors.New("a shape is no chain of joins")
	}
	return s, nil
}
