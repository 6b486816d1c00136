package label

import (
	"fmt"
	"strings"
)

// maxCompared is how much of a name is compared; the work grows with its square.
const maxCompared = 128

// Hint returns a clause that offers the nearest of names, for the end of an
// error's text, or "" if there are no names.
func Hint(name string, names []string) string {
	best, least := "", 2*maxCompared
	for _, candidate := range names {
		if d := distance(fold(name), fold(candidate)); d < least {
			best, least = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

func fold(s string) []rune {
	runes := []rune(strings.ToLower(s))
	return runes[:min(len(runes), maxCompared)]
}

// distance counts the insertions, deletions, substitutions and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range old {
		old[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			row[j+1] = min(old[j], old[j+1], row[j]) + 1
			if a[i] == b[j] {
				row[j+1] = old[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		older, old, row = old, row, older
	}
	return old[len(b)]
}
