package infer

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/glue-cardest/glue/schema"
)

// link is how clearly a column's name points at a key.
type link int

const (
	unrelated link = iota
	sameName       // the key's name, where that is not a word any table may use
	tableName      // the name of the key's table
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

// names are a table's names, reduced to their lower-case letters and digits.
type names struct {
	nouns   []string // what one of its rows may be called
	columns []string
}

func newNames(t *schema.Table) names {
	table := reduce(t.Name)
	n := names{nouns: []string{table}}
	for _, ending := range [][2]string{{"s", ""}, {"es", ""}, {"ies", "y"}, {"people", "person"}} {
		if stem, ok := strings.CutSuffix(table, ending[0]); ok && stem+ending[1] != "" {
			n.nouns = append(n.nouns, stem+ending[1])
		}
	}
	prefix := tablePrefix.FindString(t.Columns[0].Name)
	if slices.ContainsFunc(t.Columns, func(c schema.Column) bool { return !strings.HasPrefix(c.Name, prefix) }) {
		prefix = ""
	}
	for _, c := range t.Columns {
		n.columns = append(n.columns, reduce(c.Name[len(prefix):]))
	}
	return n
}

func reduce(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// identifies reports whether a column is named as its table's own key.
func (n names) identifies(column int) bool {
	name := n.columns[column]
	return name == "id" || slices.ContainsFunc(n.nouns, func(noun string) bool {
		word, ok := strings.CutPrefix(name, noun)
		return ok && slices.Contains(keyWords, word)
	})
}

// linkTo says how a name points at one of n's columns.
func (n names) linkTo(column int, name string) link {
	key := n.columns[column]
	for _, noun := range n.nouns {
		if name == noun || strings.HasSuffix(name, noun+key) || n.identifies(column) && strings.HasSuffix(name, noun+"id") {
			return tableName
		}
	}
	switch {
	case key == "" || slices.Contains(keyWords, key) || slices.Contains(otherWords, key) || placeholder.MatchString(key):
		return unrelated
	case n.identifies(column) && strings.HasSuffix(name, key):
		return tableName
	case name == key:
		return sameName
	default:
		return unrelated
	}
}

// holdsKey reports whether a name is that of some other table's key, like src_id.
func holdsKey(name string) bool {
	return slices.ContainsFunc(keyWords, func(word string) bool { return len(name) > len(word) && strings.HasSuffix(name, word) })
}
