package valueset

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

func integer(n int64) Literal {
	return Literal{Type: schema.Integer, Key: value.IntKey(n), Valid: true}
}

func text(s string) Literal { return Literal{Type: schema.Text, Text: s, Valid: true} }

// universes are some values of a type in ascending order, and last NULL.
var universes = [][]Literal{
	{integer(math.MinInt64), integer(-1), integer(0), integer(1), integer(2), integer(9), integer(math.MaxInt64 - 1), integer(math.MaxInt64), {}},
	{text(""), text("\x00"), text("a"), text("a\x00"), text("aa"), text("ab"), text("a\xff"), text("a\xff\xff"), text("b"), text("\xff"), {}},
}

func contains(s Set, v Literal) bool {
	if !v.Valid {
		return s.Null
	}
	below, above, _ := v.Cuts(v.Type)
	return slices.ContainsFunc(s.Intervals, func(i Interval) bool { return Compare(i.Lo, below) <= 0 && Compare(above, i.Hi) <= 0 })
}

// draw returns a random set, and the test of a universe's i-th value that it stands for.
func draw(r *rand.Rand, a *Arena, universe []Literal, depth int) (Set, func(i int) bool) {
	null, mark := len(universe)-1, a.Mark()
	if depth == 0 {
		at, op := r.IntN(null), schema.Op(r.IntN(6))
		below, above, _ := universe[at].Cuts(universe[at].Type)
		if prefix := universe[at].Text; universe[at].Type == schema.Text && r.IntN(3) == 0 {
			return a.Between(below, Cut{Text: prefix, Side: AfterPrefix}), func(i int) bool { return i < null && strings.HasPrefix(universe[i].Text, prefix) }
		}
		return a.Compared(op, below, above), func(i int) bool { return i < null && [...]bool{i == at, i != at, i < at, i <= at, i > at, i >= at}[op] }
	}
	x, inX := draw(r, a, universe, r.IntN(depth))
	if r.IntN(4) == 0 {
		return a.Keep(mark, a.Complement(x)), func(i int) bool { return !inX(i) }
	}
	y, inY := draw(r, a, universe, depth-1)
	if r.IntN(2) == 0 {
		return a.Keep(mark, a.Intersect(x, y)), func(i int) bool { return inX(i) && inY(i) }
	}
	union := a.Collect(mark)
	union.Null = x.Null || y.Null
	return union, func(i int) bool { return inX(i) || inY(i) }
}

func TestSetsAgreeWithTheirConditions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var a Arena
	for round := range 20_000 {
		a.Release(0)
		universe := universes[round%len(universes)]
		set, want := draw(r, &a, universe, r.IntN(6))
		for i, v := range universe {
			if contains(set, v) != want(i) || set.IsEmpty() && want(i) {
				t.Fatalf("round %d: %v should be in %+v: %t", round, v, set, want(i))
			}
		}
		for i, v := range set.Intervals {
			if Compare(v.Lo, v.Hi) >= 0 || i > 0 && Compare(set.Intervals[i-1].Hi, v.Lo) >= 0 {
				t.Fatalf("round %d: intervals are empty, touch or are out of order in %+v", round, set)
			}
		}
	}
}

func TestCutsAreTotallyOrdered(t *testing.T) {
	ascending := []Cut{
		{}, {Side: After}, {Text: "a"}, {Text: "a", Side: After}, {Text: "ab"}, {Text: "ab", Side: AfterPrefix},
		{Text: "a\xff", Side: After}, {Text: "a", Side: AfterPrefix}, {Text: "b"}, {Side: AfterPrefix}, {Side: Top},
	}
	for i, a := range ascending {
		for j, b := range ascending {
			if got := Compare(a, b); got < 0 != (i < j) || got > 0 != (i > j) {
				t.Errorf("%+v against %+v gives %d", a, b, got)
			}
		}
	}
}

func TestPoints(t *testing.T) {
	for v, want := range map[Interval]bool{
		{Cut{Key: 4}, Cut{Key: 5}}:                          true,
		{Cut{Key: 4}, Cut{Key: 6}}:                          false,
		{Cut{Key: 4}, Cut{Side: Top}}:                       false,
		{Cut{Text: "a"}, Cut{Text: "a", Side: After}}:       true,
		{Cut{Text: "a"}, Cut{Text: "b"}}:                    false,
		{Cut{Text: "a"}, Cut{Text: "a", Side: AfterPrefix}}: false,
	} {
		if v.IsPoint() != want {
			t.Errorf("%+v is a point: %t", v, !want)
		}
	}
}

func TestCutsAmongAnotherType(t *testing.T) {
	decimal := func(f float64) Literal { return Literal{Type: schema.Decimal, Key: value.FloatKey(f), Valid: true} }
	timed := func(t schema.Type, n int64) Literal { return Literal{Type: t, Key: value.IntKey(n), Valid: true} }
	at := func(n int64) [2]Cut { return [2]Cut{{Key: value.IntKey(n)}, AfterKey(value.IntKey(n))} }
	after := func(n int64) [2]Cut { return [2]Cut{at(n)[1], at(n)[1]} }
	for _, c := range []struct {
		literal Literal
		among   schema.Type
		want    [2]Cut
	}{
		{decimal(3), schema.Integer, at(3)},
		{decimal(-2.5), schema.Integer, after(-3)},
		{text("2.5"), schema.Integer, after(2)},
		{text("9007199254740993"), schema.Integer, at(1<<53 + 1)},
		{decimal(1e30), schema.Integer, after(math.MaxInt64)},
		{decimal(math.NaN()), schema.Integer, after(math.MaxInt64)},
		{decimal(math.Inf(-1)), schema.Integer, [2]Cut{}},
		{integer(2), schema.Decimal, [2]Cut{{Key: value.FloatKey(2)}, {Key: value.FloatKey(2) + 1}}},
		{text("1970-01-03"), schema.Date, at(2)},
		{timed(schema.Timestamp, -1), schema.Date, after(-1)},
		{timed(schema.Timestamp, -value.MicrosPerDay), schema.Date, at(-1)},
		{timed(schema.Date, 2), schema.Timestamp, at(2 * value.MicrosPerDay)},
		{timed(schema.Date, math.MaxInt64), schema.Timestamp, at(math.MaxInt64)},
	} {
		if below, above, ok := c.literal.Cuts(c.among); !ok || [2]Cut{below, above} != c.want {
			t.Errorf("%v as %s: got %+v, %+v, %t; want %+v", c.literal, c.among, below, above, ok, c.want)
		}
	}
	for literal, among := range map[Literal]schema.Type{text("soon"): schema.Date, integer(1): schema.Text, decimal(1): schema.Boolean} {
		if _, _, ok := literal.Cuts(among); ok {
			t.Errorf("%v compares with %s", literal, among)
		}
	}
}
