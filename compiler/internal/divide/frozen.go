package divide

import (
	"encoding/binary"
	"math"

	"github.com/glue-cardest/glue/compiler/internal/dataset"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/cells"
	"github.com/glue-cardest/glue/internal/value"
	"github.com/glue-cardest/glue/internal/valueset"
	"github.com/glue-cardest/glue/schema"
)

// Freeze returns the division's frozen form, given its unit's visible columns.
// A bound on one of those is kept as a value, since codes change with the data.
func (t *Tree) Freeze(columns []*dataset.Column) *fbs.DivisionT {
	out := &fbs.DivisionT{Features: t.Features, Threshold: float32(t.Threshold)}
	t.walk(func(node int32) {
		n := &t.Nodes[node]
		if n.Left == 0 {
			out.Nodes = append(out.Nodes, 0)
			return
		}
		code, bound := 1+2*uint64(n.Feature), n.frozen
		if n.Equal {
			code++
		}
		if f := t.Features[n.Feature]; bound == nil && f.Kind == fbs.FeatureKindAttribute {
			bound = encodeValue(columns[f.Subject].Literal(n.Bound))
		} else if bound == nil {
			bound = binary.AppendUvarint(nil, uint64(n.Bound))
		}
		out.Nodes = binary.AppendUvarint(out.Nodes, code)
		out.Bounds = append(binary.AppendUvarint(out.Bounds, uint64(len(bound))), bound...)
	})
	return out
}

// encodeValue writes nothing for NULL, a zero and the bytes for text, and else the key as a signed varint.
func encodeValue(v valueset.Literal) []byte {
	switch {
	case !v.Valid:
		return []byte{}
	case v.Type == schema.Text:
		return append([]byte{0}, v.Text...)
	}
	return binary.AppendVarint(nil, value.KeyInt(v.Key))
}

func decodeValue(t schema.Type, bound []byte) valueset.Literal {
	switch {
	case len(bound) == 0:
		return valueset.Literal{}
	case t == schema.Text:
		return valueset.Literal{Type: t, Text: string(bound[1:]), Valid: true}
	}
	key, _ := binary.Varint(bound)
	return valueset.Literal{Type: t, Key: value.IntKey(key), Valid: true}
}

// Thaw returns a frozen division, whose features are valid, in the codes of the given columns.
func Thaw(frozen *fbs.DivisionT, columns []*dataset.Column, maxRegions int) (*Tree, error) {
	t := &Tree{Features: frozen.Features, Nodes: []Node{{}}, Threshold: float64(frozen.Threshold)}
	nodes, bounds := cells.Reader{Data: frozen.Nodes}, cells.Reader{Data: frozen.Bounds}
	for stack := []int32{0}; len(stack) > 0; {
		node, code := stack[len(stack)-1], nodes.Next()
		if stack = stack[:len(stack)-1]; code == 0 {
			continue
		}
		if code > 2*uint64(len(t.Features)) || t.Regions() == maxRegions {
			return nil, cells.ErrMalformed
		}
		n := Node{Feature: int32((code - 1) / 2), Equal: code%2 == 0, frozen: append([]byte{}, bounds.Bytes(bounds.Next())...)}
		if f := t.Features[n.Feature]; f.Kind == fbs.FeatureKindAttribute {
			var exact bool
			if n.Bound, exact = columns[f.Subject].Floor(decodeValue(columns[f.Subject].Type, n.frozen)); n.Equal && !exact {
				n.Bound = math.MaxUint32
			}
		} else {
			bound, _ := binary.Uvarint(n.frozen)
			n.Bound = uint32(bound)
		}
		t.split(node, n, t.Threshold)
		stack = append(stack, t.Nodes[node].Left+1, t.Nodes[node].Left)
	}
	if !nodes.Done() || !bounds.Done() {
		return nil, cells.ErrMalformed
	}
	return t, nil
}
