package histogram

// alphabet places strings on a line as an arithmetic coder would, so that the
// bytes a column uses spread over a gap's slots and the others take little room.
// Element b is the share of bytes below b.
type alphabet []float64

const alphabetLen = 257

// placedBytes is how many bytes past a gap's common prefix count: a float64 holds no more.
const placedBytes = 8

func newAlphabet(sample []byte) alphabet {
	const unseen = 0.02 // of a count, for a byte that the sample lacks
	a := make(alphabet, alphabetLen)
	for _, b := range sample {
		a[int(b)+1]++
	}
	for b := range 256 {
		a[b+1] += a[b] + unseen
	}
	for b := range a {
		a[b] /= a[256]
	}
	return a
}

// place returns the start of the span of strings that begin with s, or its end.
func (a alphabet) place(s string, end bool) float64 {
	at, width := 0.0, 1.0
	for i := range min(len(s), placedBytes) {
		at += width * a[s[i]]
		width *= a[int(s[i])+1] - a[s[i]]
	}
	if end && len(s) <= placedBytes {
		at += width
	}
	return at
}

// between returns how far s, or the end of the strings that begin with it, lies from lo to hi.
func (a alphabet) between(lo, hi, s string, end bool) float64 {
	shared := 0
	for shared < min(len(lo), len(hi), len(s)) && lo[shared] == hi[shared] {
		shared++
	}
	from := a.place(lo[shared:], false)
	return (a.place(s[shared:], end) - from) / (a.place(hi[shared:], false) - from)
}
