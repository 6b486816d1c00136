package dataset

import (
	"bytes"
	"slices"
	"sync"

	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/schema"
)

// initialSlots is a power of two that is enough for most columns of flags and counts.
const initialSlots = 256

const (
	// cachedSlots is about the most slots that stay in the cache.
	cachedSlots = 1 << 16
	// lookAhead is how many rows' slots are fetched together past that.
	lookAhead = 128
)

// interner gives a column's distinct values provisional codes, from 1 in the
// order they arrive. Unlike a map, it holds no pointer a value for the garbage
// collector to follow, and reuses the hash of the text that rows are sorted by.
type interner struct {
	typ schema.Type

	mu    sync.Mutex
	slots []uint32   // codes, by linear probing; 0 is free, and at least half are
	words []uint64   // by code - 1; see valueWords
	texts Dictionary // by code - 1, so not in order

	touched uint64 // keeps the reads of touch from being optimized away
}

func newInterner(t schema.Type) *interner {
	return &interner{typ: t, slots: make([]uint32, initialSlots)}
}

// intern returns the provisional code of each row, which is 0 for NULL.
func (in *interner) intern(v *source.Vector, words []uint64) []uint32 {
	codes := make([]uint32, len(words))
	in.mu.Lock()
	defer in.mu.Unlock()
	for row, word := range words {
		if row%lookAhead == 0 && len(in.slots) > cachedSlots {
			in.touch(words[row:min(row+lookAhead, len(words))])
		}
		switch {
		case v.Null[row]:
		case in.typ == schema.Text:
			codes[row] = in.code(word, v.Text(row))
		default:
			codes[row] = in.code(word, nil)
		}
	}
	return codes
}

// touch reads what looking some words up will, so that their cache misses overlap.
func (in *interner) touch(words []uint64) {
	var codes [lookAhead]uint32
	mask := uint64(len(in.slots) - 1)
	for i, word := range words {
		codes[i] = in.slots[mix(word)&mask]
	}
	for _, code := range codes[:len(words)] {
		in.touched += in.words[max(code, 1)-1]
	}
}

func (in *interner) code(word uint64, text []byte) uint32 {
	mask := uint64(len(in.slots) - 1)
	slot := mix(word) & mask
	for ; in.slots[slot] != 0; slot = (slot + 1) & mask {
		i := int(in.slots[slot] - 1)
		if in.words[i] == word && (in.typ != schema.Text || bytes.Equal(in.texts.Text(i), text)) {
			return in.slots[slot]
		}
	}
	in.words = append(in.words, word)
	if in.typ == schema.Text {
		in.texts.appendText(text)
	}
	code := uint32(len(in.words))
	in.slots[slot] = code
	if len(in.words) > len(in.slots)/2 {
		in.grow()
	}
	return code
}

func (in *interner) grow() {
	in.slots = make([]uint32, 2*len(in.slots))
	in.words = slices.Grow(in.words, len(in.words))
	mask := uint64(len(in.slots) - 1)
	for i, word := range in.words {
		if i%lookAhead == 0 {
			in.touch(in.words[i:min(i+lookAhead, len(in.words))])
		}
		slot := mix(word) & mask
		for in.slots[slot] != 0 {
			slot = (slot + 1) & mask
		}
		in.slots[slot] = uint32(i + 1)
	}
}

// column sorts the values, and joins runs of provisional codes into final ones.
func (in *interner) column(parts [][]uint32, rows int) *Column {
	c := &Column{Type: in.typ, Codes: make([]uint32, 0, rows)}
	var order []entry
	in.slots = nil
	if in.typ == schema.Text {
		c.Dictionary, order = sortTexts(&in.texts)
	} else {
		c.Dictionary, order = sortKeys(in.words)
	}
	final := make([]uint32, len(order)+1)
	for rank, e := range order {
		final[e.index+1] = uint32(rank + 1)
	}
	for _, part := range parts {
		for _, code := range part {
			c.Codes = append(c.Codes, final[code])
		}
	}
	return c
}

func (d *Dictionary) appendText(text []byte) {
	d.Data = append(d.Data, text...)
	d.Ends = append(d.Ends, uint64(len(d.Data)))
}
