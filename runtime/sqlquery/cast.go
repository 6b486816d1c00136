package sqlquery

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime/sqlquery/internal/constant"
	"github.com/glue-cardest/glue/schema"
)

// cast resolves a cast of arg, or a typed literal.
func (b *binder) cast(node *pg.Node, arg *term) *term {
	if len(node.GetTypeCast().GetTypeName().GetArrayBounds()) == 0 {
		return b.castElement(node, arg)
	}
	elements, ok := b.elements(arg)
	if !ok {
		return opaque(node, otherShare, arg)
	}
	cast := make([]*term, len(elements))
	for i, element := range elements {
		cast[i] = b.castElement(node, element)
	}
	return compose(arrayTerm, cast...)
}

// elements returns the elements of ARRAY[...] or of '{...}'.
func (b *binder) elements(array *term) (elements []*term, ok bool) {
	if !array.isText() {
		return array.args, array.form == arrayTerm && b.spend(len(array.args))
	}
	values, ok := constant.ParseArray(array.value().Text)
	for _, v := range values {
		elements = append(elements, literal(v))
	}
	return elements, ok && b.spend(len(values))
}

func (b *binder) castElement(node *pg.Node, arg *term) *term {
	target := node.GetTypeCast().GetTypeName()
	name, modifiers := sqltree.LastWord(target.GetNames()), target.GetTypmods()
	t, modelled := sqltree.Type(name)
	switch {
	case arg.form == paramTerm, arg.isNullConstant():
		return arg
	case arg.isText() && name == "interval":
		if interval, ok := constant.ParseInterval(arg.value().Text + " " + intervalField(modifiers)); ok {
			return &term{form: intervalTerm, interval: interval}
		}
	case arg.isText() && name == "uuid":
		return b.derived(node, arg, func(v constant.Value) (constant.Value, error) { return constant.Text(strings.ToLower(v.Text)), nil })
	case arg.isText() && !modelled: // perhaps an enum or a domain, which the column's type will read
		return arg
	case !modelled:
	case arg.form == constantTerm:
		sizes := typeModifiers(modifiers)
		return b.derived(node, arg, func(v constant.Value) (constant.Value, error) {
			v, err := v.Cast(t)
			if err != nil || len(sizes) == 0 {
				return v, err
			}
			return v.Fit(sizes)
		})
	case arg.form == columnTerm && len(modifiers) == 0 && (arg.column.Type == t || arg.column.Type == schema.Integer && t == schema.Decimal):
		return arg
	}
	return opaque(node, otherShare, arg).strictIn(arg)
}

func typeModifiers(nodes []*pg.Node) []int {
	modifiers := make([]int, len(nodes))
	for i, node := range nodes {
		modifiers[i] = int(node.GetAConst().GetIval().GetIval())
	}
	return modifiers
}

// intervalField returns the unit of INTERVAL '3' MONTH, which the parser gives as a bit.
func intervalField(modifiers []*pg.Node) string {
	if len(modifiers) == 0 {
		return ""
	}
	units := map[int]string{1 << 1: "month", 1 << 2: "year", 1 << 3: "day", 1 << 10: "hour", 1 << 11: "minute", 1 << 12: "second"}
	if unit, ok := units[typeModifiers(modifiers)[0]]; ok {
		return unit
	}
	return "?"
}
