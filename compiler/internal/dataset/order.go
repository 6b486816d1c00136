package dataset

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
)

// entry is a row or a value, with the word to sort it by.
type entry struct {
	word  uint64
	index uint32
}

func entries(words []uint64) []entry {
	list := make([]entry, len(words))
	for i, word := range words {
		list[i] = entry{word, uint32(i)}
	}
	return list
}

// rowOrder sorts rows by hash, and rows of equal hash by their codes.
func rowOrder(hashes []uint64, columns []*Column) []entry {
	order := radixSort(entries(hashes))
	repeats := false
	forEachTie(order, func(tie []entry) {
		slices.SortFunc(tie, func(a, b entry) int { return compareRows(columns, a.index, b.index) })
		// Copies of a row would sit together and make a prefix a poor sample,
		// so each but the first gets a hash of its own.
		for i := 1; i < len(tie); i++ {
			tie[i].word = mix(tie[i].word + uint64(i)*golden)
		}
		repeats = true
	})
	if repeats {
		return radixSort(order)
	}
	return order
}

func compareRows(columns []*Column, a, b uint32) int {
	for _, column := range columns {
		if c := cmp.Compare(column.Codes[a], column.Codes[b]); c != 0 {
			return c
		}
	}
	return 0
}

// sortKeys returns distinct keys in order, and where each came from.
func sortKeys(keys []uint64) (Dictionary, []entry) {
	order := radixSort(entries(keys))
	sorted := Dictionary{Keys: make([]uint64, len(order))}
	for i, e := range order {
		sorted.Keys[i] = e.word
	}
	return sorted, order
}

// sortTexts returns distinct texts in order, and where each came from. Most are
// told apart by their first eight bytes.
func sortTexts(texts *Dictionary) (Dictionary, []entry) {
	order := make([]entry, texts.Len())
	for i := range order {
		var prefix [8]byte
		copy(prefix[:], texts.Text(i))
		order[i] = entry{binary.BigEndian.Uint64(prefix[:]), uint32(i)}
	}
	order = radixSort(order)
	forEachTie(order, func(tie []entry) {
		slices.SortFunc(tie, func(a, b entry) int {
			return bytes.Compare(texts.Text(int(a.index)), texts.Text(int(b.index)))
		})
	})
	sorted := Dictionary{Ends: make([]uint64, 0, len(order)), Data: make([]byte, 0, len(texts.Data))}
	for _, e := range order {
		sorted.appendText(texts.Text(int(e.index)))
	}
	return sorted, order
}

// forEachTie visits each run of two or more entries with the same word.
func forEachTie(sorted []entry, visit func([]entry)) {
	for len(sorted) > 0 {
		n := 1
		for n < len(sorted) && sorted[n].word == sorted[0].word {
			n++
		}
		if n > 1 {
			visit(sorted[:n])
		}
		sorted = sorted[n:]
	}
}

// radixSort sorts stably by word, a byte at a time, skipping the bytes in which
// all words agree. It overwrites its argument.
func radixSort(list []entry) []entry {
	var varying uint64
	for _, e := range list {
		varying |= e.word ^ list[0].word
	}
	spare := make([]entry, len(list))
	for shift := uint(0); shift < 64; shift += 8 {
		if byte(varying>>shift) == 0 {
			continue
		}
		var next [256]uint32
		for _, e := range list {
			next[byte(e.word>>shift)]++
		}
		var total uint32
		for digit, count := range next {
			next[digit] = total
			total += count
		}
		for _, e := range list {
			digit := byte(e.word >> shift)
			spare[next[digit]] = e
			next[digit]++
		}
		list, spare = spare, list
	}
	return list
}
