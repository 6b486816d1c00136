package divide

import (
	"math"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/split"
)

// Freeze returns the division's frozen form, given its unit's visible columns.
// A bound on one of those is kept as a value, since codes change with the data.
func (t *Tree) Freeze(columns []*dataset.Column) *fbs.DivisionT {
	out := &fbs.DivisionT{Features: t.Features, Threshold: float32(t.Threshold)}
	t.walk(func(node int32) {
		n := &t.Nodes[node]
		if n.Left == 0 {
			split.Append(out, split.Node{Region: true})
			return
		}
		bound := n.frozen
		if f := t.Features[n.Feature]; bound == nil && f.Kind == fbs.FeatureKindAttribute {
			bound = split.EncodeValue(columns[f.Subject].Literal(n.Bound))
		} else if bound == nil {
			bound = split.EncodeCode(n.Bound)
		}
		split.Append(out, split.Node{Feature: int(n.Feature), Equal: n.Equal, Bound: bound})
	})
	return out
}

// Thaw returns a frozen division, whose features are valid, in the codes of the given columns.
func Thaw(frozen *fbs.DivisionT, columns []*dataset.Column, maxRegions int) (*Tree, error) {
	nodes, err := split.Nodes(frozen, maxRegions)
	if err != nil {
		return nil, err
	}
	t := &Tree{Features: frozen.Features, Nodes: []Node{{}}, Threshold: float64(frozen.Threshold)}
	stack := []int32{0}
	for _, s := range nodes {
		node := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if s.Region {
			continue
		}
		bound, err := thawBound(s, t.Features[s.Feature], columns)
		if err != nil {
			return nil, err
		}
		t.split(node, Node{Feature: int32(s.Feature), Equal: s.Equal, Bound: bound, frozen: append([]byte{}, s.Bound...)}, t.Threshold)
		stack = append(stack, t.Nodes[node].Left+1, t.Nodes[node].Left)
	}
	return t, nil
}

func thawBound(s split.Node, f *fbs.FeatureT, columns []*dataset.Column) (uint32, error) {
	if f.Kind != fbs.FeatureKindAttribute {
		return split.DecodeCode(s.Bound)
	}
	v, err := split.DecodeValue(columns[f.Subject].Type, s.Bound)
	code, exact := columns[f.Subject].Floor(v)
	if s.Equal && !exact {
		code = math.MaxUint32
	}
	return code, err
}
