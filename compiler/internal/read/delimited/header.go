package delimited

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// choose picks the delimiter, and finds where the table starts.
func (f *File) choose(readings []reading, table *Expected) (reading, error) {
	likeliest := slices.MaxFunc(readings, func(a, b reading) int { return cmp.Compare(a.regularity(), b.regularity()) })
	if likeliest.regularity() == 0 {
		likeliest = readings[len(readings)-1]
	}
	switch {
	case len(likeliest.records) == 0:
		return likeliest, nil
	case table == nil:
		return f.guessHeader(likeliest), nil
	}
	readings = slices.Insert(readings, 0, likeliest)
	if f.options.Header == nil || *f.options.Header {
		if r, found, err := f.findHeader(readings, table.Names); found || err != nil {
			return r, err
		}
	}
	for _, r := range readings {
		r.width = table.Width
		if len(r.records) > 0 && (len(r.records[0].fields) == r.width || endInDelimiter(r.records, r.width)) {
			return r, nil
		}
	}
	return reading{}, fmt.Errorf("%s: no header names the table's columns, and the first row has %d fields where the table has %d; "+
		"if the delimiter is not %q, pass --delimiter", f.Path, len(likeliest.records[0].fields), table.Width, likeliest.delimiter)
}

// findHeader looks for the first record that has all the names. One that has
// only some is an error, unless it is more likely a row.
func (f *File) findHeader(readings []reading, want []string) (_ reading, found bool, _ error) {
	var closest, lacking []string
	for _, r := range readings {
		for i, candidate := range r.records {
			names := f.names(candidate)
			index := NewIndex(names)
			missing := slices.DeleteFunc(slices.Clone(want), func(name string) bool { return index.Find(name) != nil })
			if len(missing) == 0 {
				r.first, r.header, r.width = i, true, headerWidth(candidate, r.records[i+1:])
				return r, true, nil
			}
			plausible := 2*len(missing) < len(want) || i == 0 && (len(missing) < len(want) || f.options.Header != nil)
			if plausible && (closest == nil || len(missing) < len(lacking)) {
				closest, lacking = names, missing
			}
		}
	}
	if closest == nil {
		return reading{}, false, nil
	}
	return reading{}, false, fmt.Errorf("%s: the header %.*q has no column %q; if that is a row, pass --header=false",
		f.Path, MaxQuoted, strings.Join(closest, ","), lacking[0])
}

// headerWidth leaves out a last field that is empty in the header and all rows.
func headerWidth(header record, rows []record) int {
	n := len(header.fields)
	if n > 1 && !filled(header.fields[n-1]) &&
		!slices.ContainsFunc(rows, func(r record) bool { return len(r.fields) == n && filled(r.fields[n-1]) }) {
		return n - 1
	}
	return n
}

// names leaves bad text for adopt to report.
func (f *File) names(r record) []string {
	names := make([]string, len(r.fields))
	for i, field := range r.fields {
		names[i], _ = f.name(field, i)
	}
	return names
}

func (f *File) name(field Field, position int) (string, error) {
	name, err := f.Text(field.Text)
	return cmp.Or(strings.Clone(strings.TrimSpace(name)), placeholder(position)), err
}

func placeholder(position int) string { return "column" + strconv.Itoa(position+1) }

// Index finds names that may be spelled differently.
type Index [len(spellings)]map[string][]int

// spellings reduce a name, each more than the last.
var spellings = [...]func(string) string{
	func(name string) string { return name },
	strings.ToLower,
	func(name string) string {
		return cmp.Or(strings.Map(func(r rune) rune {
			if unicode.IsSpace(r) || r == '_' || r == '-' {
				return -1
			}
			return unicode.ToLower(r)
		}, norm.NFC.String(name)), name)
	},
}

// NewIndex indexes names.
func NewIndex(names []string) Index {
	var index Index
	for level, reduce := range spellings {
		index[level] = make(map[string][]int, len(names))
		for i, name := range names {
			name = reduce(name)
			index[level][name] = append(index[level][name], i)
		}
	}
	return index
}

// Find returns the positions of the names that equal want; or else that do in
// another case; or else that do but for spaces, underscores and hyphens.
func (x Index) Find(want string) []int {
	for level, reduce := range spellings {
		if found := x[level][reduce(want)]; found != nil {
			return found
		}
	}
	return nil
}
