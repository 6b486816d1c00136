package runtime_test

import (
	"cmp"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/testing/random"
	"github.com/glue-cardest/glue/runtime"
)

var seedCount = flag.Int("seeds", 36, "how many random databases to try")

// forDatabases runs a test on random databases, with each kind of leaf and regions from few to one a row.
func forDatabases(t *testing.T, test func(*testing.T, *runtime.Model, *random.Drawer)) {
	t.Parallel()
	for seed := range *seedCount {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			t.Parallel()
			db := random.New(uint64(seed), []int{30, 300, 8}[seed/3%3])
			artifact := once(t, fmt.Sprint("random ", seed), func(dir string) ([]byte, error) {
				if err := db.Write(dir); err != nil {
					return nil, err
				}
				options := compiler.Options{Leaf: leaves[seed%len(leaves)], Regions: []int{0, 3, 40, 20}[seed%4]}
				return compile(dir, map[string]string{workloadFile: db.Workload()}, options)
			})
			test(t, load(t, artifact), db.Drawer(uint64(seed)))
			if t.Failed() {
				t.Log(db.DDL(), db.Workload())
			}
		})
	}
}

var sketches = []struct {
	name string
	draw func(d *random.Drawer) sketch
}{
	{"tree", func(d *random.Drawer) sketch { return cut(d, d.Tree(2, 5)) }},
	{"star", func(d *random.Drawer) sketch {
		tree := d.Tree(2, 2)
		for i := range 3 {
			tree.Edges = append(tree.Edges, random.Edge{To: len(tree.Rels), Link: tree.Edges[0].Link})
			tree.Rels = append(tree.Rels, tree.Rels[1].Table.As(fmt.Sprint("s", i)))
		}
		return cut(d, tree)
	}},
	{"key filters", func(d *random.Drawer) sketch {
		tree := d.Tree(2, 4)
		s := cut(d, tree)
		for _, e := range tree.Edges {
			r, key := tree.Rels[e.From], e.Link.From.Columns
			if d.IntN(2) == 0 {
				r, key = tree.Rels[e.To], e.Link.To.Columns
			}
			s.main.add(d.Predicate(r, key[d.IntN(len(key))]), r)
		}
		return s
	}},
	{"cycle", func(d *random.Drawer) sketch {
		tree := d.Tree(2, 4)
		s := cut(d, tree)
		s.main.equalities = append(s.main.equalities, pairs(d.Closing(tree))...)
		return s
	}},
	{"inequality", func(d *random.Drawer) sketch {
		tree := d.Tree(2, 4)
		s, a, b := cut(d, tree), d.Rel(tree), d.Rel(tree)
		s.main.add(d.Inequality(a, b), a, b)
		return s
	}},
	{"cross product", func(d *random.Drawer) sketch {
		a, b := cut(d, d.Tree(1, 3)).main, cut(d, d.Tree(1, 2)).main
		return sketch{main: side{slices.Concat(a.rels, b.rels), slices.Concat(a.equalities, b.equalities), slices.Concat(a.conds, b.conds)}}
	}},
	{"left", func(d *random.Drawer) sketch { return cut(d, d.Tree(3, 4), "LEFT JOIN", "LEFT JOIN") }},
	{"full", func(d *random.Drawer) sketch { return cut(d, d.Tree(3, 4), fullJoin) }},
	{"semi and anti", func(d *random.Drawer) sketch { return cut(d, d.Tree(3, 4), "EXISTS", "NOT EXISTS") }},
}

func TestSubplansEqualTheirOwnQueries(t *testing.T) {
	forDatabases(t, func(t *testing.T, m *runtime.Model, d *random.Drawer) {
		e := m.NewEstimator()
		for _, kind := range sketches {
			for range 3 {
				if problem := compareSubplans(t, e, m, kind.draw(d), d); problem != "" {
					t.Errorf("%s: %s", kind.name, problem)
				}
			}
		}
	})
}

// compareSubplans asks for the connected sub-plans at once, and then for all sets of tables in a random order.
func compareSubplans(t *testing.T, e *runtime.Estimator, m *runtime.Model, s sketch, d *random.Drawer) (problem string) {
	whole := s.sql(s.aliases())
	q := bind(t, m, whole)
	aliases := q.Aliases()
	listed := must(m.NewEstimator().Subplans(nil, q))(t)
	for _, i := range d.Perm(1<<len(aliases) - 1) {
		rels := runtime.Rels(i + 1)
		in := choose(aliases, rels)
		if !s.isPlannable(in) {
			continue
		}
		got, want := must(e.Subplan(q, rels))(t), estimate(t, m, s.sql(in))
		if at, ok := slices.BinarySearchFunc(listed, rels, func(p runtime.Subplan, r runtime.Rels) int { return cmp.Compare(p.Rels, r) }); ok && near(got, want) {
			got = listed[at].Rows
		}
		if !near(got, want) {
			return fmt.Sprintf("%v has %v rows as a sub-plan, and %v alone\n%s\n%s", in, got, want, whole, s.sql(in))
		}
	}
	return ""
}

func TestSubplansListsTheConnectedSets(t *testing.T) {
	t.Parallel()
	m := shopModel(t)
	for sql, want := range map[string][]runtime.Rels{
		"customers c, orders o, items i WHERE o.customer_id = c.id AND i.order_id = o.id":                    {1, 2, 3, 4, 6, 7},
		"customers c, orders o, reviews r WHERE o.customer_id = c.id AND r.customer_id = c.id":               {1, 2, 3, 4, 5, 6, 7},
		"customers c, products p, orders o WHERE o.customer_id = c.id":                                       {1, 2, 4, 5},
		"customers c, products p WHERE c.age < p.price":                                                      {1, 2, 3},
		"customers c LEFT JOIN products p ON p.in_stock":                                                     {1, 2, 3},
		"customers c LEFT JOIN orders o ON o.customer_id = c.id LEFT JOIN reviews r ON r.customer_id = c.id": {1, 2, 3, 4, 5, 7},
	} {
		var got []runtime.Rels
		for _, p := range must(m.NewEstimator().Subplans([]runtime.Subplan{{}}, bind(t, m, "SELECT * FROM "+sql)))(t)[1:] {
			got = append(got, p.Rels)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", sql, got, want)
		}
	}
}

// reviewStar returns the join of some occurrences of reviews on their customer.
func reviewStar(tables int) string {
	var sql strings.Builder
	sql.WriteString("SELECT * FROM reviews r0")
	for i := 1; i < tables; i++ {
		fmt.Fprintf(&sql, " JOIN reviews r%d ON r%[1]d.customer_id = r0.customer_id", i)
	}
	return sql.String()
}

func TestTooManySubplansAreRefused(t *testing.T) {
	t.Parallel()
	m := shopModel(t)
	e := m.NewEstimator()
	most := must(e.Subplans(nil, bind(t, m, reviewStar(16))))(t)
	if len(most) != runtime.MaxSubplans-1 || !near(most[len(most)-1].Rows, estimate(t, m, reviewStar(16))) {
		t.Errorf("a star of 16 tables has %d sub-plans, the last %v", len(most), most[len(most)-1])
	}
	for _, tables := range []int{17, runtime.MaxTables} {
		q := bind(t, m, reviewStar(tables))
		listed, err := e.Subplans(nil, q)
		wantError(t, "Subplans", err, runtime.ErrTooManySubplans)
		if len(listed) != 0 {
			t.Errorf("the refusal came with %d sub-plans", len(listed))
		}
		if got, want := must(e.Subplan(q, 1<<(tables-1)|0b110))(t), estimate(t, m, reviewStar(3)); !near(got, want) {
			t.Errorf("three of %d tables have %v rows, want %v", tables, got, want)
		}
	}
}

func TestSearchFollowsItsQuery(t *testing.T) {
	t.Parallel()
	const join = " FROM customers c JOIN orders o ON o.customer_id = c.id WHERE c.age > "
	m := shopModel(t)
	e, q, other := m.NewEstimator(), bind(t, m, "SELECT tier"+join+"$1 GROUP BY tier HAVING COUNT(*) > 9 LIMIT 1"), bind(t, m, "SELECT *"+join+"50")
	for _, age := range []int64{20, 40, 60} {
		check(t, q.Set(1, runtime.Int(age)))
		if got, want := must(e.Subplan(q, 3))(t), estimate(t, m, fmt.Sprint("SELECT *", join, age)); !near(got, want) {
			t.Errorf("for age %d: got %v rows, want %v", age, got, want)
		}
		if age == 40 {
			must(e.Subplan(other, 3))(t)
		}
	}
	for _, rels := range []runtime.Rels{0, 4, 7} {
		_, err := e.Subplan(q, rels)
		wantError(t, fmt.Sprint("the set ", rels), err, runtime.ErrInvalidQuery)
	}
}
