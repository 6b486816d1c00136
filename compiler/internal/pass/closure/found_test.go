package closure

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	ct "github.com/glue-cardest/glue/compiler/internal/pass/count/counttest"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/schema"
)

// lines returns n rows of a table.
func lines(n int, row func(i int) string) string {
	var all []string
	for i := range n {
		all = append(all, row(i))
	}
	return strings.Join(all, "; ")
}

// network returns a graph of 600 nodes, whose edges stay within groups of some size.
func network(t *testing.T, size int, workload string) (*keys.Graph, []*Shape) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 0))
	g, asked := ct.Database{
		DDL: "CREATE TABLE nodes (id int PRIMARY KEY); CREATE TABLE edges (a int REFERENCES nodes, b int REFERENCES nodes)", Workload: workload,
		Rows: []string{
			lines(600, func(i int) string { return fmt.Sprint(i) }),
			lines(6000, func(int) string {
				from := random.IntN(600)
				return fmt.Sprint(from, from/size*size+random.IntN(size))
			}),
		},
	}.Graph(t)
	return g, Find(g, asked)
}

func TestCyclesAreFoundWhereChanceMisses(t *testing.T) {
	const triangle = "SELECT * FROM edges x, edges y, edges z WHERE x.b = y.a AND y.b = z.a AND z.b = x.a"
	for name, c := range map[string]struct {
		size     int
		workload string
		want     [2]int
	}{
		"every orientation in a clustered graph": {20, "", [2]int{2, 4}},
		"but for the workload's own":             {20, triangle, [2]int{1, 4}},
		// Going there and back by the same edges closes these.
		"two 4-cycles in a random graph": {600, "", [2]int{0, 2}},
	} {
		_, shapes := network(t, c.size, c.workload)
		var found [2]int
		for _, s := range shapes {
			if s.found {
				found[len(s.Tables)-3]++
			}
		}
		ct.Equal(t, name, found, c.want)
	}
}

// parcels has an order's time, a parcel's that is 1 before it in a tenth of the rows and else 2 after, and two unrelated numbers.
func parcels(t *testing.T) (*keys.Graph, []*Shape) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 0))
	g, _ := ct.Database{
		DDL: "CREATE TABLE orders (id int PRIMARY KEY, placed int); CREATE TABLE parcels (o int REFERENCES orders, sent int, x int, y int)",
		Rows: []string{
			lines(200, func(i int) string { return fmt.Sprint(i, i*37%200*5) }),
			lines(1000, func(i int) string {
				return fmt.Sprint(i%200, i*37%200*5-1+3*min(i/100, 1), random.IntN(1000), random.IntN(1000))
			}),
		},
	}.Graph(t)
	return g, Find(g, nil)
}

func TestColumnsThatMoveTogetherGetShares(t *testing.T) {
	g, shapes := parcels(t)
	l := ct.Lay(t, g)
	var shares []float64
	for i, s := range shapes {
		ct.Equal(t, "a shape", spell(g, s), fmt.Sprint("parcels.o = orders.id, parcels.sent ", schema.Less+schema.Op(i), " orders.placed"))
		shares = append(shares, rate(s.Measure(l, 0), 0, 0))
	}
	ct.Near(t, "the shares", 1e-6, shares, 0.1, 0.1, 0.9, 0.9)
}

func TestFoundShapesThawAsTheyWere(t *testing.T) {
	check := func(g *keys.Graph, shapes []*Shape) {
		s := shapes[slices.IndexFunc(shapes, func(s *Shape) bool { return s.found })]
		thawed, err := Thaw(g, s.Measure(ct.Lay(t, g), 0))
		if err != nil {
			t.Fatal(err)
		}
		ct.Equal(t, "the shape", fmt.Sprint(thawed.name(), thawed.found), fmt.Sprint(s.name(), true))
	}
	check(parcels(t))
	check(network(t, 20, ""))
}
