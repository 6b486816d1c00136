package catalog

import (
	"errors"
	"math"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/schema"
)

// Shape is a measured cycle or inequality join.
type Shape struct {
	Tables     []*Table
	Factors    [][]float32 // for each table, by region
	Scale      float64
	Equalities []schema.Comparison // a spanning tree
	Closing    schema.Comparison
	// IsShare is set on an inequality within a row, or between a row and its parent, whose factors
	// are the share of the rows with both values that meet it. Another's correct the slices' share.
	IsShare bool

	found bool // no workload named it
	part
	frozen *fbs.ShapeT
}

func (s *Shape) String() string { return "a measured shape" }

func (s *Shape) decode() error {
	for _, r := range s.frozen.Relations {
		factors := kernel.Make(len(r.Factors))
		for i, b := range r.Factors {
			factors[i] = coding.DecodeFactor(b)
		}
		s.Factors = append(s.Factors, factors)
	}
	return nil
}

func (s *Shape) arrays(c *inplace.Codec) { inplace.Arrays(c, &s.Factors, len(s.Tables)) }

func (s *Shape) holds() bool {
	return slices.EqualFunc(s.Factors, s.Tables, func(v []float32, t *Table) bool { return kernel.IsVector(v, len(t.Counts), coding.MaxFactor) })
}

func (c *Catalog) addShapes(m *fbs.ModelT) error {
	for _, f := range m.Shapes {
		if len(f.Relations) > coding.MaxShapeTables || len(f.Comparisons) == 0 || !(f.Scale >= 0) || math.IsInf(f.Scale, 0) {
			return errors.New("a shape is malformed")
		}
		s := &Shape{Scale: f.Scale, frozen: f}
		for _, r := range f.Relations {
			if uint64(r.Relation) >= uint64(len(c.Tables)) || len(r.Factors) != len(c.Tables[r.Relation].Counts) {
				return errIndex
			}
			s.Tables = append(s.Tables, c.Tables[r.Relation])
		}
		for _, x := range f.Comparisons {
			if !s.has(x.LeftRel, x.LeftColumn) || !s.has(x.RightRel, x.RightColumn) || schema.Op(x.Op) > schema.GreaterOrEqual {
				return errIndex
			}
			s.Equalities = append(s.Equalities, schema.Comparison{
				Left:  schema.Ref{Rel: int(x.LeftRel), Column: int(x.LeftColumn)},
				Op:    schema.Op(x.Op),
				Right: schema.Ref{Rel: int(x.RightRel), Column: int(x.RightColumn)},
			})
		}
		last := len(s.Equalities) - 1
		s.Equalities, s.Closing = s.Equalities[:last], s.Equalities[last]
		if x := s.Closing; x.Left.Rel > x.Right.Rel {
			s.Closing, s.found = schema.Comparison{Left: x.Right, Op: x.Op.Flip(), Right: x.Left}, true
		}
		s.IsShare = s.Closing.Op != schema.Equal && (len(s.Tables) == 1 || len(s.Tables) == 2 && s.found)
		c.addPart(&s.part, s)
		c.Shapes = append(c.Shapes, s)
	}
	slices.SortStableFunc(c.Shapes, func(a, b *Shape) int { return a.turn() - b.turn() })
	return nil
}

// turn orders the shapes that a query tries. A workload's largest describes most of it. Of those
// that were found the smallest come first, since a cycle with a chord is best taken as two.
func (s *Shape) turn() int {
	if s.found {
		return len(s.Tables)
	}
	return -len(s.Tables)
}

func (s *Shape) has(rel, column uint32) bool {
	return uint64(rel) < uint64(len(s.Tables)) && uint64(column) < uint64(len(s.Tables[rel].Columns))
}
