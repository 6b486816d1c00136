package drift

import (
	"strings"
	"time"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/schema"
)

// Constant converts a value, and reports whether a column of some type can be compared with it.
func Constant(v protocol.Value, column schema.Type) (runtime.Value, bool) {
	ok := v.Kind == protocol.Null || valueset.Comparable(literal(v).Type, column)
	switch v.Kind {
	case protocol.Int:
		return runtime.Int(v.Int), ok
	case protocol.Float:
		return runtime.Float(v.Float), ok
	case protocol.Bool:
		return runtime.Bool(v.Int != 0), ok
	case protocol.Time:
		return runtime.Time(time.UnixMicro(v.Int)), ok
	case protocol.Text:
		return runtime.Text(v.Text), ok
	}
	return runtime.Null(), ok
}

func literal(v protocol.Value) valueset.Literal {
	switch v.Kind {
	case protocol.Int:
		return valueset.Literal{Type: schema.Integer, Key: value.IntKey(v.Int), Valid: true}
	case protocol.Float:
		return valueset.Literal{Type: schema.Decimal, Key: value.FloatKey(v.Float), Valid: true}
	case protocol.Bool:
		return valueset.Literal{Type: schema.Boolean, Key: value.IntKey(min(v.Int*v.Int, 1)), Valid: true}
	case protocol.Time:
		return valueset.Literal{Type: schema.Timestamp, Key: value.IntKey(v.Int), Valid: true}
	case protocol.Text:
		return valueset.Literal{Type: schema.Text, Text: v.Text, Valid: true}
	}
	return valueset.Literal{}
}

// around returns the interval of one value of a column's type, with a text of its own.
func around(v valueset.Literal, t schema.Type) (point valueset.Interval, ok bool) {
	if !v.Valid || !valueset.Comparable(v.Type, t) {
		return point, false
	}
	v.Text = strings.Clone(v.Text)
	point.Lo, point.Hi, ok = v.Cuts(t)
	return point, ok
}

// SetOf returns the values of its one column for which a condition, or else its negation, is true.
func SetOf(c *protocol.Cond, t schema.Type, negated bool, arena *valueset.Arena) valueset.Set {
	var set valueset.Set
	switch c.Kind {
	case protocol.Not:
		return SetOf(&c.Operands[0], t, !negated, arena)
	case protocol.And, protocol.Or:
		return junction(c, t, negated, arena)
	case protocol.IsNull:
		set.Null = true
	default:
		mark, hasNull := arena.Mark(), false
		for _, v := range c.Values {
			point, ok := around(literal(v), t)
			if c.Kind == protocol.Prefix {
				point.Hi.Side = valueset.AfterPrefix
			}
			if ok {
				arena.Compared(c.Op, point.Lo, point.Hi)
			}
			hasNull = hasNull || !ok
		}
		set = arena.Collect(mark)
		if negated && hasNull {
			return valueset.Set{}
		}
		set.Null = negated // so that neither it nor its negation has NULL
	}
	if negated {
		return arena.Complement(set)
	}
	return set
}

func junction(c *protocol.Cond, t schema.Type, negated bool, arena *valueset.Arena) valueset.Set {
	mark, set, union := arena.Mark(), valueset.All(), (c.Kind == protocol.Or) != negated
	for i := range c.Operands {
		next := SetOf(&c.Operands[i], t, negated, arena)
		if union {
			next = arena.Complement(next)
		}
		set = arena.Keep(mark, arena.Intersect(set, next))
	}
	if union {
		return arena.Complement(set)
	}
	return set
}
