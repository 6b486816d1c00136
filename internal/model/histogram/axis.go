// Package histogram holds one column's distribution by region, and prices sets
// of values against it.
//
// An Axis lists some of the column's values, always with the least and the
// greatest. Each listed value is a bucket, and so is each gap between two of
// them that holds values. A gap of d values is d equal slots spread over its
// range, and a set takes every slot that it touches: so one value gets a d-th of
// the gap, and a subset never gets more than its superset.
package histogram

import (
	"unsafe"

	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// Axis divides a column's values into buckets.
type Axis struct {
	Type schema.Type
	// Slots[b] is the number of distinct values below bucket b. Its last element
	// belongs to the NULL bucket.
	Slots []uint32

	keys     []uint64
	ends     []uint32
	text     []byte
	bucket   []uint32 // of each listed value, and last of NULL
	alphabet alphabet
}

// Buckets returns the number of buckets; the last one is NULL.
func (a *Axis) Buckets() int { return len(a.Slots) }

// Listed returns the number of listed values.
func (a *Axis) Listed() int { return len(a.bucket) - 1 }

// Distinct returns the number of values in a bucket, counting NULL as one.
func (a *Axis) Distinct(bucket int) uint32 {
	if bucket == len(a.Slots)-1 {
		return 1
	}
	return a.Slots[bucket+1] - a.Slots[bucket]
}

// Bucket returns the bucket of listed value i; for i = Listed(), that of NULL.
func (a *Axis) Bucket(i int) int { return int(a.bucket[i]) }

// Value returns listed value i. A text is the axis's own memory, which may be mapped.
func (a *Axis) Value(i int) valueset.Literal {
	if a.Type == schema.Text {
		return valueset.Literal{Type: a.Type, Text: a.textAt(i), Valid: true}
	}
	return valueset.Literal{Type: a.Type, Key: a.keys[i], Valid: true}
}

func (a *Axis) textAt(i int) string {
	text := a.text[a.ends[i]:a.ends[i+1]]
	return unsafe.String(unsafe.SliceData(text), len(text))
}

func (a *Axis) arrays(c *inplace.Codec) {
	inplace.Array(c, &a.keys)
	inplace.Array(c, &a.ends)
	inplace.Array(c, &a.text)
	inplace.Array(c, &a.bucket)
	inplace.Array(c, &a.Slots)
	inplace.Array(c, (*[]float64)(&a.alphabet))
}

// holds reports whether an axis that was read is one that DecodeAxis could return.
func (a *Axis) holds() bool {
	n := a.Listed()
	if n < 0 || a.bucket[0] != 0 || int64(a.bucket[n]) != int64(len(a.Slots))-1 || n > 0 && a.bucket[n]-a.bucket[n-1] != 1 {
		return false
	}
	for i := range n {
		if step := a.bucket[i+1] - a.bucket[i]; step != 1 && step != 2 {
			return false
		}
	}
	if a.Type != schema.Text {
		return rises(a.Slots) && len(a.keys) == n && rises(a.keys)
	}
	if len(a.ends) != n+1 || !inplace.Ascending(a.ends) || int64(a.ends[n]) != int64(len(a.text)) {
		return false
	}
	for i := 1; i < n; i++ {
		if a.textAt(i) <= a.textAt(i-1) {
			return false
		}
	}
	return rises(a.Slots) && (a.Buckets() == n+1 || len(a.alphabet) == alphabetLen)
}

func rises[E uint32 | uint64](s []E) bool {
	for i := 1; i < len(s); i++ {
		if s[i] <= s[i-1] {
			return false
		}
	}
	return true
}
