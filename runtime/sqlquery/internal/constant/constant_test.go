package constant

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/schema"
)

func typed(t *testing.T, kind schema.Type, text string) Value {
	t.Helper()
	v, err := Text(text).Cast(kind)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func date(t *testing.T, text string) Value      { return typed(t, schema.Date, text) }
func timestamp(t *testing.T, text string) Value { return typed(t, schema.Timestamp, text) }

// outcome is a value, or an error that holds a text.
type outcome struct {
	value Value
	err   string
}

var notFolded = outcome{err: ErrNotFolded.Error()}

func is(v Value) outcome { return outcome{value: v} }

func fails(cause string) outcome { return outcome{err: cause} }

func (want outcome) check(t *testing.T, what string, got Value, err error) {
	t.Helper()
	ok := err == nil && got == want.value
	if want.err != "" {
		ok = err != nil && strings.Contains(err.Error(), want.err) && errors.Is(err, ErrNotFolded) == (want == notFolded)
	}
	if !ok {
		t.Errorf("%s: got %v (%v), %v; want %v (%v), %q", what, got, got.Type, err, want.value, want.value.Type, want.err)
	}
}

func TestNumber(t *testing.T) {
	for text, want := range map[string]outcome{
		"9223372036854775807": is(Int(math.MaxInt64)),
		"9223372036854775808": is(decimal(1 << 63)),
		"2.5":                 is(decimal(2.5)),
		"two":                 fails(`"two" is not a valid`),
	} {
		got, err := Number(text)
		want.check(t, text, got, err)
	}
}

func TestCast(t *testing.T) {
	for _, c := range []struct {
		v    Value
		to   schema.Type
		want outcome
	}{
		{Value{}, schema.Date, is(Value{})},
		{Text("yes"), schema.Boolean, is(Bool(true))},
		{Text("2021-02-29"), schema.Date, fails("not a valid date")},
		{Int(-7), schema.Text, is(Text("-7"))},
		{Int(3), schema.Decimal, is(decimal(3))},
		{decimal(2.5), schema.Integer, is(Int(3))},
		{decimal(-2.5), schema.Integer, is(Int(-3))},
		{decimal(1e19), schema.Integer, fails("out of range")},
		{decimal(math.NaN()), schema.Integer, fails("out of range")},
		{timestamp(t, "1969-12-31 23:59:59"), schema.Date, is(date(t, "1969-12-31"))},
		{date(t, "2020-03-01"), schema.Timestamp, is(timestamp(t, "2020-03-01 00:00:00"))},
		{Int(1), schema.Date, notFolded},
	} {
		got, err := c.v.Cast(c.to)
		c.want.check(t, fmt.Sprint(c.v, "::", c.to), got, err)
	}
}

func TestFit(t *testing.T) {
	for _, c := range []struct {
		v         Value
		modifiers []int
		want      outcome
	}{
		{Text("ñandú"), []int{2}, is(Text("ña"))},
		{Text("a"), []int{5}, is(Text("a"))},
		{decimal(1.005), []int{5, 2}, is(decimal(1.01))}, // the nearest float64 is below 1.005
		{decimal(1.5), []int{5}, is(decimal(2))},
		{decimal(150), []int{5, -2}, notFolded},
		{timestamp(t, "2020-01-01 00:00:01"), []int{0}, is(timestamp(t, "2020-01-01 00:00:01"))},
		{timestamp(t, "2020-01-01 00:00:01.5"), []int{0}, notFolded},
	} {
		got, err := c.v.Fit(c.modifiers)
		c.want.check(t, fmt.Sprint(c.v, c.modifiers), got, err)
	}
}

func TestCompare(t *testing.T) {
	for _, c := range []struct {
		a, b  Value
		holds string
	}{
		{Int(-1), Int(1), "<> < <="},
		{Int(2), decimal(2), "= <= >="},
		{Text("10"), Int(9), "<> > >="},
		{Text("10"), Text("9"), "<> < <="},
		{date(t, "2020-01-01"), timestamp(t, "2020-01-01 00:00:01"), "<> < <="},
		{decimal(math.NaN()), decimal(math.Inf(1)), "<> > >="},
	} {
		for op := schema.Equal; op <= schema.GreaterOrEqual; op++ {
			got, err := Compare(c.a, op, c.b)
			is(Bool(slices.Contains(strings.Fields(c.holds), op.String()))).check(t, fmt.Sprint(c.a, op, c.b), got, err)
		}
	}
	got, err := Compare(Value{}, schema.Equal, Value{})
	is(Value{}).check(t, "NULL = NULL", got, err)
	got, err = Compare(Int(1), schema.Equal, Bool(true))
	fails("cannot be compared").check(t, "1 = true", got, err)
}

func TestApply(t *testing.T) {
	for _, c := range []struct {
		a        Value
		operator string
		b        Value
		want     outcome
	}{
		{decimal(0.06), "-", decimal(0.01), is(decimal(0.05))},
		{Int(3), "*", decimal(0.1), is(decimal(0.3))},
		{Int(-7), "/", Int(2), is(Int(-3))},
		{Int(-7), "%", Int(2), is(Int(-1))},
		{Text("2"), "+", Int(1), is(Int(3))},
		{Text("a"), "||", Int(1), is(Text("a1"))},
		{Int(1), "+", Value{}, is(Value{})},
		{Int(1), "+", date(t, "2020-02-28"), is(date(t, "2020-02-29"))},
		{date(t, "2020-03-01"), "-", Int(1), is(date(t, "2020-02-29"))},
		{date(t, "2021-01-01"), "-", date(t, "2020-01-01"), is(Int(366))},
		{Int(1), "%", Int(0), fails("division by zero")},
		{Int(math.MinInt64), "/", Int(-1), fails("out of range")},
		{Int(2), "^", Int(3), notFolded},
		{Text("1"), "+", Text("2"), notFolded},
		{decimal(math.Inf(1)), "+", Int(1), notFolded},
		{date(t, "2020-01-01"), "-", Int(math.MinInt64), notFolded},
	} {
		got, err := Apply(c.a, c.operator, c.b)
		c.want.check(t, fmt.Sprint(c.a, c.operator, c.b), got, err)
	}
}

func TestShift(t *testing.T) {
	for _, c := range []struct {
		from, operator, by string
		want               outcome
	}{
		{"2020-01-31", "+", "1 month", is(timestamp(t, "2020-02-29"))},
		{"2020-02-29", "-", "1 YEAR", is(timestamp(t, "2019-02-28"))},
		{"2020-01-31", "+", "1 mon 1 day", is(timestamp(t, "2020-03-01"))},
		{"2020-01-01", "+", "2 weeks -1 hour 2 mins 3 seconds", is(timestamp(t, "2020-01-14 23:02:03"))},
		{"2020-01-01", "*", "1 day", notFolded},
	} {
		by, ok := ParseInterval(c.by)
		if !ok {
			t.Errorf("%q is not read as an interval", c.by)
		}
		got, err := date(t, c.from).Shift(c.operator, by)
		c.want.check(t, c.from+c.operator+c.by, got, err)
	}
	for _, text := range []string{"", "1", "1.5 days", "1 fortnight", "30000 years"} {
		if by, ok := ParseInterval(text); ok {
			t.Errorf("%q is read as the interval %v", text, by)
		}
	}
}

func TestRuntime(t *testing.T) {
	for v, want := range map[Value]runtime.Value{
		{}:                    runtime.Null(),
		Int(-1):               runtime.Int(-1),
		decimal(0.5):          runtime.Float(0.5),
		Bool(false):           runtime.Bool(false),
		Text("a"):             runtime.Text("a"),
		date(t, "1960-05-06"): runtime.Time(time.Date(1960, 5, 6, 0, 0, 0, 0, time.UTC)),
	} {
		if got := v.Runtime(); got != want {
			t.Errorf("%v: got %v, want %v", v, got, want)
		}
	}
}
