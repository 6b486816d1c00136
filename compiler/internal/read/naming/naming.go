// Package naming reads in the names of tables and columns which of them may join.
package naming

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/glue-cardest/glue/schema"
)

// Link is how clearly a column's name points at a key.
type Link int

// The links, from the weakest.
const (
	Unrelated Link = iota
	SameName       // the key's name, where that is not a word any table may use
	TableName      // the name of the key's table
)

var (
	// keyWords end the name of a column that holds a key.
	keyWords = []string{"id", "key", "code", "no", "nr", "num", "number", "ref", "fk", "sk", "uuid"}
	// otherWords are, like keyWords, names that unrelated tables share.
	otherWords = []string{"name", "title", "date", "day", "time", "year", "index", "value", "count", "type", "description"}
	// tablePrefix is an abbreviation of the table, as in o_custkey.
	tablePrefix = regexp.MustCompile(`^[A-Za-z]{1,2}_`)
	// placeholder is the name of a column in a file without a header.
	placeholder = regexp.MustCompile(`^column\d+$`)
)

// Names are a table's names, reduced to their lower-case letters and digits.
type Names struct {
	Nouns   []string // what one of its rows may be called
	Columns []string
}

// Of returns a table's names.
func Of(t *schema.Table) Names {
	n := Names{Nouns: Nouns(t.Name)}
	if len(t.Columns) == 0 {
		return n
	}
	prefix := tablePrefix.FindString(t.Columns[0].Name)
	if slices.ContainsFunc(t.Columns, func(c schema.Column) bool { return !strings.HasPrefix(c.Name, prefix) }) {
		prefix = ""
	}
	for _, c := range t.Columns {
		n.Columns = append(n.Columns, Reduce(c.Name[len(prefix):]))
	}
	return n
}

// Nouns returns a table's name, reduced, and what may be its singular.
func Nouns(table string) []string {
	nouns := []string{Reduce(table)}
	for _, ending := range [][2]string{{"s", ""}, {"es", ""}, {"ies", "y"}, {"people", "person"}} {
		if stem, ok := strings.CutSuffix(nouns[0], ending[0]); ok && stem+ending[1] != "" {
			nouns = append(nouns, stem+ending[1])
		}
	}
	return nouns
}

// Reduce keeps a name's letters and digits, in lower case.
func Reduce(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Identifies reports whether a column is named as its table's own key.
func (n Names) Identifies(column int) bool {
	name := n.Columns[column]
	return name == "id" || slices.ContainsFunc(n.Nouns, func(noun string) bool {
		word, ok := strings.CutPrefix(name, noun)
		return ok && slices.Contains(keyWords, word)
	})
}

// LinkTo says how a name points at one of n's columns.
func (n Names) LinkTo(column int, name string) Link {
	key := n.Columns[column]
	for _, noun := range n.Nouns {
		if name == noun || strings.HasSuffix(name, noun+key) || n.Identifies(column) && strings.HasSuffix(name, noun+"id") {
			return TableName
		}
	}
	switch {
	case IsCommon(key):
		return Unrelated
	case n.Identifies(column) && strings.HasSuffix(name, key):
		return TableName
	case name == key:
		return SameName
	default:
		return Unrelated
	}
}

// HoldsKey reports whether a name is that of some other table's key, like src_id.
func HoldsKey(name string) bool {
	return slices.ContainsFunc(keyWords, func(word string) bool { return len(name) > len(word) && strings.HasSuffix(name, word) })
}

// IsCommon reports whether a name is one that unrelated tables share.
func IsCommon(name string) bool {
	return name == "" || slices.Contains(keyWords, name) || slices.Contains(otherWords, name) || placeholder.MatchString(name)
}
