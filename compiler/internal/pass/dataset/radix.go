package dataset

import "math/bits"

const (
	// firstBits is the width of the first digit: it cuts a large list into parts that fit the cache.
	firstBits = 10
	// fewEntries are sorted by insertion.
	fewEntries = 48
)

// entry is a row or a value, with the word to sort it by.
type entry struct {
	word  uint64
	index uint32
}

// sortWords returns some words in order, each with its index. Equal ones keep their order.
func sortWords(words []uint64) []entry {
	least, greatest := ^uint64(0), uint64(0)
	for _, word := range words {
		least, greatest = min(least, word), max(greatest, word)
	}
	shift := max(0, bits.Len64(greatest-least)-firstBits)
	var next [1<<firstBits + 1]uint32
	for _, word := range words {
		next[(word-least)>>shift+1]++
	}
	longest := uint32(0)
	for digit := range 1 << firstBits {
		longest = max(longest, next[digit+1])
		next[digit+1] += next[digit]
	}
	list := make([]entry, len(words))
	for i, word := range words {
		digit := (word - least) >> shift
		list[next[digit]] = entry{word, uint32(i)}
		next[digit]++
	}
	spare, start := make([]entry, longest), uint32(0)
	for _, end := range next[:1<<firstBits] {
		sortEntries(list[start:end], spare)
		start = end
	}
	return list
}

// sortEntries sorts stably, by the highest byte in which the words differ and then within each part.
func sortEntries(list, spare []entry) {
	if len(list) <= fewEntries {
		for i, e := range list {
			for ; i > 0 && list[i-1].word > e.word; i-- {
				list[i] = list[i-1]
			}
			list[i] = e
		}
		return
	}
	var varying uint64
	for _, e := range list {
		varying |= e.word ^ list[0].word
	}
	if varying == 0 {
		return
	}
	shift := max(0, bits.Len64(varying)-8)
	var next [257]uint32
	for _, e := range list {
		next[int(byte(e.word>>shift))+1]++
	}
	for digit := range 256 {
		next[digit+1] += next[digit]
	}
	for _, e := range spare[:copy(spare, list)] {
		digit := byte(e.word >> shift)
		list[next[digit]] = e
		next[digit]++
	}
	start := uint32(0)
	for _, end := range next[:256] {
		if end-start > 1 {
			sortEntries(list[start:end], spare)
		}
		start = end
	}
}
