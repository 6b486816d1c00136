package truth

import (
	"errors"
	"fmt"
	"strings"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/schema"
)

// verdict is ordered so that AND is the least of its operands, and OR the greatest.
type verdict int8

const (
	no verdict = iota - 1
	unknown
	yes
)

func verdictOf(b bool) verdict {
	if b {
		return yes
	}
	return no
}

func (t *table) column(name string) (*column, error) {
	if c := t.columns[strings.ToLower(name)]; c != nil {
		return c, nil
	}
	return nil, fmt.Errorf("unknown column %q", name)
}

// test returns what a condition says of each row.
func (t *table) test(c protocol.Cond) ([]verdict, error) {
	switch c.Kind {
	case protocol.Opaque:
		return nil, errors.New("an opaque condition cannot be counted")
	case protocol.And, protocol.Or, protocol.Not:
		return t.testJunction(c)
	case protocol.Columns:
		return t.testColumns(c)
	}
	col, err := t.column(c.Column.Name)
	if err != nil {
		return nil, err
	}
	byValue, out := make([]verdict, len(col.values)), make([]verdict, t.rows)
	for i, v := range col.values {
		byValue[i] = testValue(c, v)
	}
	for row, i := range col.rows {
		out[row] = byValue[i]
	}
	return out, nil
}

func (t *table) testJunction(c protocol.Cond) ([]verdict, error) {
	out := make([]verdict, t.rows)
	for row := range out {
		out[row] = verdictOf(c.Kind == protocol.And)
	}
	for _, operand := range c.Operands {
		verdicts, err := t.test(operand)
		if err != nil {
			return nil, err
		}
		for row, v := range verdicts {
			switch c.Kind {
			case protocol.And:
				out[row] = min(out[row], v)
			case protocol.Or:
				out[row] = max(out[row], v)
			default:
				out[row] = -v
			}
		}
	}
	return out, nil
}

func (t *table) testColumns(c protocol.Cond) ([]verdict, error) {
	a, errA := t.column(c.Column.Name)
	b, errB := t.column(c.Other.Name)
	if err := errors.Join(errA, errB); err != nil {
		return nil, err
	}
	out := make([]verdict, t.rows)
	for row := range out {
		out[row] = compare(a.values[a.rows[row]], c.Op, b.values[b.rows[row]])
	}
	return out, nil
}

func testValue(c protocol.Cond, v valueset.Literal) verdict {
	switch {
	case c.Kind == protocol.IsNull:
		return verdictOf(!v.Valid)
	case c.Kind == protocol.Compare:
		return compare(v, c.Op, literal(c.Values[0]))
	case c.Kind == protocol.Prefix && v.Valid:
		return verdictOf(strings.HasPrefix(v.Text, c.Values[0].Text))
	}
	found := no
	for _, item := range c.Values {
		found = max(found, compare(v, schema.Equal, literal(item)))
	}
	return found
}

func compare(a valueset.Literal, op schema.Op, b valueset.Literal) verdict {
	if !a.Valid || !b.Valid {
		return unknown
	}
	at, _, _ := a.Cuts(a.Type)
	below, above, _ := b.Cuts(a.Type)
	less, greater := valueset.Compare(at, below) < 0, valueset.Compare(at, above) >= 0
	return verdictOf([...]bool{
		schema.Equal: !less && !greater, schema.NotEqual: less || greater,
		schema.Less: less, schema.LessOrEqual: !greater, schema.Greater: greater, schema.GreaterOrEqual: !less,
	}[op])
}

func literal(v protocol.Value) valueset.Literal {
	types := [...]schema.Type{
		protocol.Int: schema.Integer, protocol.Float: schema.Decimal, protocol.Bool: schema.Boolean,
		protocol.Time: schema.Timestamp, protocol.Text: schema.Text,
	}
	l := valueset.Literal{Type: types[v.Kind], Key: value.IntKey(v.Int), Text: v.Text, Valid: v.Kind != protocol.Null}
	if v.Kind == protocol.Float {
		l.Key = value.FloatKey(v.Float)
	}
	return l
}
