package fit

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	ct "github.com/glue-cardest/glue/compiler/internal/pass/count/counttest"
	"github.com/glue-cardest/glue/internal/format/cells"
)

// spike has the values 1 to 6 and NULL, with 4 in half of the rows that have a value.
func spike(t *testing.T) *subject {
	t.Helper()
	g, _ := ct.Database{DDL: "CREATE TABLE t (a int)", Rows: []string{"1; 2; 3; 4; 4; 4; 4; 4; 5; 6; -"}}.Graph(t)
	return &subject{
		Column: g.Tables[0].Columns[0], regionOf: make([]uint16, 11), regions: 1,
		probes: [][]float32{{1}}, masses: []float32{1}, equalities: 1, worth: 1, maxListed: 6,
	}
}

func TestEndsAndFrequentValuesAreListedFirst(t *testing.T) {
	s := spike(t)
	s.equalities = 0.3
	cumulative := s.cumulative()
	ct.Near(t, "the shares up to each code", 1e-9, cumulative, 0, 0.1, 0.2, 0.3, 0.8, 0.9, 1)
	depths := s.depths(cumulative)
	// Buckets start at 1, at the gap of 2 and 3, at 4, at the gap of 5, and at 6.
	ct.Equal(t, "the coarsest axis", s.axis(depths, 0).starts, []uint32{1, 2, 4, 5, 6})
	ct.Equal(t, "the finest", s.axis(depths, complete).starts, []uint32{1, 2, 3, 4, 5, 6})
}

func TestMergeAddsUpFinerBuckets(t *testing.T) {
	s := spike(t)
	depths := []uint8{0, 0, 1, 1, 1, 0, 0} // 1, 5 and 6 are always listed
	fine, coarse := s.axis(depths, 1), s.axis(depths, 0)
	ct.Equal(t, "each row's bucket", s.bucketsOf(coarse), []uint32{0, 1, 1, 1, 1, 1, 1, 1, 2, 3, 4})
	rows := cells.Tally(s.bucketsOf(fine), fine.buckets(), s.regionOf, 1)
	ct.Equal(t, "rows", ct.Dense(coarse.merge(fine, rows, 1), 1), [][]uint32{{1}, {7}, {1}, {1}, {1}})
}

func TestLadderMeasuresWhatAGapLoses(t *testing.T) {
	g, _ := ct.Database{DDL: "CREATE TABLE t (a int)", Rows: []string{"1; 2; 3; 3; 3; 4; 4; 4; 4; 4"}}.Graph(t)
	s := &subject{
		Column: g.Tables[0].Columns[0], regionOf: make([]uint16, 10), regions: 1,
		probes: [][]float32{{1}}, masses: []float32{1}, worth: 1, maxListed: 4,
	}
	// Without equalities a value needs half of the rows to be listed first, so 2 and 3 share a bucket.
	rungs := s.ladder(nil, rand.New(rand.NewPCG(1, 1)))
	fine, coarse := rungs[0], rungs[len(rungs)-1]
	ct.Equal(t, "buckets", [][]uint32{fine.starts, coarse.starts}, [][]uint32{{1, 2, 3, 4}, {1, 2, 4}})
	// Either of them alone is then given 2 rows, so no filter is out by more than a factor of 2.
	if fine.loss != 0 || coarse.loss < 0.001 || coarse.loss > miss(2, 1) {
		t.Errorf("the losses are %v and %v", fine.loss, coarse.loss)
	}
	s.equalities = 1
	rows := cells.Tally(s.bucketsOf(coarse.axis), coarse.buckets(), s.regionOf, 1)
	answers := map[float64]int{}
	for _, n := range s.answer(coarse.axis, rows, s.draw(s.cumulative(), rand.New(rand.NewPCG(1, 1)))) {
		answers[n]++
	}
	ct.Equal(t, "answers to look-ups, drawn as often as their rows", answers, map[float64]int{1: drawnFilters / 10, 2: drawnFilters * 4 / 10, 5: drawnFilters / 2})
}

func TestMiss(t *testing.T) {
	ct.Near(t, "exact, below a row, too high and too low", 1e-9,
		[]float64{miss(7, 7), miss(0, 1), miss(10*math.E, 10), miss(10, 10*math.E)}, 0, 0, 0.6, 0.6)
}

func TestWithinBuysTheCheapestGainsFirst(t *testing.T) {
	ladder := func(bytes, loss float64) *column {
		return &column{rungs: []rung{{axisBytes: 10 + bytes}, {axisBytes: 10, loss: loss}}}
	}
	// A byte saves 0.1, 0.05 and 0.01 in these, and the least choice has 30 bytes.
	f := &Fit{Layout: &count.Layout{}, directories: []*column{ladder(10, 1), ladder(100, 5), ladder(20, 0.2)}}
	const fine, coarse = 0, 1
	for name, c := range map[string]struct {
		bytes, price, spent float64
		want                []int
	}{
		"room for all":                  {160, 0, 160, []int{fine, fine, fine}},
		"a byte short":                  {159, 0, 140, []int{fine, fine, coarse}},
		"what is left buys a worse one": {139, 0, 60, []int{fine, coarse, fine}},
		"but none below the price":      {139, 0.02, 40, []int{fine, coarse, coarse}},
		"nor with room for all":         {160, 0.02, 140, []int{fine, fine, coarse}},
		"too little for the least":      {5, 0, 30, []int{coarse, coarse, coarse}},
	} {
		ct.Equal(t, name, f.Within(c.bytes, c.price), Choice{Bytes: c.spent, directories: c.want})
	}
}
