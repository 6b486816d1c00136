package shop

import (
	"slices"
	"time"
)

const (
	countFrom   = "SELECT COUNT(*) FROM "
	withOrders  = countFrom + "customers c JOIN orders o ON o.customer_id = c.id"
	withItems   = withOrders + " JOIN items i ON i.order_id = o.id"
	andProducts = " JOIN products p ON p.id = i.product_id"
	andReviews  = " JOIN reviews r ON r.customer_id = c.id"
)

var lastYear = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC).Unix()

// queries are counted as the rows go by. The count of each is a sum over the
// customers, or over the products once all their sales are known.
var queries = []struct {
	name, sql  string
	byCustomer func(*customer) int64
	byProduct  func(*product, *sales) int64
}{
	{
		name: "older gold customers", sql: countFrom + "customers c WHERE c.tier = 'gold' AND c.age >= 45",
		byCustomer: func(c *customer) int64 { return one(c.tier == "gold" && c.age >= 45) },
	},
	{
		name: "orders of gold customers", sql: withOrders + " WHERE c.tier = 'gold'",
		byCustomer: func(c *customer) int64 { return one(c.tier == "gold") * int64(len(c.orders)) },
	},
	{
		name: "recent express orders, basic tier", sql: withOrders + " WHERE c.tier = 'basic' AND o.express = true AND o.placed >= TIMESTAMP '2024-01-01 00:00:00'",
		byCustomer: func(c *customer) int64 {
			return one(c.tier == "basic") * count(c.orders, func(o order) bool { return o.express && o.placed >= lastYear })
		},
	},
	{
		name: "orders beside reviews", sql: withOrders + andReviews,
		byCustomer: func(c *customer) int64 { return int64(len(c.orders)) * int64(len(c.reviews)) },
	},
	{
		name: "returns beside poor reviews", sql: withOrders + andReviews + " WHERE o.status = 'returned' AND r.stars <= 2",
		byCustomer: func(c *customer) int64 {
			return count(c.orders, returned) * count(c.reviews, func(r review) bool { return r.stars <= 2 })
		},
	},
	{
		name: "dear items sold to two countries", sql: withItems + andProducts + " WHERE c.country IN ('DE', 'GB') AND p.price >= 100",
		byCustomer: func(c *customer) int64 {
			return one(c.country == "DE" || c.country == "GB") * c.countItems(func(it item) bool { return it.product.cents >= 100_00 })
		},
	},
	{
		name: "all six tables",
		sql: withItems + andProducts + " JOIN categories g ON g.id = p.category_id" + andReviews +
			" WHERE g.department = 'electronics' AND i.discount IS NOT NULL AND r.stars = 5",
		byCustomer: func(c *customer) int64 {
			bargain := func(it item) bool {
				return categories[it.product.category-1].department == "electronics" && it.discount != 0
			}
			return c.countItems(bargain) * count(c.reviews, func(r review) bool { return r.stars == 5 })
		},
	},
	{
		name: "bulk sales beside one-star reviews", sql: countFrom + "items i JOIN reviews r ON r.product_id = i.product_id WHERE i.quantity >= 5 AND r.stars = 1",
		byProduct: func(_ *product, s *sales) int64 { return s.bulk * s.oneStar },
	},
	{
		name: "sales of one product", sql: countFrom + "items i" + andProducts + " WHERE p.id = 3",
		byProduct: func(p *product, s *sales) int64 { return one(p.id == 3) * s.items },
	},
	{
		name: "customers left-joined to reviews", sql: countFrom + "customers c LEFT" + andReviews + " WHERE c.country = 'US'",
		byCustomer: func(c *customer) int64 { return one(c.country == "US") * int64(max(len(c.reviews), 1)) },
	},
	{
		name:       "customers who never returned",
		sql:        countFrom + "customers c WHERE c.tier <> 'basic' AND NOT EXISTS (SELECT 1 FROM orders o WHERE o.customer_id = c.id AND o.status = 'returned')",
		byCustomer: func(c *customer) int64 { return one(c.tier != "basic" && !slices.ContainsFunc(c.orders, returned)) },
	},
	{
		name: "distinct products sold in bulk", sql: "SELECT COUNT(DISTINCT i.product_id) FROM items i WHERE i.quantity >= 5",
		byProduct: func(_ *product, s *sales) int64 { return one(s.bulk > 0) },
	},
}

func returned(o order) bool { return o.status == "returned" }

func one(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func count[T any](rows []T, keep func(T) bool) (n int64) {
	for _, row := range rows {
		n += one(keep(row))
	}
	return n
}

func (c *customer) countItems(keep func(item) bool) (n int64) {
	for _, o := range c.orders {
		n += count(o.items, keep)
	}
	return n
}

// sales counts the rows that name one product.
type sales struct{ items, bulk, oneStar int64 }

// tally counts the queries.
type tally struct {
	products []product
	sales    []sales // by product
	counts   []int64 // by query
}

func newTally(products []product) *tally {
	return &tally{products, make([]sales, len(products)), make([]int64, len(queries))}
}

func (t *tally) add(c *customer) {
	for i, q := range queries {
		if q.byCustomer != nil {
			t.counts[i] += q.byCustomer(c)
		}
	}
	for _, o := range c.orders {
		for _, it := range o.items {
			t.sales[it.product.id-1].items++
			t.sales[it.product.id-1].bulk += one(it.quantity >= 5)
		}
	}
	for _, r := range c.reviews {
		t.sales[r.product.id-1].oneStar += one(r.stars == 1)
	}
}

func (t *tally) queries() []Query {
	counted := make([]Query, len(queries))
	for i, q := range queries {
		counted[i] = Query{q.name, q.sql, t.counts[i]}
		for p := 0; q.byProduct != nil && p < len(t.products); p++ {
			counted[i].Count += q.byProduct(&t.products[p], &t.sales[p])
		}
	}
	return counted
}
