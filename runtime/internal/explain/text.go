package explain

import (
	"fmt"
	"strings"

	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

const (
	// maxItems is how many values of a list, or operands of an AND or an OR, are spelled out.
	maxItems = 8
	// maxDepth is how many levels of AND and OR are.
	maxDepth = 4
)

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

func (x *Explainer) texts(conds []int) (texts []string) {
	for _, cond := range conds {
		texts = append(texts, x.text(cond, 0))
	}
	return texts
}

// text returns a condition as SQL, with the values of its parameters.
func (x *Explainer) text(cond, depth int) string {
	c := &x.query.Conds[cond]
	not := ""
	if c.Negated {
		not = "NOT "
	}
	switch c.Kind {
	case logic.Compare:
		return fmt.Sprint(x.columnText(c.A), " ", c.Op, " ", x.valueText(c.First))
	case logic.Columns:
		return fmt.Sprint(x.columnText(c.A), " ", c.Op, " ", x.columnText(c.B))
	case logic.In:
		return x.columnText(c.A) + " " + not + "IN " + list(c.Count, ", ", func(i int) string { return x.valueText(c.First + i) })
	case logic.IsNull:
		return x.columnText(c.A) + " IS " + not + "NULL"
	case logic.Prefix:
		pattern, _ := x.query.Literal(c.First) // the query is bound
		pattern.Type, pattern.Text = schema.Text, likeEscaper.Replace(pattern.Text)+"%"
		return x.columnText(c.A) + " " + not + "LIKE " + label.Value(pattern)
	case logic.Opaque:
		return x.assumedText(c)
	case logic.And, logic.Or:
		return x.junctionText(c, depth)
	default:
		return "FALSE"
	}
}

func (x *Explainer) assumedText(c *logic.Cond) string {
	switch {
	case c.A.Column != nil:
		return "a filter on " + x.columnText(c.A)
	case c.Text == "":
		return "a condition of given selectivity"
	case c.Negated:
		return "NOT (" + c.Text + ")"
	}
	return c.Text
}

func (x *Explainer) junctionText(c *logic.Cond, depth int) string {
	if depth == maxDepth {
		return "(…)"
	}
	separator, operands := " AND ", x.query.OperandsOf(c)
	if c.Kind == logic.Or {
		separator = " OR "
	}
	return list(len(operands), separator, func(i int) string { return x.text(operands[i], depth+1) })
}

// list returns the first few of n items in parentheses, and counts the rest.
func list(n int, separator string, item func(int) string) string {
	var items []string
	for i := range min(n, maxItems) {
		items = append(items, item(i))
	}
	if n > maxItems {
		items = append(items, fmt.Sprintf("… %d more", n-maxItems))
	}
	return "(" + strings.Join(items, separator) + ")"
}

func (x *Explainer) valueText(index int) string {
	v, _ := x.query.Literal(index) // the query is bound
	return label.Value(v)
}

func (x *Explainer) columnText(c logic.Col) string {
	text := label.Name(x.query.Rels[c.Rel].Alias) + "." + label.Name(c.Column.Name)
	if c.Else != 0 {
		return "COALESCE(" + text + ", " + x.columnText(x.query.Fallbacks[c.Else-1]) + ")"
	}
	return text
}
