package closure

import (
	"fmt"
	"testing"

	ct "github.com/glue-cardest/glue/compiler/internal/pass/count/counttest"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/schema"
)

const (
	withVisits = "SELECT * FROM pets p JOIN visits v ON v.pet = p.id "
	dearVisits = withVisits + "WHERE p.age < v.cost;"
)

// clinic returns the shapes of a workload. The last is always there: two visits of one pet and one payer.
func clinic(t *testing.T, workload string) (*keys.Graph, []*Shape) {
	t.Helper()
	db := ct.Clinic
	db.Workload = workload
	g, shapes := db.Graph(t)
	return g, Find(g, shapes)
}

// spell returns a shape as its joins, and then its comparison.
func spell(g *keys.Graph, s *Shape) (text string) {
	name := func(table, column int) string {
		return g.Schema.Tables[table].Name + "." + g.Schema.Tables[table].Columns[column].Name
	}
	for _, e := range s.Steps {
		text += name(e.A.Table, e.A.Columns[0]) + " = " + name(e.B.Table, e.B.Columns[0]) + ", "
	}
	return fmt.Sprint(text, name(s.Tables[0], s.Left), " ", s.Op, " ", name(s.Tables[len(s.Steps)], s.Right))
}

func TestFind(t *testing.T) {
	for name, c := range map[string]struct{ workload, want string }{
		"a join alone":          {withVisits, ""},
		"an inequality":         {dearVisits, "pets.id = visits.pet, pets.age < visits.cost"},
		"and its mirror image":  {dearVisits + withVisits + "WHERE v.cost > p.age", "pets.id = visits.pet, pets.age < visits.cost"},
		"one within a row":      {withVisits + "WHERE p.age < p.owner", ""},
		"one of unjoined rows":  {"SELECT * FROM pets p, visits v WHERE p.age < v.cost", ""},
		"a table off the chain": {withVisits + "JOIN owners o ON o.id = p.owner WHERE o.age < p.age", "owners.id = pets.owner, owners.age < pets.age"},
		"a table that passes a key on": {
			"SELECT * FROM pets p, owners o, visits v WHERE p.owner = o.id AND o.id = v.payer AND p.age < v.cost",
			"pets.owner = visits.payer, pets.age < visits.cost",
		},
		"a cycle, closed by its smallest domain": {
			"SELECT * FROM owners o, pets p, visits v, owners q WHERE o.city = q.city AND o.id = p.owner AND p.id = v.pet AND v.payer = q.id",
			"owners.id = visits.payer, visits.pet = pets.id, pets.owner = owners.id, owners.city = owners.city",
		},
	} {
		g, shapes := clinic(t, c.workload)
		spelled := map[bool]string{}
		for _, s := range shapes {
			spelled[s.Asked] += spell(g, s)
		}
		ct.Equal(t, name, spelled[true], c.want)
		ct.Equal(t, name+", unasked", spelled[false], "visits.pet = visits.pet, visits.payer = visits.payer")
	}
}

func TestMeetingCountsNoNull(t *testing.T) {
	g := group(make([]uint16, 8), 1, []uint32{3, 0, 1, 2, 3, 2, 3, 3})
	for op, want := range map[schema.Op]float64{
		schema.Equal: 2, schema.NotEqual: 5, schema.Less: 1, schema.LessOrEqual: 3, schema.Greater: 4, schema.GreaterOrEqual: 6,
	} {
		ct.Equal(t, fmt.Sprint(op, " 2 and NULL"), []float64{meeting(g.at(0), op, 2), meeting(g.at(0), op, 0)}, []float64{want, 0})
	}
}

// Pet 1, aged 2, had visits that cost 1, 3 and 5, and pet 4, aged 8, one that cost 7.
func TestShares(t *testing.T) {
	g, shapes := clinic(t, dearVisits)
	ct.Near(t, "by pet", 1e-6, shapes[0].Shares(g, ct.Pets, 0), 2.0/3, -1, -1, 0, -1, -1)
	ct.Near(t, "by visit", 1e-6, shapes[0].Shares(g, ct.Visits, 0), 0, 1, 1, 0)
}

// rate returns what a frozen shape multiplies the tuples of some regions by.
func rate(frozen *fbs.ShapeT, regions ...int) float64 {
	product := frozen.Scale
	for at, region := range regions {
		product *= float64(coding.DecodeFactor(frozen.Relations[at].Factors[region]))
	}
	return product
}

func TestMeasureCorrectsTheModel(t *testing.T) {
	g, shapes := clinic(t, dearVisits)
	l := ct.Lay(t, g)
	// The model has 4 tuples, and an age is below a cost in 6 of the 24 pairs. In truth 2 tuples close.
	ct.Near(t, "an inequality", 0.02, []float64{rate(shapes[0].Measure(l, 0), 0, 0)}, 2/(4*6.0/24))
	// The model spreads 4 visits over 6 pets. In truth there are 2·2 + 1 + 1 pairs of one pet and payer.
	ct.Near(t, "a cycle", 0.02, []float64{rate(shapes[1].Measure(l, 0), 0, 0)}, 6/(4*4.0/6))
}

func TestMeasureGivesEachRegionItsRate(t *testing.T) {
	g, _ := ct.Database{
		DDL:  "CREATE TABLE towns (id int PRIMARY KEY); CREATE TABLE trips (a int REFERENCES towns, b int REFERENCES towns)",
		Rows: []string{"1; 2", "1 1; 1 2; - 1;   2 2; 1 2; 2 1; 2 1;   1 2"},
	}.Graph(t)
	round := Find(g, nil)[0]
	ct.Equal(t, "the first shape", spell(g, round), "trips.b = trips.a")
	frozen := round.Measure(ct.Lay(t, g, []uint16{0, 0}, []uint16{0, 0, 0, 1, 1, 1, 1, 2}), 0)
	// A rate is among the rows that have a value to close on. Factors are 7% apart.
	ct.Near(t, "rates", 0.04, []float64{rate(frozen, 0), rate(frozen, 1), rate(frozen, 2)}, 1.0/2, 1.0/4, 0)
}

func TestThaw(t *testing.T) {
	g, shapes := clinic(t, dearVisits)
	frozen := shapes[0].Measure(ct.Lay(t, g), 0)
	thawed, err := Thaw(g, frozen)
	if err != nil {
		t.Fatal(err)
	}
	ct.Equal(t, "the shape", spell(g, thawed), spell(g, shapes[0]))

	join, closing := *frozen.Comparisons[0], *frozen.Comparisons[1]
	for name, damage := range map[string]func(join, closing *fbs.ComparisonT){
		"a join that is no key's":     func(join, _ *fbs.ComparisonT) { join.LeftColumn = 3 },
		"a comparison of one table":   func(_, closing *fbs.ComparisonT) { closing.RightRel = 0 },
		"a comparison with some text": func(_, closing *fbs.ComparisonT) { closing.LeftColumn = 2 },
	} {
		*frozen.Comparisons[0], *frozen.Comparisons[1] = join, closing
		damage(frozen.Comparisons[0], frozen.Comparisons[1])
		if _, err := Thaw(g, frozen); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
