package dataset

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
)

// rowOrder sorts rows by hash, and rows of equal hash by their codes.
func rowOrder(hashes []uint64, columns []*Column) []entry {
	order := sortWords(hashes)
	forEachTie(order, func(tie []entry) {
		slices.SortFunc(tie, func(a, b entry) int { return compareRows(columns, a.index, b.index) })
	})
	// Copies of a row would sit together and make a prefix a poor sample, so each
	// but the first gets a hash of its own, and is merged back in.
	var words []uint64
	var copies []uint32
	firsts, repeat := order[:0], uint64(0)
	for _, e := range order {
		if len(firsts) == 0 || e.word != firsts[len(firsts)-1].word {
			firsts, repeat = append(firsts, e), 0
			continue
		}
		repeat++
		words, copies = append(words, mix(e.word+repeat*golden)), append(copies, e.index)
	}
	to := len(order) - 1
	for _, e := range slices.Backward(sortWords(words)) {
		for ; len(firsts) > 0 && firsts[len(firsts)-1].word > e.word; to-- {
			order[to], firsts = firsts[len(firsts)-1], firsts[:len(firsts)-1]
		}
		order[to] = entry{e.word, copies[e.index]}
		to--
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
	order := sortWords(keys)
	sorted := Dictionary{Keys: make([]uint64, len(order))}
	for i, e := range order {
		sorted.Keys[i] = e.word
	}
	return sorted, order
}

// sortTexts returns distinct texts in order, and where each came from. Most are
// told apart by their first eight bytes.
func sortTexts(texts *Dictionary) (Dictionary, []entry) {
	words := make([]uint64, texts.Len())
	for i := range words {
		var prefix [8]byte
		copy(prefix[:], texts.Text(i))
		words[i] = binary.BigEndian.Uint64(prefix[:])
	}
	order := sortWords(words)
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
