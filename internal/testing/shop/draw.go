package shop

import (
	"math"
	"math/rand/v2"
	"time"
)

const (
	// These two bound the memory, however many rows are written.
	maxProducts = 200_000
	maxOrders   = 5000 // of one customer

	day = 24 * 60 * 60
)

var (
	// Times are in seconds since 1970.
	opening = time.Date(2019, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	closing = time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC).Unix()

	countries = []string{"US", "DE", "GB", "FR", "JP", "BR", "IN", "CA", "NL", "SE", "KE", "NZ"}
	// categories go from the cheapest to the dearest.
	categories = []category{
		{"snacks", "grocery"}, {"coffee", "grocery"}, {"paperbacks", "books"}, {"textbooks", "books"},
		{"shirts", "clothing"}, {"shoes", "clothing"}, {"cookware", "home"}, {"furniture", "home"},
		{"audio", "electronics"}, {"cameras", "electronics"}, {"phones", "electronics"}, {"laptops", "electronics"},
	}
)

type category struct{ name, department string }

type product struct {
	id, category int // from 1
	cents        int
	inStock      bool
	quality      float64 // from 0 to 1; no column shows it, but the stars follow it
}

type customer struct {
	id            int64
	country, tier string
	age           int // 0 for NULL
	joined        int64
	orders        []order
	reviews       []review
}

type order struct {
	id      int64
	status  string
	express bool
	placed  int64
	items   []item
}

type item struct {
	product  *product
	quantity int
	discount int // in percent; 0 for NULL
}

type review struct {
	product *product
	stars   int
	written int64
}

// generator draws a catalogue, and then customers without end.
type generator struct {
	*rand.Rand
	products   []product // the best sellers first
	mostOrders float64

	customer  customer // the last one, whose memory the next takes over
	items     []item
	lastOrder int64
}

func newGenerator(r *rand.Rand, rows int64) *generator {
	g := &generator{Rand: r, products: make([]product, min(20+rows/100, maxProducts)), mostOrders: min(float64(rows)/200, maxOrders)}
	for i := range g.products {
		rank := math.Log(float64(i+1)) / math.Log(float64(len(g.products)+1))
		dearness := clamp(rank*rank+0.15*g.NormFloat64(), 0, 0.999)
		g.products[i] = product{
			id: i + 1, category: 1 + int(dearness*float64(len(categories))),
			cents: int(300 * math.Pow(400, dearness+0.1*g.Float64())), inStock: g.chance(1 - 0.4*dearness), quality: g.Float64(),
		}
	}
	return g
}

func (g *generator) chance(p float64) bool { return g.Float64() < p }

func clamp(x, low, high float64) float64 { return min(max(x, low), high) }

// nextCustomer returns one who joined when some share of the shop's life had
// passed. It is valid until the next call.
func (g *generator) nextCustomer(share float64) *customer {
	const tail = 1.1 // of the Pareto law of activity: the nearer to 1, the heavier
	activity := min(math.Pow(1-g.Float64(), -1/tail)*(1.6-share), g.mostOrders)
	loyalty := clamp(math.Log(activity)/math.Log(30), 0, 1)

	c := &g.customer
	*c = customer{id: c.id + 1, tier: "basic", orders: c.orders[:0], reviews: c.reviews[:0]}
	c.joined = opening + int64(share*float64(closing-opening))/day*day
	c.country = countries[int(math.Pow(g.Float64(), 1.5+4*loyalty)*float64(len(countries)))]
	if standing := loyalty + 0.08*g.NormFloat64(); standing > 0.7 {
		c.tier = "gold"
	} else if standing > 0.35 {
		c.tier = "silver"
	}
	if g.chance(0.7 + 0.3*loyalty) {
		c.age = int(clamp(30+25*loyalty+9*g.NormFloat64(), 18, 90))
	}
	g.items = g.items[:0]
	for range int(activity) {
		c.orders = append(c.orders, g.nextOrder(c, loyalty))
	}
	return c
}

func (g *generator) nextOrder(c *customer, loyalty float64) order {
	g.lastOrder++
	o := order{id: g.lastOrder, status: "delivered", express: g.chance(0.05 + 0.7*loyalty*loyalty), placed: c.joined + g.Int64N(closing-c.joined)}
	switch {
	case closing-o.placed < 30*day:
		o.status = "open"
	case g.chance(0.2 * (1 - loyalty)):
		o.status = "returned"
	}
	first := len(g.items)
	for range 1 + int(g.ExpFloat64()*(0.5+3*loyalty)) {
		// Sales fall off as 1/rank, and the loyal go further down the list.
		p := &g.products[int(math.Pow(float64(len(g.products)), math.Pow(g.Float64(), 1.6-loyalty)))-1]
		it := item{product: p, quantity: 1 + int(g.ExpFloat64()*4/float64(p.category))}
		if g.chance(0.05 + 0.6*loyalty) {
			it.discount = 5 * (1 + g.IntN(2+int(4*loyalty)))
		}
		g.items = append(g.items, it)
		g.review(c, &o, p, loyalty)
	}
	o.items = g.items[first:]
	return o
}

// review may add one. Those who return an order often say why, and not kindly.
func (g *generator) review(c *customer, o *order, p *product, loyalty float64) {
	rate, mood := 0.03+0.25*loyalty, 2.2+1.5*p.quality+1.5*loyalty
	if o.status == "returned" {
		rate, mood = 0.5, 1.5
	}
	if o.status != "open" && g.chance(rate) {
		stars := int(clamp(math.Round(mood+0.7*g.NormFloat64()), 1, 5))
		c.reviews = append(c.reviews, review{p, stars, o.placed + g.Int64N(30*day)})
	}
}
