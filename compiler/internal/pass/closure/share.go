package closure

import (
	"iter"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/schema"
)

// sharedRows bounds the rows that a share is counted on; the first are a uniform sample.
const sharedRows = 1 << 18

// isShare reports whether a shape's factors are the share of the tuples that meet an
// inequality, and not a correction to the share that the runtime finds by slices.
func (s *Shape) isShare() bool { return s.Op != schema.Equal && (len(s.Steps) == 0 || s.found) }

// partners yields the first rows of a shape's first table, each with its parent, or with itself if there is no join.
func (s *Shape) partners(g *keys.Graph) iter.Seq2[uint32, uint32] {
	var parents []uint32 // by key, from 1
	if len(s.Steps) > 0 {
		parents = make([]uint32, len(s.Steps[0].B.Fanout))
		for row, key := range s.Steps[0].B.KeyOf {
			parents[key] = uint32(row + 1)
		}
		parents[0] = 0
	}
	return func(yield func(uint32, uint32) bool) {
		for row := range uint32(min(g.Tables[s.Tables[0]].Rows, sharedRows)) {
			partner := row + 1
			if parents != nil {
				partner = parents[s.Steps[0].A.KeyOf[row]]
			}
			if partner != 0 && !yield(row, partner-1) {
				return
			}
		}
	}
}

// orders says, by operator, whether it is true of a lesser, an equal and a greater left value.
var orders = [...][3]float64{
	schema.NotEqual: {1, 0, 1}, schema.Less: {1, 0, 0}, schema.LessOrEqual: {1, 1, 0}, schema.Greater: {0, 0, 1}, schema.GreaterOrEqual: {0, 1, 1},
}

// measureShare returns the frozen form of a share. Among the rows that have both values, the first
// table's factors times the scale are each region's share, and the parent's correct that for its regions.
func (s *Shape) measureShare(l *count.Layout) *fbs.ShapeT {
	first, last := s.Tables[0], s.Tables[len(s.Steps)]
	left, right := l.Tables[first].Columns[s.Left], l.Tables[last].Columns[s.Right]
	child, parent := l.Rows[first], l.Rows[last]
	rows, met, metByParent := make([]float64, len(child.Sizes)), make([]float64, len(child.Sizes)), make([]float64, len(parent.Sizes))
	var regions [][2]uint16
	for row, partner := range s.partners(l.Graph) {
		if x, y := left.Codes[row], right.Codes[partner]; x != 0 && y != 0 {
			meets := orders[s.Op][1+left.Compare(int(x-1), &right.Dictionary, int(y-1))]
			rows[child.Of[row]]++
			met[child.Of[row]] += meets
			if len(s.Steps) > 0 {
				metByParent[parent.Of[partner]] += meets
				regions = append(regions, [2]uint16{child.Of[row], parent.Of[partner]})
			}
		}
	}
	prior := 0.0 // a sample that has no such row shows that they are few, not that there are none
	if l.Tables[first].Rows > sharedRows {
		prior = 0.5
	}
	share := (sum(met) + prior) / max(1, sum(rows)+prior)
	expected := make([]float64, len(rows))
	for r := range rows {
		expected[r] = share * rows[r]
	}
	factors, counted := ratios(met, expected, prior*share), 0.0
	for r, code := range factors {
		counted += rows[r] * float64(coding.DecodeFactor(code))
	}
	out := &fbs.ShapeT{Comparisons: s.comparisons(), Relations: []*fbs.ShapeRelationT{{Relation: uint32(first), Factors: factors}}}
	if counted > 0 {
		out.Scale = share * sum(rows) / counted
	}
	if len(s.Steps) > 0 {
		expected = make([]float64, len(parent.Sizes))
		for _, r := range regions {
			expected[r[1]] += out.Scale * float64(coding.DecodeFactor(factors[r[0]]))
		}
		out.Relations = append(out.Relations, &fbs.ShapeRelationT{Relation: uint32(last), Factors: ratios(metByParent, expected, prior)})
	}
	return out
}

// ratios returns the codes of counts over those expected, with a prior count added to both. Where none is expected it is 1.
func ratios(counts, expected []float64, prior float64) []byte {
	codes := make([]byte, len(counts))
	for r := range codes {
		codes[r] = coding.EncodeFactor(1)
		if expected[r] > 0 {
			codes[r] = coding.EncodeFactor((counts[r] + prior) / (expected[r] + prior))
		}
	}
	return codes
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
