// Package constant reads, casts, compares and computes with SQL's constants.
package constant

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"
	"time"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/schema"
)

// ErrNotFolded means that an operation may be valid SQL, but is not one that this package does.
var ErrNotFolded = errors.New("not folded")

// Value is a constant. Text stands for any type, like a quoted constant in SQL.
// The zero Value is NULL.
type Value struct{ valueset.Literal }

func keyed(t schema.Type, key uint64) Value {
	return Value{valueset.Literal{Type: t, Key: key, Valid: true}}
}

// Int returns an integer.
func Int(v int64) Value { return keyed(schema.Integer, value.IntKey(v)) }

func decimal(v float64) Value { return keyed(schema.Decimal, value.FloatKey(v)) }

// Bool returns a boolean.
func Bool(v bool) Value {
	if v {
		return keyed(schema.Boolean, value.IntKey(1))
	}
	return keyed(schema.Boolean, value.IntKey(0))
}

// Text returns a string.
func Text(v string) Value { return Value{valueset.Literal{Type: schema.Text, Text: v, Valid: true}} }

// Number reads an integer or, failing that, a decimal.
func Number(text string) (Value, error) {
	if !strings.Contains(text, ".") { // failing would allocate
		if key, ok := value.Parse(schema.Integer, text); ok {
			return keyed(schema.Integer, key), nil
		}
	}
	return Text(text).Cast(schema.Decimal)
}

// Int64 returns an integer, a date's days or a timestamp's microseconds.
func (v Value) Int64() int64 { return value.KeyInt(v.Key) }

// Runtime returns the constant for a Query.
func (v Value) Runtime() runtime.Value {
	switch {
	case !v.Valid:
		return runtime.Null()
	case v.Type == schema.Integer:
		return runtime.Int(v.Int64())
	case v.Type == schema.Decimal:
		return runtime.Float(value.KeyFloat(v.Key))
	case v.Type == schema.Boolean:
		return runtime.Bool(v == Bool(true))
	case v.Type == schema.Text:
		return runtime.Text(v.Text)
	}
	return runtime.Time(time.UnixMicro(v.widen(schema.Timestamp).Int64()))
}

// Comparand returns the literal that a Query keeps for Runtime's value.
func (v Value) Comparand() valueset.Literal {
	if v.Type == schema.Date {
		return v.widen(schema.Timestamp).Literal
	}
	return v.Literal
}

// widen makes a decimal of an integer or a timestamp of a date, and keeps a value of type t.
func (v Value) widen(t schema.Type) Value {
	at, _, _ := v.Cuts(t)
	return keyed(t, at.Key)
}

// Cast converts the constant to a type.
func (v Value) Cast(t schema.Type) (Value, error) {
	switch {
	case !v.Valid || v.Type == t:
		return v, nil
	case v.Type == schema.Text:
		key, ok := value.Parse(t, v.Text)
		if !ok {
			return v, fmt.Errorf("%.64q is not a valid %s", v.Text, t)
		}
		return keyed(t, key), nil
	case t == schema.Text:
		return Text(value.Format(v.Type, v.Key)), nil
	case !valueset.Comparable(v.Type, t):
		return v, ErrNotFolded
	case t == schema.Integer:
		rounded := math.Round(value.KeyFloat(v.Key))
		if !(math.Abs(rounded) < math.MaxInt64) {
			return v, fmt.Errorf("%s is out of range for %s", v, t)
		}
		return Int(int64(rounded)), nil
	case t == schema.Date:
		return Text(value.Format(v.Type, v.Key)).Cast(t)
	}
	return v.widen(t), nil
}

// Fit applies the modifiers of a type: the length of varchar(n), or the scale of numeric(p, s).
func (v Value) Fit(modifiers []int) (Value, error) {
	const exactDigits = 15 // of a float64, which holds no more
	switch {
	case v.Type == schema.Text:
		runes := []rune(v.Text)
		return Text(string(runes[:min(len(runes), max(modifiers[0], 0))])), nil
	case v.Type == schema.Decimal:
		scale := append(modifiers, 0)[1]
		if exact, finite := new(big.Rat).SetString(v.String()); finite && 0 <= scale && scale <= exactDigits {
			return Text(exact.FloatString(scale)).Cast(schema.Decimal)
		}
	case v.Type == schema.Timestamp && v.Int64()%time.Second.Microseconds() == 0:
		return v, nil
	}
	return v, ErrNotFolded
}

// unify converts two constants that are not NULL to one type.
func unify(a, b Value) (x, y Value, err error) {
	switch {
	case a.Type == b.Type:
		return a, b, nil
	case a.Type == schema.Text:
		a, err = a.Cast(b.Type)
	case b.Type == schema.Text:
		b, err = b.Cast(a.Type)
	case valueset.Comparable(a.Type, b.Type):
		wider := max(a.Type, b.Type)
		a, b = a.widen(wider), b.widen(wider)
	default:
		err = fmt.Errorf("%s (%s) cannot be compared with %s (%s)", a, a.Type, b, b.Type)
	}
	return a, b, err
}

// Compare returns "a op b", which is NULL if either is.
func Compare(a Value, op schema.Op, b Value) (Value, error) {
	if !a.Valid || !b.Valid {
		return Value{}, nil
	}
	a, b, err := unify(a, b)
	order := cmp.Or(cmp.Compare(a.Key, b.Key), strings.Compare(a.Text, b.Text))
	outcomes := [...]bool{
		schema.Equal: order == 0, schema.NotEqual: order != 0, schema.Less: order < 0,
		schema.LessOrEqual: order <= 0, schema.Greater: order > 0, schema.GreaterOrEqual: order >= 0,
	}
	return Bool(outcomes[op]), err
}
