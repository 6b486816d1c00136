package sqltree

import (
	"strings"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v6"
)

// maxNameBytes is where PostgreSQL's parser cuts a name short.
const maxNameBytes = 63

// Words returns the strings of a list of String nodes.
func Words(nodes []*pg.Node) []string {
	list := make([]string, len(nodes))
	for i, node := range nodes {
		list[i] = node.GetString_().GetSval()
	}
	return list
}

// LastWord returns a dotted name without its qualifiers, or "" for a star.
func LastWord(nodes []*pg.Node) string {
	if len(nodes) == 0 {
		return ""
	}
	return nodes[len(nodes)-1].GetString_().GetSval()
}

// Truncate cuts a name short as the parser does.
func Truncate(name string) string {
	if len(name) <= maxNameBytes {
		return name
	}
	n := maxNameBytes
	for n > 0 && !utf8.RuneStart(name[n]) {
		n--
	}
	return name[:n]
}

// MayName reports whether a name from the parser can mean a declared one. The
// parser lowers unquoted names, so one with an ASCII capital was quoted, and
// must match exactly.
func MayName(parsed, declared string) bool {
	declared = Truncate(declared)
	return parsed == declared || strings.EqualFold(parsed, declared) && !strings.ContainsFunc(parsed, isCapital)
}

func isCapital(r rune) bool { return 'A' <= r && r <= 'Z' }

// Candidates returns the indexes of the items that a name from the parser can
// mean. Exact matches hide the others.
func Candidates[T any](items []T, parsed string, name func(*T) string) []int {
	var exact, folded []int
	for i := range items {
		switch declared := name(&items[i]); {
		case declared == parsed:
			exact = append(exact, i)
		case MayName(parsed, declared):
			folded = append(folded, i)
		}
	}
	if exact != nil {
		return exact
	}
	return folded
}

// RangeEnds returns the names of the two columns that stand for a column of ranges in a model.
func RangeEnds(column string) [2]string {
	return [2]string{"lower(" + column + ")", "upper(" + column + ")"}
}
