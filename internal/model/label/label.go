// Package label spells names and values for people to read. A label is valid SQL
// and holds only printable characters, so it cannot steer a terminal.
package label

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// maxRunes is where a text is cut short, with an ellipsis after its closing quote.
// It is above PostgreSQL's longest name.
const maxRunes = 80

// Name returns the name of a table or a column, quoted if DDL would quote it.
func Name(name string) string {
	alone := schema.Schema{Tables: []schema.Table{{Name: name}}}
	if len(name) <= maxRunes && !strings.Contains(alone.SQL(), `"`) {
		return name
	}
	return quote(name, '"')
}

// Table returns a table's name, after its namespace if it has one.
func Table(r *fbs.RelationT) string {
	if r.Space == "" {
		return Name(r.Name)
	}
	return Name(r.Space) + "." + Name(r.Name)
}

// Key returns the names of some of a table's columns, in parentheses if there are several.
func Key(r *fbs.RelationT, columns []uint32) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = Name(r.Columns[c].Name)
	}
	if len(names) == 1 {
		return names[0]
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// Value returns a constant.
func Value(v valueset.Literal) string {
	switch {
	case !v.Valid:
		return "NULL"
	case v.Type == schema.Text:
		return quote(v.Text, '\'')
	}
	text := value.Format(v.Type, v.Key)
	if v.Type == schema.Date || v.Type == schema.Timestamp || text == "NaN" || strings.HasSuffix(text, "Infinity") {
		return "'" + text + "'"
	}
	return text
}

// quote uses SQL's Unicode escapes for a text that has unprintable characters.
func quote(text string, mark rune) string {
	var plain, escaped strings.Builder
	runes, printable, rest := 0, true, ""
	for _, r := range text {
		runes++
		if runes > maxRunes {
			rest = "…"
			break
		}
		if r == mark {
			plain.WriteRune(r)
		}
		plain.WriteRune(r)
		printable = printable && unicode.IsPrint(r)
	}
	if printable {
		return string(mark) + plain.String() + string(mark) + rest
	}
	for _, r := range plain.String() {
		switch {
		case r == '\\':
			escaped.WriteString(`\\`)
		case unicode.IsPrint(r):
			escaped.WriteRune(r)
		case r <= 0xffff:
			fmt.Fprintf(&escaped, `\%04X`, r)
		default:
			fmt.Fprintf(&escaped, `\+%06X`, r)
		}
	}
	return "U&" + string(mark) + escaped.String() + string(mark) + rest
}
