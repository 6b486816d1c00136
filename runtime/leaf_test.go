package runtime_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/runtime"
)

// fixedLeaf gives every filter one selectivity.
type fixedLeaf float64

func (l fixedLeaf) Selectivity(runtime.Region, []runtime.Filter) float64 { return float64(l) }

type leafFunc func(runtime.Region, []runtime.Filter) float64

func (l leafFunc) Selectivity(r runtime.Region, f []runtime.Filter) float64 { return l(r, f) }

func TestLeafReplacesOneTableOfOneEstimator(t *testing.T) {
	t.Parallel()
	m := shopModel(t)
	customers := must(m.Table("customers"))(t)
	sql := "SELECT * " + fromOrders + "WHERE o.express"
	unfiltered := estimate(t, m, sql)
	sql += " AND c.age > 40"
	compiled, e, q := estimate(t, m, sql), m.NewEstimator(), bind(t, m, sql)
	for _, c := range []struct {
		leaf runtime.Leaf
		want float64
	}{
		{fixedLeaf(0.25), unfiltered / 4}, {fixedLeaf(7), unfiltered}, {fixedLeaf(-1), 0}, {fixedLeaf(math.NaN()), 0}, {nil, compiled},
	} {
		check(t, e.SetLeaf(customers, c.leaf))
		if whole, part := must(e.Estimate(q))(t), must(e.Subplan(q, 3))(t); !near(whole, c.want) || !near(part, c.want) {
			t.Errorf("leaf %v: got %v rows, and %v as a sub-plan; want %v", c.leaf, whole, part, c.want)
		}
		wantRows(t, m, sql, compiled)
	}
}

func TestLeafAllocatesNothing(t *testing.T) {
	m := shopModel(t)
	e, q := m.NewEstimator(), bind(t, m, shapes["or"])
	check(t, e.SetLeaf(must(m.Table("customers"))(t), leafFunc(func(r runtime.Region, filters []runtime.Filter) float64 {
		if f := filters[0]; f.Values.Len() > 0 && r.Bounds(f.Column).Contains(f.Values.Range(0).Low) {
			return 0.5
		}
		return 0.25
	})))
	allocatesNothing(t, e, q)
}

func describe(s runtime.ValueSet) string {
	var parts []string
	for i := range s.Len() {
		r := s.Range(i)
		parts = append(parts, fmt.Sprint(map[bool]string{false: "[", true: "("}[r.LowOpen], r.Low, ",", r.High, map[bool]string{false: "]", true: ")"}[r.HighOpen]))
	}
	if s.Contains(runtime.Null()) {
		parts = append(parts, "null")
	}
	return strings.Join(parts, " ")
}

func TestLeafSeesTheFilters(t *testing.T) {
	t.Parallel()
	m := shopModel(t)
	for where, want := range map[string][]string{
		"age > 30 AND age < 41.5 AND id < 99":      {"age [31,41];"},
		"age IN (50, 20, 21, 20) OR age IS NULL":   {"age [20,21] [50,50] null;"},
		"age <> 30 AND joined >= '2021-02-03'":     {"age [NULL,29] [31,NULL];joined [2021-02-03,NULL];"},
		"country > 'DE' AND country < 'US'":        {`country ("DE","US");`},
		"tier LIKE 'go%'":                          {`tier ["go","gp");`},
		"age >= 60 OR tier = 'gold'":               {"age [60,NULL];", `tier ["gold","gold"];age [NULL,59] null;`},
		"id = 3 AND tier IS NOT NULL":              nil,
		"age > 30 AND tier = 'gold' AND age <= 30": nil,
	} {
		var asked []string
		e := m.NewEstimator()
		check(t, e.SetLeaf(must(m.Table("customers"))(t), leafFunc(func(_ runtime.Region, filters []runtime.Filter) float64 {
			var box string
			for _, f := range filters {
				box += f.Column.Name() + " " + describe(f.Values) + ";"
			}
			asked = append(asked, box)
			return 1
		})))
		must(e.Estimate(bind(t, m, "SELECT * FROM customers WHERE "+where)))(t)
		asked = slices.Compact(asked)
		if !slices.Equal(asked, want) {
			t.Errorf("%s: the leaf was asked %q, want %q", where, asked, want)
		}
	}
}

// With a region for each row, the bounds are the rows, and a leaf that reads them is exact.
func TestLeafSeesTheRegions(t *testing.T) {
	t.Parallel()
	m := loadFiles(t, petFiles)
	e, rows := m.NewEstimator(), map[int]float64{}
	pets, age := resolve(t, m, "pets", "age")
	check(t, e.SetLeaf(pets, leafFunc(func(r runtime.Region, filters []runtime.Filter) float64 {
		rows[r.Index()] = r.Rows()
		if bounds := r.Bounds(age); bounds.Len() > 0 && filters[0].Values.Contains(bounds.Range(0).High) {
			return 1
		}
		return 0
	})))
	got := must(e.Estimate(bind(t, m, "SELECT * FROM owners o JOIN pets p ON p.owner = o.id WHERE o.name = 'Ada' AND p.age > 4")))(t)
	total := 0.0
	for _, n := range rows {
		total += n
	}
	if got != 2 || total != pets.Rows() {
		t.Errorf("got %v rows from regions of %v, want 2 from all %v pets", got, rows, pets.Rows())
	}
}

var petFiles = map[string]string{
	"schema.sql": `CREATE TABLE owners (id integer PRIMARY KEY, name text);
		CREATE TABLE pets (owner integer REFERENCES owners, kind text, age integer);
		CREATE TABLE visits (owner integer REFERENCES owners, day date);`,
	"owners.csv": "id,name\n1,Ada\n2,Bo\n3,Cy\n",
	"pets.csv":   "owner,kind,age\n1,cat,1\n1,cat,5\n1,dog,7\n2,dog,2\n2,fish,\n,cat,9\n",
	"visits.csv": "owner,day\n1,2024-03-01\n1,2024-05-20\n3,2024-04-11\n",
}

// exact gives the rows of a small database a region each.
var exact = compiler.Options{Regions: 64}

func loadFiles(t *testing.T, files map[string]string) *runtime.Model {
	t.Helper()
	return load(t, must(compile(t.TempDir(), files, exact))(t))
}
