package divide

import (
	"math/rand/v2"
	"testing"

	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
)

// sampleOf returns a sample of two columns, the second made from the first.
func sampleOf(second func(first uint32, random *rand.Rand) uint32) (*Sample, []feature.Values) {
	const rows = 4000
	random := rand.New(rand.NewPCG(5, 6))
	a, b := make([]uint32, rows), make([]uint32, rows)
	for i := range a {
		a[i] = 1 + random.Uint32N(1000)
		b[i] = 1 + second(a[i], random)
	}
	s, values := Draw(rows, nil, rows), []feature.Values{feature.Codes(a), feature.Codes(b)}
	for _, v := range values {
		s.AddFeature(v)
		s.AddTarget(s.Quantiles(), 1)
	}
	return s, values
}

func TestSplittingStopsWhereIndependenceHolds(t *testing.T) {
	s, _ := sampleOf(func(_ uint32, random *rand.Rand) uint32 { return random.Uint32N(1000) })
	if got := Learn(s, nil, Limits{Regions: 64}).Regions(); got != 1 {
		t.Errorf("independent columns got %d regions", got)
	}
	// The columns have no linear correlation, so it takes RDC to see this.
	s, _ = sampleOf(func(a uint32, _ *rand.Rand) uint32 { return max(a, 1000-a) })
	if got := Learn(s, nil, Limits{Regions: 64}).Regions(); got != 64 {
		t.Errorf("dependent columns got %d regions", got)
	}
}

func TestPruneMergesRegions(t *testing.T) {
	s, values := sampleOf(func(a uint32, random *rand.Rand) uint32 { return a + random.Uint32N(100) })
	fine := Learn(s, nil, Limits{Regions: 40})
	coarse, parts := fine.Prune(7)
	if coarse.Regions() != 7 {
		t.Fatalf("%d regions", coarse.Regions())
	}
	fineNumbers, coarseNumbers := fine.Numbers(), coarse.Numbers()
	for _, item := range s.Items {
		if got, want := parts[fineNumbers[fine.Find(values, item)]], coarseNumbers[coarse.Find(values, item)]; got != want {
			t.Fatalf("item %d is merged into region %d, and is in %d", item, got, want)
		}
	}
}

func TestDrawKeepsHeavyItemsAndTheTotalWeight(t *testing.T) {
	weights := make([]float32, 10000)
	for i := range weights {
		weights[i] = 1
	}
	weights[7777] = 10000
	s, total, heavy := Draw(len(weights), weights, 200), 0.0, float32(0)
	for i, item := range s.Items {
		total += float64(s.Weights[i])
		if item == 7777 {
			heavy = s.Weights[i]
		}
	}
	if len(s.Items) > 200 || total < 0.99 || total > 1.01 || heavy < 0.49 || heavy > 0.51 {
		t.Errorf("%d items weigh %v, and the heavy one %v", len(s.Items), total, heavy)
	}
}
