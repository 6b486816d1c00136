package oracle

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"
)

type kind uint8

const (
	null kind = iota
	integer
	decimal
	boolean
	date
	timestamp
	text
)

// Value is a SQL value. The zero Value is NULL.
type Value struct {
	kind   kind
	number int64 // an integer, 0 or 1 for a boolean, or microseconds since 1970
	real   float64
	text   string
}

// Null returns NULL.
func Null() Value { return Value{} }

// Int returns an integer.
func Int(n int64) Value { return Value{kind: integer, number: n} }

// Decimal returns a double precision number. NaN equals itself, and sorts above infinity.
func Decimal(x float64) Value {
	if x == 0 {
		x = 0 // and not -0, which prints differently
	}
	return Value{kind: decimal, real: x}
}

// Bool returns a boolean.
func Bool(b bool) Value {
	if b {
		return Value{kind: boolean, number: 1}
	}
	return Value{kind: boolean}
}

// Date returns the day of t, in UTC.
func Date(t time.Time) Value {
	return Value{kind: date, number: t.Truncate(24 * time.Hour).UnixMicro()}
}

// Timestamp returns t, to the microsecond.
func Timestamp(t time.Time) Value { return Value{kind: timestamp, number: t.UnixMicro()} }

// Text returns a string, which is ordered by its bytes.
func Text(s string) Value { return Value{kind: text, text: s} }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.kind == null }

// String returns the value without quotes, and "" for NULL.
func (v Value) String() string {
	switch v.kind {
	case integer:
		return strconv.FormatInt(v.number, 10)
	case decimal:
		return strings.NewReplacer("+Inf", "Infinity", "-Inf", "-Infinity").Replace(strconv.FormatFloat(v.real, 'f', -1, 64))
	case boolean:
		return strconv.FormatBool(v.number == 1)
	case date:
		return time.UnixMicro(v.number).UTC().Format(time.DateOnly)
	case timestamp:
		return time.UnixMicro(v.number).UTC().Format("2006-01-02 15:04:05.999999")
	default:
		return v.text
	}
}

// SQL returns the value as a constant.
func (v Value) SQL() string {
	switch {
	case v.kind == null:
		return "NULL"
	case v.kind == date:
		return "DATE '" + v.String() + "'"
	case v.kind == timestamp:
		return "TIMESTAMP '" + v.String() + "'"
	case v.kind == text || math.IsNaN(v.real) || math.IsInf(v.real, 0):
		return "'" + strings.ReplaceAll(v.String(), "'", "''") + "'"
	default:
		return v.String()
	}
}

// CSV returns the value as a field. Text is quoted, so that "" differs from NULL.
func (v Value) CSV() string {
	if v.kind == text {
		return `"` + strings.ReplaceAll(v.text, `"`, `""`) + `"`
	}
	return v.String()
}

// Order returns -1, 0 or +1 as a is below, equal to or above b, which is of the same type.
func Order(a, b Value) int {
	switch a.kind {
	case text:
		return strings.Compare(a.text, b.text)
	case decimal:
		return cmp.Compare(-b.real, -a.real) // Go puts NaN first, and SQL last
	default:
		return cmp.Compare(a.number, b.number)
	}
}
