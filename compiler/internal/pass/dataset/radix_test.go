package dataset

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortWordsIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{0, 1, 50, 100000} {
		words, want := make([]uint64, n), make([]entry, n)
		for i := range words {
			words[i] = random.Uint64() >> random.IntN(64) // skewed, with many repeats
			want[i] = entry{words[i], uint32(i)}
		}
		slices.SortStableFunc(want, func(a, b entry) int { return cmp.Compare(a.word, b.word) })
		if !slices.Equal(sortWords(words), want) {
			t.Errorf("%d words are out of order", n)
		}
	}
}
