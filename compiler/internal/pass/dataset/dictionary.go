package dataset

import (
	"bytes"
	"cmp"
	"sort"

	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// Compare orders value i of a dictionary and value j of another of its type.
func (d *Dictionary) Compare(i int, other *Dictionary, j int) int {
	if d.Keys != nil {
		return cmp.Compare(d.Keys[i], other.Keys[j])
	}
	return bytes.Compare(d.Text(i), other.Text(j))
}

func (d *Dictionary) add(from *Dictionary, i int) {
	if from.Keys != nil {
		d.Keys = append(d.Keys, from.Keys[i])
		return
	}
	d.Data = append(d.Data, from.Text(i)...)
	d.Ends = append(d.Ends, uint64(len(d.Data)))
}

// walk calls visit with each value of either dictionary, in order.
func walk(a, b *Dictionary, visit func(from *Dictionary, i int)) {
	for i, j := 0, 0; i < a.Len() || j < b.Len(); {
		order := -1
		if i == a.Len() {
			order = 1
		} else if j < b.Len() {
			order = a.Compare(i, b, j)
		}
		if order <= 0 {
			visit(a, i)
			i++
		} else {
			visit(b, j)
		}
		if order >= 0 {
			j++
		}
	}
}

// Union returns the values of two dictionaries. It may share memory with either.
func Union(a, b *Dictionary) (out Dictionary) {
	values := 0
	walk(a, b, func(*Dictionary, int) { values++ })
	switch values {
	case a.Len():
		return *a
	case b.Len():
		return *b
	}
	if a.Keys != nil {
		out.Keys = make([]uint64, values)[:0]
	} else {
		out.Ends, out.Data = make([]uint64, values)[:0], make([]uint8, len(a.Data)+len(b.Data))[:0]
	}
	walk(a, b, out.add)
	return out
}

// CodesIn returns a column's codes in a dictionary that has all its values. They may be c.Codes.
func (c *Column) CodesIn(wider *Dictionary) []uint32 {
	if wider.Len() == c.Len() {
		return c.Codes
	}
	moved, j := make([]uint32, c.Len()+1), 0
	for i := range c.Len() {
		for c.Compare(i, wider, j) != 0 {
			j++
		}
		moved[i+1] = uint32(j + 1)
	}
	codes := make([]uint32, len(c.Codes))
	for row, code := range c.Codes {
		codes[row] = moved[code]
	}
	return codes
}

// Literal returns the value of a code.
func (c *Column) Literal(code uint32) valueset.Literal {
	switch {
	case code == 0:
		return valueset.Literal{}
	case c.Type == schema.Text:
		return valueset.Literal{Type: c.Type, Text: string(c.Text(int(code - 1))), Valid: true}
	}
	return valueset.Literal{Type: c.Type, Key: c.Keys[code-1], Valid: true}
}

// Floor returns the greatest code whose value is at most v, which is of the
// column's type, and whether that is v.
func (c *Column) Floor(v valueset.Literal) (code uint32, exact bool) {
	if !v.Valid {
		return 0, true
	}
	code = uint32(sort.Search(c.Len(), func(i int) bool {
		if c.Type == schema.Text {
			return string(c.Text(i)) > v.Text
		}
		return c.Keys[i] > v.Key
	}))
	return code, c.Literal(code) == v
}

// Counts returns the rows of each code.
func (c *Column) Counts() []uint32 {
	counts := make([]uint32, c.Len()+1)
	for _, code := range c.Codes {
		counts[code]++
	}
	return counts
}
