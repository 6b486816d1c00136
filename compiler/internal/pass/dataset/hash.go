package dataset

import (
	"github.com/cespare/xxhash/v2"

	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/schema"
)

// The hashes here fix the order of rows, and so every sample and every
// artifact's bytes. They must be the same on all platforms and in all releases.

// golden is 2^64 over the golden ratio: odd, and without a pattern in its bits.
const golden = 0x9e3779b97f4a7c15

// mix is the finalizer of SplitMix64, a bijection in which every bit of the
// input affects every bit of the output.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// valueWords returns one word a row: its key, or the hash of its text.
func valueWords(t schema.Type, v *source.Vector) []uint64 {
	if t != schema.Text {
		return v.Keys
	}
	words := make([]uint64, len(v.Null))
	for row := range words {
		words[row] = xxhash.Sum64(v.Text(row))
	}
	return words
}

// extendHashes folds one more column into each row's hash.
func extendHashes(hashes, words []uint64, null []bool) {
	for row, h := range hashes {
		if null[row] {
			hashes[row] = mix(^h)
		} else {
			hashes[row] = mix(h + golden + words[row])
		}
	}
}

// fingerprint adds the rows' hashes, since a sum ignores order but not repeats.
func fingerprint(hashes []uint64) uint64 {
	sum := uint64(len(hashes))
	for _, h := range hashes {
		sum += h
	}
	return sum
}
