package runtime_test

import (
	"testing"

	"github.com/glue-cardest/glue/runtime"
)

const (
	fromOrders = "FROM customers c JOIN orders o ON o.customer_id = c.id "
	fromItems  = fromOrders + "JOIN items i ON i.order_id = o.id "
	andReviews = "JOIN reviews r ON r.customer_id = c.id "
)

// shapes has a statement for each way of pricing. Each has an integer parameter.
var shapes = map[string]string{
	"table":             "SELECT * FROM customers WHERE age > $1 AND tier = 'gold' AND country LIKE 'U%'",
	"inner":             "SELECT * " + fromItems + andReviews + "WHERE c.age > $1 AND c.tier <> 'basic' AND i.quantity > 1 AND i.discount >= 10",
	"look-up":           "SELECT * " + fromItems + "WHERE c.id = $1",
	"list of keys":      "SELECT * " + fromOrders + andReviews + "WHERE o.customer_id IN (7, $1, 3, 7, 1000000)",
	"or":                "SELECT * " + fromOrders + "WHERE c.age > $1 OR c.tier = 'gold' AND NOT c.country IN ('US', 'DE')",
	"or over a key":     "SELECT * " + fromOrders + "WHERE o.customer_id = $1 OR o.express",
	"or across tables":  "SELECT * " + fromOrders + "WHERE c.age > $1 OR o.express",
	"cross product":     "SELECT * FROM customers c, products p WHERE c.age > $1 AND p.in_stock",
	"self-join":         "SELECT * FROM orders a JOIN orders b ON a.id = b.id WHERE a.express AND b.customer_id < $1",
	"left":              "SELECT * FROM customers c LEFT JOIN orders o ON o.customer_id = c.id AND c.age > $1 AND o.express LEFT JOIN items i ON i.order_id = o.id",
	"left, unmatched":   "SELECT * FROM customers c LEFT " + andReviews + "WHERE r.stars IS NULL AND c.id < $1",
	"left, keyless":     "SELECT * FROM customers c LEFT JOIN products p ON p.price < c.age AND p.price > $1",
	"full":              "SELECT * FROM orders o FULL JOIN reviews r ON r.customer_id = o.customer_id AND r.stars < $1",
	"full, grouped":     "SELECT DISTINCT customer_id, r.stars FROM orders o FULL JOIN (SELECT * FROM reviews WHERE stars < $1) r USING (customer_id)",
	"distinct, unequal": "SELECT DISTINCT c.tier " + fromOrders + andReviews + "WHERE r.written > o.placed AND c.age > $1",
	"semi":              "SELECT * FROM customers c WHERE EXISTS (SELECT 1 FROM orders o JOIN items i ON i.order_id = o.id WHERE o.customer_id = c.id AND i.discount < $1)",
	"anti":              "SELECT * FROM customers c WHERE c.age > $1 AND NOT EXISTS (SELECT 1 FROM reviews r WHERE r.customer_id = c.id AND r.stars = 1)",
	"not in":            "SELECT * FROM products p WHERE p.id NOT IN (SELECT product_id FROM items WHERE discount > $1)",
	"measured cycle":    "SELECT * " + fromItems + andReviews + "WHERE r.product_id = i.product_id AND c.age > $1",
	"unmeasured cycle":  "SELECT * FROM orders a JOIN items i ON i.order_id = a.id JOIN items j ON j.product_id = i.product_id JOIN orders b ON b.id = j.order_id AND b.customer_id = a.customer_id WHERE i.quantity < $1",
	"undeclared join":   "SELECT * FROM items i JOIN reviews r ON r.stars = i.quantity WHERE i.discount < $1",
	"measured range":    "SELECT * " + fromOrders + andReviews + "WHERE r.written > o.placed AND c.age > $1",
	"inequality":        "SELECT * FROM products a JOIN products b ON a.price < b.price WHERE a.price > $1",
	"assumed":           "SELECT * " + fromOrders + "WHERE abs(c.age) = 3 AND c.age > $1",
	"distinct":          "SELECT COUNT(DISTINCT c.country) " + fromOrders + "WHERE c.age > $1 AND c.tier = 'gold' AND o.express",
	"group by":          "SELECT c.tier, o.status, i.product_id " + fromItems + "WHERE c.age > $1 GROUP BY 1, 2, 3 HAVING COUNT(*) > 1 LIMIT 1000",
}

func wantNoAllocation(t *testing.T, what string, run func()) {
	t.Helper()
	run()
	if n := testing.AllocsPerRun(3, run); n != 0 {
		t.Errorf("%s: %v allocations", what, n)
	}
}

func TestEstimatesAllocateNothing(t *testing.T) {
	for _, leaf := range leaves {
		m := load(t, shopArtifact(t, leaf))
		for name, sql := range shapes {
			t.Run(string(leaf)+"/"+name, func(t *testing.T) { allocatesNothing(t, m.NewEstimator(), bind(t, m, sql)) })
		}
	}
}

func allocatesNothing(t *testing.T, e *runtime.Estimator, q *runtime.Query) {
	var (
		rows   float64
		listed []runtime.Subplan
		whole  = runtime.Rels(1)<<len(q.Aliases()) - 1
	)
	calls := map[string]func() error{
		"Estimate": func() (err error) { rows, err = e.Estimate(q); return err },
		"Subplans": func() (err error) { listed, err = e.Subplans(listed[:0], q); return err },
		"Subplan":  func() (err error) { _, err = e.Subplan(q, whole); return err },
	}
	for name, call := range calls {
		wantNoAllocation(t, name, func() {
			for _, n := range []int64{45, 2, 30, 12} {
				check(t, q.Set(1, runtime.Int(n)))
				check(t, call())
			}
		})
	}
	if rows <= 0 {
		t.Errorf("the estimate is %v, so it may have stopped early", rows)
	}
}

func TestNewValuesAllocateNothing(t *testing.T) {
	m := shopModel(t)
	e, q := m.NewEstimator(), bind(t, m, "SELECT * "+fromItems+"WHERE c.id = $1 AND o.placed >= $2")
	var key int64
	check(t, q.Set(2, runtime.Text("2020-01-01")))
	wantNoAllocation(t, "500 keys not seen before", func() {
		for range 500 {
			key++
			check(t, q.Set(1, runtime.Int(key)))
			_, err := e.Estimate(q)
			check(t, err)
		}
	})
}

func TestRebuildingAllocatesNothing(t *testing.T) {
	m := shopModel(t)
	customers, id := resolve(t, m, "customers", "id")
	_, tier := resolve(t, m, "customers", "tier")
	_, age := resolve(t, m, "customers", "age")
	orders, customerID := resolve(t, m, "orders", "customer_id")
	e, q := m.NewEstimator(), m.NewQuery()
	var rows [runtime.NotInJoin + 1]float64
	wantNoAllocation(t, "Reset and build", func() {
		for kind := range runtime.NotInJoin + 1 {
			q.Reset()
			c, o := q.From(customers, "c"), q.From(orders, "")
			q.Join(kind, c.Set(), o.Set(), q.CompareColumns(c.Col(id), runtime.Equal, o.Col(customerID)))
			q.Where(q.Or(q.In(c.Col(tier), runtime.Text("gold"), runtime.Text("silver")), q.Not(q.IsNull(c.Col(age)))))
			q.Resize(o, 2*orders.Rows())
			q.GroupBy(c.Col(id))
			var err error
			rows[kind], err = e.Estimate(q)
			check(t, err)
		}
	})
	all := estimate(t, m, "SELECT * FROM customers WHERE tier IN ('gold', 'silver') OR age IS NOT NULL")
	if sum := rows[runtime.SemiJoin] + rows[runtime.AntiJoin]; !near(sum, all) {
		t.Errorf("the rebuilt semi and anti joins have %v rows, want %v", sum, all)
	}
}
