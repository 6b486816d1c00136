// Package split reads and writes the splits of a frozen division, and holds the
// codes of the hidden columns that they compare.
package split

import (
	"encoding/binary"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// Node is a split or a region of a division. An item goes to a split's left
// child if its feature is at most the bound; NULL is the least value.
type Node struct {
	Region  bool // the other fields are unset
	Feature int
	Equal   bool   // only the bound itself goes left
	Bound   []byte // from EncodeValue for a visible column, else from EncodeCode
}

// Append adds the next node, in preorder, to a frozen division.
func Append(d *fbs.DivisionT, n Node) {
	if n.Region {
		d.Nodes = append(d.Nodes, 0)
		return
	}
	code := 1 + 2*uint64(n.Feature)
	if n.Equal {
		code++
	}
	d.Nodes = binary.AppendUvarint(d.Nodes, code)
	d.Bounds = append(binary.AppendUvarint(d.Bounds, uint64(len(n.Bound))), n.Bound...)
}

// Nodes returns a frozen division's nodes in preorder, with copies of their bounds.
// They form one tree of at most maxRegions regions, over features that it has.
func Nodes(d *fbs.DivisionT, maxRegions int) ([]Node, error) {
	var nodes []Node
	codes, bounds := cells.Reader{Data: d.Nodes}, cells.Reader{Data: d.Bounds}
	for regions := 1; len(nodes) < 2*regions-1; {
		code := codes.Next()
		if code == 0 {
			nodes = append(nodes, Node{Region: true})
			continue
		}
		regions++
		if code > 2*uint64(len(d.Features)) || regions > maxRegions {
			return nil, cells.ErrMalformed
		}
		nodes = append(nodes, Node{Feature: int((code - 1) / 2), Equal: code%2 == 0, Bound: append([]byte{}, bounds.Bytes(bounds.Next())...)})
	}
	if !codes.Done() || !bounds.Done() {
		return nil, cells.ErrMalformed
	}
	return nodes, nil
}

// EncodeValue writes nothing for NULL, a zero and the bytes for text, and else the key as a signed varint.
func EncodeValue(v valueset.Literal) []byte {
	switch {
	case !v.Valid:
		return []byte{}
	case v.Type == schema.Text:
		return append([]byte{0}, v.Text...)
	}
	return binary.AppendVarint(nil, value.KeyInt(v.Key))
}

// DecodeValue reads the bound on a visible column of type t.
func DecodeValue(t schema.Type, bound []byte) (valueset.Literal, error) {
	switch {
	case len(bound) == 0:
		return valueset.Literal{}, nil
	case t == schema.Text:
		return valueset.Literal{Type: t, Text: string(bound[1:]), Valid: true}, nil
	}
	key, n := binary.Varint(bound)
	if n != len(bound) {
		return valueset.Literal{}, cells.ErrMalformed
	}
	return valueset.Literal{Type: t, Key: value.IntKey(key), Valid: true}, nil
}

// EncodeCode writes the bound on a hidden column.
func EncodeCode(code uint32) []byte { return binary.AppendUvarint(nil, uint64(code)) }

// DecodeCode reads the bound on a hidden column.
func DecodeCode(bound []byte) (uint32, error) {
	code, n := binary.Uvarint(bound)
	if n == 0 || n != len(bound) || code > MaxCode {
		return 0, cells.ErrMalformed
	}
	return uint32(code), nil
}
