package oracle

import (
	"go/build"
	"math"
	"strings"
	"testing"
	"time"
)

// Owner 1 has two pets and owner 2 has one; owners 3 and 4 have none. Of the other
// pets, one's owner is missing and one's is NULL. Only pets 10 and 13 have visits.
var (
	o = Scan{&Table{"owners", []string{"id", "name", "age"}, [][]Value{
		{Int(1), Text("Ann"), Int(30)},
		{Int(2), Text("Bob"), Null()},
		{Int(3), Text("A_y"), Int(30)},
		{Int(4), Null(), Int(50)},
	}}, "o"}
	p = Scan{&Table{"pets", []string{"id", "owner", "legs"}, [][]Value{
		{Int(10), Int(1), Int(4)},
		{Int(11), Int(1), Int(2)},
		{Int(12), Int(2), Int(4)},
		{Int(13), Int(9), Int(0)},
		{Int(14), Null(), Int(4)},
	}}, "p"}
	v = Scan{&Table{"visits", []string{"pet", "payer"}, [][]Value{
		{Int(10), Int(1)},
		{Int(10), Int(2)},
		{Int(13), Int(1)},
	}}, "v"}
	empty = Scan{&Table{Name: "nothing", Columns: []string{"id"}}, "n"}

	owns     = Compare(p.Col("owner"), Equal, o.Col("id"))
	visits   = Compare(v.Col("pet"), Equal, p.Col("id"))
	fourLegs = Compare(p.Col("legs"), Equal, Int(4))
	thirty   = Compare(o.Col("age"), Equal, Int(30))
)

func from(source Source, where ...Cond) Query { return Query{From: []Source{source}, Where: where} }

func join(left Source, kind string, right Source, on ...Cond) Join {
	return Join{Left: left, Right: right, On: on, KeepsLeft: kind == "left" || kind == "full", KeepsRight: kind == "right" || kind == "full"}
}

func by(result Result, source Source, cols ...Col) Query {
	return Query{From: []Source{source}, Result: result, By: cols}
}

type countCase struct {
	query Query
	sql   string // after SELECT COUNT(*) FROM, unless it starts with SELECT
	want  int64
}

func checkCounts(t *testing.T, cases []countCase) {
	t.Helper()
	for _, c := range cases {
		if !strings.HasPrefix(c.sql, "SELECT") {
			c.sql = "SELECT COUNT(*) FROM " + c.sql
		}
		if got := c.query.SQL(); got != c.sql {
			t.Errorf("printed\n%s\nwant\n%s", got, c.sql)
		}
		if got, err := c.query.Count(); got != c.want || err != nil {
			t.Errorf("%s = %d, %v; want %d", c.sql, got, err, c.want)
		}
	}
}

func TestFilters(t *testing.T) {
	id, name, age := o.Col("id"), o.Col("name"), o.Col("age")
	bob := Compare(name, Equal, Text("Bob"))
	checkCounts(t, []countCase{
		{from(o), "owners o", 4},
		{from(o, Compare(id, Less, Int(2))), "owners o WHERE o.id < 2", 1},
		{from(o, Compare(id, LessOrEqual, Int(2))), "owners o WHERE o.id <= 2", 2},
		{from(o, Compare(id, Greater, Int(2))), "owners o WHERE o.id > 2", 2},
		{from(o, Compare(id, GreaterOrEqual, Int(2))), "owners o WHERE o.id >= 2", 3},
		{from(o, Compare(age, NotEqual, Int(30))), "owners o WHERE o.age <> 30", 1},
		{from(o, Compare(age, Equal, Null())), "owners o WHERE o.age = NULL", 0},
		{from(o, Not(thirty)), "owners o WHERE NOT (o.age = 30)", 1},
		{from(o, Or{thirty, Not(thirty)}), "owners o WHERE (o.age = 30 OR NOT (o.age = 30))", 3},
		{from(o, Or{thirty, bob}), "owners o WHERE (o.age = 30 OR o.name = 'Bob')", 3},
		{from(o, Not(And{thirty, bob})), "owners o WHERE NOT (o.age = 30 AND o.name = 'Bob')", 3},
		{from(o, Or{}), "owners o WHERE FALSE", 0},
		{from(o, age.IsNull()), "owners o WHERE o.age IS NULL", 1},
		{from(o, Not(age.IsNull())), "owners o WHERE o.age IS NOT NULL", 3},
		{from(o, id.Between(Int(2), Int(4))), "owners o WHERE o.id BETWEEN 2 AND 4", 3},
		{from(o, Not(age.Between(Int(0), Int(40)))), "owners o WHERE o.age NOT BETWEEN 0 AND 40", 1},
		{from(o, age.In(Int(30), Null())), "owners o WHERE o.age IN (30, NULL)", 2},
		{from(o, Not(age.In(Int(50), Int(7)))), "owners o WHERE o.age NOT IN (50, 7)", 2},
		{from(o, Not(age.In(Int(50), Null()))), "owners o WHERE o.age NOT IN (50, NULL)", 0},
		{from(o, name.HasPrefix("A")), "owners o WHERE o.name LIKE 'A%'", 2},
		{from(o, Not(name.HasPrefix("A_"))), `owners o WHERE o.name NOT LIKE 'A\_%'`, 2},
	})
}

func TestJoins(t *testing.T) {
	const on = " pets p ON p.owner = o.id"
	pays := Compare(v.Col("payer"), Equal, o.Col("id"))
	checkCounts(t, []countCase{
		{Query{From: []Source{o, p}}, "owners o, pets p", 20},
		{Query{From: []Source{o, p}, Where: And{owns}}, "owners o, pets p WHERE p.owner = o.id", 3},
		{from(join(o, "inner", p, owns)), "owners o JOIN" + on, 3},
		{from(join(o, "left", p, owns)), "owners o LEFT JOIN" + on, 5},
		{from(join(o, "right", p, owns)), "owners o RIGHT JOIN" + on, 5},
		{from(join(o, "full", p, owns)), "owners o FULL JOIN" + on, 7},
		{from(join(o, "left", p, owns, fourLegs)), "owners o LEFT JOIN" + on + " AND p.legs = 4", 4},
		{from(join(o, "left", p, owns), fourLegs), "owners o LEFT JOIN" + on + " WHERE p.legs = 4", 2},
		{from(join(o, "left", p, owns, thirty)), "owners o LEFT JOIN" + on + " AND o.age = 30", 5},
		{from(join(o, "left", p, owns), thirty), "owners o LEFT JOIN" + on + " WHERE o.age = 30", 3},
		{from(join(o, "full", p, owns, thirty)), "owners o FULL JOIN" + on + " AND o.age = 30", 8},
		{from(join(o, "left", p, owns), p.Col("id").IsNull()), "owners o LEFT JOIN" + on + " WHERE p.id IS NULL", 2},
		{from(join(o, "left", empty)), "owners o LEFT JOIN nothing n ON TRUE", 4},
		{from(join(join(o, "left", p, owns), "inner", v, visits)), "owners o LEFT JOIN" + on + " JOIN visits v ON v.pet = p.id", 2},
		{from(join(join(o, "left", p, owns), "left", v, visits)), "owners o LEFT JOIN" + on + " LEFT JOIN visits v ON v.pet = p.id", 6},
		{
			from(join(o, "left", join(p, "inner", v, visits), owns)),
			"owners o LEFT JOIN (pets p JOIN visits v ON v.pet = p.id) ON p.owner = o.id", 5,
		},
		{
			from(join(join(o, "inner", p, owns), "inner", v, visits, pays)),
			"owners o JOIN" + on + " JOIN visits v ON v.pet = p.id AND v.payer = o.id", 1,
		},
		{from(join(o, "inner", p, Compare(p.Col("owner"), Less, o.Col("id")))), "owners o JOIN pets p ON p.owner < o.id", 8},
	})
}

func TestSubqueries(t *testing.T) {
	id, owner := o.Col("id"), p.Col("owner")
	checkCounts(t, []countCase{
		{from(o, Exists(from(p, owns))), "owners o WHERE EXISTS (SELECT 1 FROM pets p WHERE p.owner = o.id)", 2},
		{from(p, Not(Exists(from(o, owns)))), "pets p WHERE NOT EXISTS (SELECT 1 FROM owners o WHERE p.owner = o.id)", 2},
		{
			from(o, Exists(from(p, owns, Exists(from(v, visits))))),
			"owners o WHERE EXISTS (SELECT 1 FROM pets p WHERE p.owner = o.id AND EXISTS (SELECT 1 FROM visits v WHERE v.pet = p.id))", 1,
		},
		{
			from(o, Exists(from(join(p, "inner", v, visits, owns)))),
			"owners o WHERE EXISTS (SELECT 1 FROM pets p JOIN visits v ON v.pet = p.id AND p.owner = o.id)", 1,
		},
		{from(o, id.InQuery(owner, from(p))), "owners o WHERE o.id IN (SELECT p.owner FROM pets p)", 2},
		{from(o, Not(id.InQuery(owner, from(p)))), "owners o WHERE o.id NOT IN (SELECT p.owner FROM pets p)", 0},
		{
			from(o, Not(id.InQuery(owner, from(p, Not(fourLegs))))),
			"owners o WHERE o.id NOT IN (SELECT p.owner FROM pets p WHERE NOT (p.legs = 4))", 3,
		},
		{from(p, Not(owner.InQuery(id, from(o)))), "pets p WHERE p.owner NOT IN (SELECT o.id FROM owners o)", 1},
		{from(p, Not(owner.InQuery(empty.Col("id"), from(empty)))), "pets p WHERE p.owner NOT IN (SELECT n.id FROM nothing n)", 5},
	})
}

func TestGroups(t *testing.T) {
	age, legs := o.Col("age"), p.Col("legs")
	checkCounts(t, []countCase{
		{by(Distinct, o, age), "SELECT DISTINCT o.age FROM owners o", 3},
		{by(CountDistinct, o, age), "SELECT COUNT(DISTINCT o.age) FROM owners o", 2},
		{by(GroupBy, empty, empty.Col("id")), "SELECT n.id, COUNT(*) FROM nothing n GROUP BY n.id", 0},
		{
			by(GroupBy, join(o, "full", p, owns), age, legs),
			"SELECT o.age, p.legs, COUNT(*) FROM owners o FULL JOIN pets p ON p.owner = o.id GROUP BY o.age, p.legs", 6,
		},
	})
}

func TestValues(t *testing.T) {
	noon := time.Date(1969, 12, 31, 12, 0, 0, 5000, time.UTC)
	for _, c := range []struct {
		low, high Value
		sql, csv  string // of high
	}{
		{Int(1 << 53), Int(1<<53 + 1), "9007199254740993", "9007199254740993"},
		{Decimal(-0.5), Decimal(math.Copysign(0, -1)), "0", "0"},
		{Decimal(math.Inf(-1)), Decimal(math.Inf(1)), "'Infinity'", "Infinity"},
		{Decimal(math.Inf(1)), Decimal(math.NaN()), "'NaN'", "NaN"},
		{Bool(false), Bool(true), "true", "true"},
		{Date(noon.AddDate(0, 0, -1)), Date(noon), "DATE '1969-12-31'", "1969-12-31"},
		{Timestamp(noon.Add(-time.Microsecond)), Timestamp(noon), "TIMESTAMP '1969-12-31 12:00:00.000005'", "1969-12-31 12:00:00.000005"},
		{Text("Z"), Text(`a'"`), `'a''"'`, `"a'"""`},
	} {
		if Order(c.low, c.high) != -1 || Order(c.high, c.low) != 1 || Order(c.high, c.high) != 0 {
			t.Errorf("%s and %s are not in order", c.low, c.high)
		}
		if c.high.SQL() != c.sql || c.high.CSV() != c.csv {
			t.Errorf("printed %s and %s, want %s and %s", c.high.SQL(), c.high.CSV(), c.sql, c.csv)
		}
	}
}

func TestMistakes(t *testing.T) {
	for want, q := range map[string]Query{
		"column o.height is not in scope": from(o, o.Col("height").IsNull()),
		"column p.legs is not in scope":   from(o, fourLegs),
		"o.id = 'x' compares two types":   from(o, Compare(o.Col("id"), Equal, Text("x"))),
		"o.id is not text":                from(o, o.Col("id").HasPrefix("1")),
	} {
		if _, err := q.Count(); err == nil || err.Error() != want {
			t.Errorf("%s: error %v, want %q", q.SQL(), err, want)
		}
	}
}

func TestImportsOnlyTheStandardLibrary(t *testing.T) {
	pkg, err := build.ImportDir(".", 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range pkg.Imports {
		if strings.Contains(path, ".") {
			t.Errorf("the oracle imports %s, and would share its bugs", path)
		}
	}
}
