package runtime_test

import (
	"encoding/json"
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/testing/oracle"
	"github.com/glue-cardest/glue/internal/testing/random"
	"github.com/glue-cardest/glue/runtime"
)

func explain(t *testing.T, m *runtime.Model, sql string) *runtime.Explanation {
	t.Helper()
	q := bind(t, m, sql)
	if q.Params() > 0 {
		check(t, q.Set(1, runtime.Int(12)))
	}
	e := m.NewEstimator()
	before := must(e.Estimate(q))(t)
	x := must(e.Explain(q))(t)
	if after := must(e.Estimate(q))(t); x.Tree.Rows != before || after != before {
		t.Errorf("%s: the estimate is %v, in the explanation %v, and afterwards %v", sql, before, x.Tree.Rows, after)
	}
	if problem := checkExplanation(x, q); problem != "" {
		t.Errorf("%s: %s", sql, problem)
	}
	return x
}

func checkExplanation(x *runtime.Explanation, q *runtime.Query) (problem string) {
	text, err := json.Marshal(x)
	switch {
	case err != nil: // as for a number that is not finite
		return err.Error()
	case strings.Count(string(text), `"operation":"scan"`) != len(q.Aliases()) || bits.OnesCount64(uint64(x.Tree.Rels)) != len(q.Aliases()):
		return "the tree does not have each table once"
	case !slices.Equal(x.Fallbacks[:len(q.Warnings())], q.Warnings()):
		return "the fallbacks lack a warning"
	case slices.ContainsFunc(x.Filters, func(f runtime.PricedFilter) bool { return f.Selectivity < 0 || f.Selectivity > 1 }):
		return "a selectivity is not from 0 to 1"
	}
	shares := map[string]float64{}
	for _, r := range x.Regions {
		shares[r.Table] += r.Share
		if r.Share <= 0 || shares[r.Table] > 1.0001 || len(r.Visible)+len(r.Hidden) == 0 {
			return fmt.Sprintf("the region %+v has no conditions, or the shares come to %v", r, shares[r.Table])
		}
	}
	return ""
}

func TestEveryShapeIsExplained(t *testing.T) {
	t.Parallel()
	m := shopModel(t)
	for name, sql := range shapes {
		if x := explain(t, m, sql); len(x.Filters) == 0 || len(x.Regions) == 0 {
			t.Errorf("%s has the filters %v and the regions %v", name, x.Filters, x.Regions)
		}
	}
	explain(t, m, reviewStar(runtime.MaxTables))
}

func TestRandomQueriesAreExplained(t *testing.T) {
	forDatabases(t, func(t *testing.T, m *runtime.Model, d *random.Drawer) {
		for _, kind := range sketches {
			s := kind.draw(d)
			explain(t, m, s.sql(s.aliases()))
			tree := d.Tree(2, 5)
			q := oracle.Query{From: []oracle.Source{d.Nest(tree, true, algebra.Inner, algebra.Left, algebra.Right, algebra.Full)}}
			q.Where = append(d.Filters(tree, 2), oracle.Not(d.Branch(tree, 2).In()))
			explain(t, m, d.Grouped(tree, q, 2).SQL())
		}
	})
}

func outline(s runtime.Step) string {
	text := strings.TrimSpace(s.Operation + " " + s.Subject)
	for _, on := range s.On {
		text += " on " + on
	}
	for _, where := range s.Where {
		text += " where " + where
	}
	text += fmt.Sprintf(" %.3g/%.3g/%.3g", s.Rows, s.Fanout, s.Independent)
	for _, input := range s.Inputs {
		text += " [" + outline(input) + "]"
	}
	return text
}

// The figures are rows, fanout and independence, which can be checked against petFiles.
func TestExplainedSteps(t *testing.T) {
	t.Parallel()
	m := loadFiles(t, petFiles)
	const owners, pets, visits = "[scan owners o 3/1/3]", "[scan pets p 6/1/6]", "[scan visits v 3/1/3]"
	for sql, want := range map[string]string{
		"SELECT * FROM pets WHERE kind = 'cat' AND age BETWEEN 5 AND 9": "scan pets where pets.kind = 'cat' where pets.age >= 5 where pets.age <= 9 2/0.333/1.5",
		"SELECT * FROM owners o, visits v":                              "join 9/3/9 " + owners + " " + visits,
		"SELECT * FROM pets p, visits v, owners o WHERE p.owner = o.id AND v.owner = o.id": "join on v.owner = o.id 6/1.2/6" +
			" [join on p.owner = o.id 5/0.833/6 " + pets + " " + owners + "] " + visits,
		"SELECT * FROM pets p RIGHT JOIN owners o ON p.owner = o.id AND p.age > 4 AND o.id < 3 WHERE p.kind IS NULL": "left join on p.owner = o.id on o.id < 3" +
			" where p.kind IS NULL 2/0.667/0 " + owners + " [scan pets p where p.age > 4 3/0.5/3]",
		"SELECT * FROM owners o LEFT JOIN pets p ON p.owner = o.id WHERE p.kind LIKE 'd%'": "join on p.owner = o.id 2/0.667/2 " +
			owners + " [scan pets p where p.kind LIKE 'd%' 2/0.333/2]",
		"SELECT * FROM pets p FULL JOIN visits v ON p.owner = v.owner":                        "full join on p.owner = v.owner 10/1.67/9 " + pets + " " + visits,
		"SELECT * FROM owners o WHERE o.id IN (SELECT owner FROM visits v)":                   "semi join on o.id = v.owner 2/0.667/3 " + owners + " " + visits,
		"SELECT * FROM owners o WHERE NOT EXISTS (SELECT 1 FROM pets p WHERE p.owner = o.id)": "anti join on p.owner = o.id 1/0.333/0 " + owners + " " + pets,
		"SELECT DISTINCT kind FROM pets p LIMIT 5 OFFSET 1":                                   "limit 5 offset 1 2/0.667/2 [group p.kind 3/0.5/3 " + pets + "]",
	} {
		if got := outline(explain(t, m, sql).Tree); got != want {
			t.Errorf("%s:\n got %s\nwant %s", sql, got, want)
		}
	}
}

func TestExplainedFilters(t *testing.T) {
	t.Parallel()
	options := exact
	options.Leaf, options.Exclude = compiler.HistogramLeaf, []string{"owners.name"}
	m := load(t, must(compile(t.TempDir(), petFiles, options))(t))
	for where, want := range map[string]string{
		"p.age > 1 AND p.age < 9":                   "p.age > 1 AND p.age < 9: 0.5 by histogram leaf of pets",
		"(p.age IS NULL OR p.kind <> 'it''s')":      "(p.age IS NULL OR p.kind <> 'it''s'): 1 by histogram leaf of pets",
		"p.owner IN (2, 2, 2, 2, 2, 2, 2, 2, 3, 3)": "p.owner IN (2, 2, 2, 2, 2, 2, 2, 2, … 2 more): 0.333 by key directory of owners.id",
		"p.kind NOT LIKE 'c\\_%'":                   "p.kind NOT LIKE 'c\\_%': 1 by histogram leaf of pets",
		"o.name = 'Bo'":                             "a filter on o.name: 0.333 by assumption",
		"p.age <= o.id":                             "p.age <= o.id: 0.278 by both columns by region",
		"(p.kind = 'cat' OR o.id = 1)":              "(p.kind = 'cat' OR o.id = 1): 0.667 by its operands, each in the whole join",
		"p.kind = NULL":                             "FALSE: 0 by logic alone",
	} {
		var got []string
		for _, f := range explain(t, m, "SELECT * FROM owners o JOIN pets p ON p.owner = o.id WHERE "+where).Filters {
			got = append(got, fmt.Sprintf("%s: %.3g by %s", f.Text, f.Selectivity, f.PricedBy))
		}
		if len(got) != 1 || got[0] != want {
			t.Errorf("%s: got %q, want %q", where, got, want)
		}
	}
}

func TestExplainedRegions(t *testing.T) {
	t.Parallel()
	m := loadFiles(t, petFiles)
	for sql, want := range map[string]string{
		"owners o JOIN pets p ON p.owner = o.id":      "[0.6 0.4]",
		"owners o LEFT JOIN pets p ON p.owner = o.id": "[0.5 0.333 0.167]",
		"owners o FULL JOIN pets p ON p.owner = o.id": "[0.429 0.286 0.143]",
	} {
		var shares []float64
		for _, r := range explain(t, m, "SELECT * FROM "+sql).Regions {
			if r.Table == "owners o" && r.Rows == 1 {
				shares = append(shares, r.Share)
			}
		}
		if got := fmt.Sprintf("%.3g", shares); got != want {
			t.Errorf("%s: the owners have the shares %s, want %s", sql, got, want)
		}
	}
}

func TestExplainedFallbacks(t *testing.T) {
	t.Parallel()
	m := shopModel(t)
	cases := "age = 20 AND tier = 'gold'"
	for i := range 300 {
		cases += fmt.Sprintf(" OR age = %d AND id = %d", i%60, i)
	}
	for sql, want := range map[string]string{
		shapes["inner"]:                          "",
		shapes["measured cycle"]:                 "",
		shapes["measured range"]:                 "",
		shapes["unmeasured cycle"]:               "closes a cycle that was not measured",
		shapes["inequality"]:                     "a.price < b.price was not measured",
		"SELECT * FROM customers WHERE " + cases: "has too many cases",
		"SELECT * " + fromOrders + "WHERE c.id = 1000000 AND o.express":                                                     "c.id = 1000000 allows values that were not compiled",
		"SELECT * FROM items i WHERE product_id NOT IN (SELECT product_id FROM reviews r WHERE r.customer_id = i.order_id)": "correlated NOT IN",
	} {
		if got := strings.Join(explain(t, m, sql).Fallbacks, "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%.200s: got the fallbacks %q, want %q", sql, got, want)
		}
	}
}

func TestExplainKnowsLeavesAndSizes(t *testing.T) {
	t.Parallel()
	m := loadFiles(t, petFiles)
	pets, age := resolve(t, m, "pets", "age")
	e, q := m.NewEstimator(), m.NewQuery()
	check(t, e.SetLeaf(pets, fixedLeaf(0.25)))
	p := q.From(pets, "")
	q.Where(q.And(q.IsNull(p.Col(age)), q.Not(q.Assume(p.Set(), 0, 0.5, "is_tame"))))
	q.Resize(p, 24)
	x := must(e.Explain(q))(t)
	want := []runtime.PricedFilter{
		{Text: "pets.age IS NULL", Selectivity: 0.25, PricedBy: "plug-in leaf of pets"},
		{Text: "NOT (is_tame)", Selectivity: 0.5, PricedBy: "assumption"},
	}
	if x.Tree.Rows != 3 || x.Tree.Independent != 3 || !slices.Equal(x.Filters, want) || !strings.HasPrefix(x.Fallbacks[1], "pets has 4 times the rows") {
		t.Errorf("got %+v", x)
	}
}
