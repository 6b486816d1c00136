package delimited

import (
	"slices"
	"strings"
	"unicode"
)

// usualWidth returns the commonest number of fields, and how many records have it.
func (r reading) usualWidth() (width, count int) {
	counts := map[int]int{}
	for _, record := range r.records {
		n := len(record.fields)
		counts[n]++
		if counts[n] > count || counts[n] == count && n > width {
			width, count = n, counts[n]
		}
	}
	return width, count
}

// regularity is the share of the records that the delimiter splits alike.
func (r reading) regularity() float64 {
	width, count := r.usualWidth()
	if width < 2 {
		return 0
	}
	return float64(count) / float64(len(r.records))
}

// guessHeader finds where the table starts, and whether with a header, when its
// columns are not known.
func (f *File) guessHeader(r reading) reading {
	usual, _ := r.usualWidth()
	trailing := usual > 1 && endInDelimiter(r.records, usual-1)
	r.first = max(0, slices.IndexFunc(r.records, func(candidate record) bool {
		n := len(candidate.fields)
		return !looksLikeTitle(candidate) && (n >= usual || trailing && n == usual-1)
	}))
	first, rows := r.records[r.first], r.records[r.first+1:]
	if f.options.Header != nil {
		r.header = *f.options.Header
	} else {
		r.header = looksLikeHeader(first, rows)
	}
	if !r.header { // then nothing shows that what is above are not rows
		r.first, first, rows = 0, r.records[0], r.records[1:]
	}
	r.width = headerWidth(first, rows)
	if !r.header && r.delimiter != '|' {
		r.width = len(first.fields) // the last column may just be NULL so far
	}
	return r
}

// looksLikeTitle reports whether a record is a few words among empty cells.
func looksLikeTitle(r record) bool {
	words := slices.DeleteFunc(slices.Clone(r.fields), func(f Field) bool { return !filled(f) })
	return 2*len(words) < len(r.fields) && !slices.ContainsFunc(words, looksLikeValue)
}

// looksLikeHeader reports whether a record has a word above a column of values,
// or else has no values.
func looksLikeHeader(first record, rows []record) bool {
	for i, field := range first.fields {
		values, words := 0, 0
		for _, row := range rows {
			switch {
			case i >= len(row.fields) || !filled(row.fields[i]) || looksLikeNull(row.fields[i]):
			case looksLikeValue(row.fields[i]):
				values++
			default:
				words++
			}
		}
		if filled(field) && !looksLikeValue(field) && values > 0 && words == 0 {
			return true
		}
	}
	return !slices.ContainsFunc(first.fields, looksLikeValue)
}

// looksLikeValue reports whether a field is a number, a date or NULL.
func looksLikeValue(f Field) bool {
	return looksLikeNull(f) || strings.ContainsFunc(f.Text, unicode.IsDigit) &&
		!strings.ContainsFunc(f.Text, func(r rune) bool { return unicode.IsLetter(r) || r == '_' })
}

func looksLikeNull(f Field) bool { return f.Text == `\N` || f.Text == "NULL" }
