package runtime_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/runtime"
)

func TestMistakesAreErrors(t *testing.T) {
	t.Parallel()
	m, other := shopModel(t), shopModel(t)
	customers, age := resolve(t, m, "customers", "age")
	_, tier := resolve(t, m, "customers", "tier")
	orders, status := resolve(t, m, "orders", "status")
	foreignTable, foreignColumn := resolve(t, other, "customers", "age")
	elsewhere := m.NewQuery()
	foreignRel := elsewhere.From(customers, "")
	foreignCond := elsewhere.IsNull(foreignRel.Col(age))

	type query = *runtime.Query
	for _, c := range []struct {
		name, want string
		build      func(q query, c, o runtime.Rel)
	}{
		{"no tables", "no tables", func(q query, _, _ runtime.Rel) { q.Reset() }},
		{"another model's table", "not of the query's model", func(q query, _, _ runtime.Rel) { q.From(foreignTable, "") }},
		{"zero Table", "not of the query's model", func(q query, _, _ runtime.Rel) { q.From(runtime.Table{}, "") }},
		{"another model's column", "not of its table", func(q query, c, _ runtime.Rel) { q.IsNull(c.Col(foreignColumn)) }},
		{"another table's column", "not of its table", func(q query, c, _ runtime.Rel) { q.IsNull(c.Col(status)) }},
		{"zero Column", "not of its table", func(q query, c, _ runtime.Rel) { q.IsNull(c.Col(runtime.Column{})) }},
		{"zero Col", "not of this query", func(q query, c, _ runtime.Rel) { q.GroupBy(q.Coalesce(c.Col(age), runtime.Col{})) }},
		{"zero Rel", "table of this query", func(q query, _, _ runtime.Rel) { q.Resize(runtime.Rel{}, 1) }},
		{"another query's table", "not of this query", func(q query, _, _ runtime.Rel) { q.IsNull(foreignRel.Col(age)) }},
		{"another query's condition", "not of this query", func(q query, _, _ runtime.Rel) { q.Where(q.Not(foreignCond)) }},
		{"a table from before Reset", "not of this query", func(q query, c, _ runtime.Rel) {
			q.Reset()
			q.From(customers, "")
			q.IsNull(c.Col(age))
		}},
		{"unknown operator", "operator", func(q query, c, _ runtime.Rel) { q.Compare(c.Col(age), 99, runtime.Int(1)) }},
		{"unknown join", "kind of join", func(q query, c, o runtime.Rel) { q.Join(99, c.Set(), o.Set(), runtime.Cond{}) }},
		{"one table on both sides", "separate sets", func(q query, c, _ runtime.Rel) { q.Join(runtime.LeftJoin, c.Set(), c.Set(), runtime.Cond{}) }},
		{"overlapping joins", "overlap", func(q query, c, o runtime.Rel) {
			q.Join(runtime.LeftJoin, c.Set(), o.Set(), runtime.Cond{})
			q.Join(runtime.LeftJoin, o.Set(), q.From(orders, "o2").Set(), runtime.Cond{})
		}},
		{"a table out of scope", "outside its join", func(q query, c, o runtime.Rel) { q.WhereWithin(o.Set(), q.IsNull(c.Col(age))) }},
		{"columns of two types", "cannot be compared", func(q query, c, _ runtime.Rel) { q.CompareColumns(c.Col(age), runtime.Less, c.Col(tier)) }},
		{"a value of another type", "cannot be compared", func(q query, c, _ runtime.Rel) { q.Where(q.In(c.Col(tier), runtime.Int(1))) }},
		{"a number's prefix", "no prefix", func(q query, c, _ runtime.Rel) { q.HasPrefix(c.Col(age), runtime.Text("1")) }},
		{"parameter 0", "numbered from 1", func(q query, c, _ runtime.Rel) { q.In(c.Col(age), runtime.Param(0)) }},
		{"a parameter without a value", "$2 has no value", func(q query, c, _ runtime.Rel) { q.Where(q.In(c.Col(age), runtime.Param(2))) }},
		{"NaN as a selectivity", "from 0 to 1", func(q query, c, _ runtime.Rel) { q.Assume(c.Set(), 0, math.NaN(), "") }},
		{"negative rows", "number of rows", func(q query, c, _ runtime.Rel) { q.Resize(c, -1) }},
		{"deep nesting", "levels", func(q query, c, _ runtime.Rel) {
			for cond, i := q.IsNull(c.Col(age)), 0; i < 2000; i++ {
				cond = q.Or(q.And(cond, q.IsNull(c.Col(tier))), q.IsNull(c.Col(age)))
			}
		}},
	} {
		e, q := m.NewEstimator(), m.NewQuery()
		c.build(q, q.From(customers, ""), q.From(orders, ""))
		for _, err := range []error{second(e.Estimate(q)), second(e.Subplan(q, 1)), second(e.Subplans(nil, q)), second(e.Explain(q))} {
			if !errors.Is(err, runtime.ErrInvalidQuery) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s: got error %v, want an invalid query and %q", c.name, err, c.want)
			}
		}
		q.Reset()
		q.From(orders, "")
		if rows, err := e.Estimate(q); rows != orders.Rows() {
			t.Errorf("%s, then Reset: got %v, %v", c.name, rows, err)
		}
	}
}

func TestStrangersAreRefused(t *testing.T) {
	t.Parallel()
	m, other := shopModel(t), shopModel(t)
	e, q, foreign := m.NewEstimator(), bind(t, m, "SELECT * FROM customers WHERE age = $1"), bind(t, other, "TABLE orders")
	customers := must(m.Table("customers"))(t)
	var zero runtime.Query
	zero.Where(zero.Not(zero.And(zero.Or(), runtime.Cond{})))
	zero.From(customers, "")
	for name, err := range map[string]error{
		"another model's query":     second(e.Estimate(foreign)),
		"another model's sub-plans": second(e.Subplans(nil, foreign)),
		"another model's leaf":      other.NewEstimator().SetLeaf(customers, fixedLeaf(1)),
		"a nil Query":               second(e.Subplan(nil, 1)),
		"the zero Query":            second(e.Estimate(&zero)),
		"binding the zero Query":    new(runtime.Query).Bind(),
		"the zero Estimator":        second(new(runtime.Estimator).Estimate(q)),
		"the zero Estimator's leaf": new(runtime.Estimator).SetLeaf(runtime.Table{}, nil),
		"the zero Table's column":   second(runtime.Table{}.Column("id")),
		"a parameter that it lacks": q.Set(2, runtime.Int(1)),
		"a parameter as a value":    q.Set(1, runtime.Param(1)),
		"parameter 0":               q.Set(0, runtime.Int(1)),
	} {
		wantError(t, name, err, runtime.ErrInvalidQuery)
	}
	var (
		table  runtime.Table
		column runtime.Column
		region runtime.Region
	)
	if table.Name()+column.Name()+table.Schema().Name != "" || table.Rows()+region.Rows() != 0 || !region.Bounds(column).Contains(runtime.Null()) {
		t.Error("a zero handle names something")
	}
}

func TestMostTables(t *testing.T) {
	t.Parallel()
	// One key has all 1,000 rows, so k tables join to 1000^k.
	files := map[string]string{
		"schema.sql":    "CREATE TABLE customers (id integer PRIMARY KEY); CREATE TABLE reviews (customer_id integer REFERENCES customers);",
		"customers.csv": "id\n1\n", "reviews.csv": "customer_id\n" + strings.Repeat("1\n", 1000),
	}
	m := loadFiles(t, files)
	e := m.NewEstimator()
	q := bind(t, m, reviewStar(runtime.MaxTables))
	for _, tables := range []int{2, 13, 20, 49} {
		want := math.Pow(1000, float64(tables))
		wantRows(t, m, reviewStar(tables), want)
		if got := must(e.Subplan(q, (1<<tables-1)<<(runtime.MaxTables-tables)))(t); !near(got, want) {
			t.Errorf("a sub-plan of %d tables has %v rows, want %v", tables, got, want)
		}
	}
	whole, capped := must(e.Estimate(q))(t), must(e.Subplan(q, math.MaxUint64))(t)
	if whole < 1e147 || math.IsInf(whole, 0) || capped != whole {
		t.Errorf("all tables have %v rows, and %v as a sub-plan", whole, capped)
	}
	q.From(must(m.Table("reviews"))(t), "extra")
	if _, err := e.Estimate(q); !errors.Is(err, runtime.ErrInvalidQuery) || !strings.Contains(err.Error(), "more than 64 tables") {
		t.Errorf("the 65th table gives %v", err)
	}
}

func TestLongestChain(t *testing.T) {
	t.Parallel()
	m, sql := shopModel(t), "SELECT * FROM reviews r0"
	var tenth float64
	for i := 1; i < runtime.MaxTables; i++ {
		sql += fmt.Sprintf(" JOIN reviews r%d ON r%[1]d.%s = r%d.%[2]s AND r%[1]d.stars > 1", i, []string{"customer_id", "product_id"}[i%2], i-1)
		if i == 9 {
			tenth = estimate(t, m, sql)
		}
	}
	whole, listed := estimate(t, m, sql), must(m.NewEstimator().Subplans(nil, bind(t, m, sql)))(t)
	const runs = runtime.MaxTables * (runtime.MaxTables + 1) / 2
	if len(listed) != runs || whole < math.MaxFloat32 || !near(listed[runs-1].Rows, whole) || !near(listed[10*11/2-1].Rows, tenth) {
		t.Errorf("%d sub-plans end with %v, want %d and %v", len(listed), listed[len(listed)-1], runs, whole)
	}
}

func TestLongListsWithRepeats(t *testing.T) {
	t.Parallel()
	for _, leaf := range leaves {
		m := load(t, shopArtifact(t, leaf))
		for column, modulus := range map[string]int{"c.id": 300, "o.customer_id": 300, "c.age": 40, "o.id": 2000} {
			values := make([]string, 10_000)
			for i := range values {
				values[i] = fmt.Sprint(i * 7919 % modulus)
			}
			join := "SELECT * " + fromOrders + "WHERE c.tier <> 'gold' AND " + column
			for _, not := range []string{"", " NOT"} {
				want := estimate(t, m, fmt.Sprint(join, not, " BETWEEN 0 AND ", modulus-1))
				wantRows(t, m, join+not+" IN ("+strings.Join(values, ", ")+")", want)
			}
		}
	}
}

func TestLimit(t *testing.T) {
	t.Parallel()
	m := shopModel(t)
	for _, c := range [][3]int64{{0, 5, 5}, {10, 5, 2}, {20, 5, 0}, {2, -1, 10}, {-3, 100, 12}} {
		q := bind(t, m, "TABLE categories")
		q.Limit(c[0], c[1])
		if must(m.NewEstimator().Estimate(q))(t) != float64(c[2]) {
			t.Errorf("offset %d and count %d of 12 rows do not leave %d", c[0], c[1], c[2])
		}
	}
}

func TestWarnings(t *testing.T) {
	t.Parallel()
	m := shopModel(t)
	want := map[string]string{
		"left, keyless":    "p.price < c.age is priced from the two columns alone",
		"unmeasured cycle": "closes a cycle that was not measured",
		"undeclared join":  "declare it as a FOREIGN KEY",
		"assumed":          "cannot price abs(c.age) = 3",
		"group by":         "cannot price count(*) > 1",
	}
	for name, sql := range shapes {
		got := bind(t, m, sql).Warnings()
		if len(got) != min(len(want[name]), 1) || !strings.Contains(strings.Join(got, ""), want[name]) {
			t.Errorf("%s: got warnings %q, want %q", name, got, want[name])
		}
	}
}
