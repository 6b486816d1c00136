package runtime

import (
	"time"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// Value is a constant or a parameter in a condition. The zero Value is NULL.
// Integers compare with decimals, and dates with timestamps, as they do in SQL.
type Value struct{ value logic.Value }

func keyed(t schema.Type, key uint64) Value {
	return Value{logic.Value{Literal: valueset.Literal{Type: t, Key: key, Valid: true}}}
}

// Null returns NULL.
func Null() Value { return Value{} }

// Int returns an integer.
func Int(v int64) Value { return keyed(schema.Integer, value.IntKey(v)) }

// Float returns a decimal.
func Float(v float64) Value { return keyed(schema.Decimal, value.FloatKey(v)) }

// Bool returns a boolean.
func Bool(v bool) Value {
	if v {
		return keyed(schema.Boolean, value.IntKey(1))
	}
	return keyed(schema.Boolean, value.IntKey(0))
}

// Time returns a timestamp. A column without a time zone is taken to be in UTC.
func Time(v time.Time) Value { return keyed(schema.Timestamp, value.IntKey(v.UnixMicro())) }

// Text returns a string. Compared with a column of another type, it is read as
// that type, like a quoted constant in SQL: Text("2024-05-01") is then a date.
func Text(v string) Value {
	return Value{logic.Value{Literal: valueset.Literal{Type: schema.Text, Text: v, Valid: true}}}
}

// Param returns a placeholder, numbered from 1, that [Query.Set] gives a value.
func Param(n int) Value {
	if n < 1 {
		n = -1 // refused where it is used
	}
	return Value{logic.Value{Param: n}}
}

// String returns the value for a person to read.
func (v Value) String() string {
	if v.value.Param != 0 {
		return "$" + value.Format(schema.Integer, value.IntKey(int64(v.value.Param)))
	}
	return v.value.String()
}

// IsNull reports whether the value is NULL or a parameter.
func (v Value) IsNull() bool { return !v.value.Valid }

// Int returns an integer, 0 or 1 for a boolean, and 0 for any other value.
func (v Value) Int() int64 {
	if !v.value.Valid || v.value.Type != schema.Integer && v.value.Type != schema.Boolean {
		return 0
	}
	return value.KeyInt(v.value.Key)
}

// Float returns a decimal or an integer, and 0 for any other value.
func (v Value) Float() float64 {
	if v.value.Valid && v.value.Type == schema.Decimal {
		return value.KeyFloat(v.value.Key)
	}
	return float64(v.Int())
}

// Time returns a date or a timestamp in UTC, and the zero Time for any other value.
func (v Value) Time() time.Time {
	switch {
	case v.value.Valid && v.value.Type == schema.Date:
		return time.Unix(value.KeyInt(v.value.Key)*(value.MicrosPerDay/1e6), 0).UTC()
	case v.value.Valid && v.value.Type == schema.Timestamp:
		return time.UnixMicro(value.KeyInt(v.value.Key)).UTC()
	}
	return time.Time{}
}

// Text returns a text, and "" for any other value.
func (v Value) Text() string { return v.value.Text }
