package valueset

import (
	"math"
	"strconv"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

// Literal is a constant of any type. Text stands for a value of whichever type
// it is compared with, like a quoted constant in SQL.
type Literal struct {
	Key   uint64
	Text  string
	Type  schema.Type
	Valid bool // false for NULL
}

// String returns the literal as SQL would print it.
func (l Literal) String() string {
	switch {
	case !l.Valid:
		return "NULL"
	case l.Type == schema.Text:
		return strconv.Quote(l.Text)
	}
	return value.Format(l.Type, l.Key)
}

// Comparable reports whether values of two types can be compared.
func Comparable(a, b schema.Type) bool {
	a, b = min(a, b), max(a, b)
	return a == b || a == schema.Integer && b == schema.Decimal || a == schema.Date && b == schema.Timestamp
}

// Cuts returns the cuts just below and just above a non-NULL literal among the
// values of type t. They coincide where t has no such value, as for 2.5 among
// integers. It reports false where the literal cannot be compared with t.
func (l Literal) Cuts(t schema.Type) (below, above Cut, ok bool) {
	switch {
	case l.Type == schema.Text && t == schema.Text:
		return Cut{Text: l.Text}, Cut{Text: l.Text, Side: After}, true
	case l.Type == schema.Text:
		l, ok = parse(t, l.Text)
		if !ok {
			return below, above, false
		}
	case !Comparable(l.Type, t):
		return below, above, false
	}
	key, exact := l.Key, true
	switch {
	case l.Type == t:
	case t == schema.Decimal:
		key = value.FloatKey(float64(value.KeyInt(key)))
	case t == schema.Integer:
		f := value.KeyFloat(key)
		if f < math.MinInt64 {
			return below, above, true
		}
		key, exact = floorInteger(f)
	case key == 0 || key == math.MaxUint64: // the infinities of dates and timestamps coincide
	case t == schema.Date:
		key, exact = floorDate(value.KeyInt(key))
	default:
		const lastDay = math.MaxInt64/value.MicrosPerDay - 1
		key = value.IntKey(min(max(value.KeyInt(key), -lastDay), lastDay) * value.MicrosPerDay)
	}
	if !exact {
		return AfterKey(key), AfterKey(key), true
	}
	return Cut{Key: key}, AfterKey(key), true
}

func parse(t schema.Type, text string) (Literal, bool) {
	key, ok := value.Parse(t, text)
	if !ok && t == schema.Integer {
		return parse(schema.Decimal, text)
	}
	return Literal{Key: key, Type: t, Valid: true}, ok
}

func floorInteger(f float64) (key uint64, exact bool) {
	if math.IsNaN(f) || f >= math.MaxInt64 {
		return math.MaxUint64, false
	}
	return value.IntKey(int64(math.Floor(f))), f == math.Floor(f)
}

func floorDate(micros int64) (key uint64, exact bool) {
	day, rest := micros/value.MicrosPerDay, micros%value.MicrosPerDay
	if rest < 0 {
		day--
	}
	return value.IntKey(day), rest == 0
}

// Compared returns the values v for which "v op x" is true, given the cuts around x.
func (a *Arena) Compared(op schema.Op, below, above Cut) Set {
	mark := a.Mark()
	top := Cut{Side: Top}
	switch op {
	case schema.Equal:
		a.Add(below, above)
	case schema.NotEqual:
		a.Add(Cut{}, below)
		a.Add(above, top)
		return a.Collect(mark)
	case schema.Less:
		a.Add(Cut{}, below)
	case schema.LessOrEqual:
		a.Add(Cut{}, above)
	case schema.Greater:
		a.Add(above, top)
	case schema.GreaterOrEqual:
		a.Add(below, top)
	}
	return a.since(mark, false)
}
