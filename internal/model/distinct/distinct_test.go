package distinct

import (
	"math"
	"math/rand/v2"
	"testing"
)

func profileOf(column []int) (p Profile) {
	rows := map[int]float64{}
	for _, v := range column {
		rows[v]++
	}
	for _, n := range rows {
		p.Add(1, n)
	}
	return p
}

// draw returns two skewed columns, in which the second follows the first in a share of the rows, and their pairs.
func draw(r *rand.Rand, values int, tied float64) (a, b Profile, pairs float64) {
	const rows = 20_000
	x, y, seen := make([]int, rows), make([]int, rows), map[[2]int]bool{}
	for i := range rows {
		x[i], y[i] = int(float64(values)*math.Pow(r.Float64(), 3)), int(50*math.Pow(r.Float64(), 2))
		if r.Float64() < tied {
			y[i] = x[i] % 50
		}
		seen[[2]int{x[i], y[i]}] = true
	}
	return profileOf(x), profileOf(y), float64(len(seen))
}

func within(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*want }

func TestPairsOfIndependentColumns(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, values := range []int{1, 7, 300, 100_000} {
		a, b, want := draw(r, values, 0)
		got, swapped := Pairs(&a, &b, 1), Pairs(&b, &a, 1)
		if !within(got.Values(), want, 0.03) || !within(swapped.Values(), got.Values(), 1e-9) {
			t.Errorf("%d values: got %v and %v pairs, want %v", values, got.Values(), swapped.Values(), want)
		}
	}
}

func TestIndependenceRecoversThePairs(t *testing.T) {
	r, before := rand.New(rand.NewPCG(1, 1)), 1.0
	for _, tied := range []float64{0.5, 0.9, 1} {
		a, b, want := draw(r, 300, tied)
		independence := Independence(&a, &b, want)
		if got := Pairs(&a, &b, independence); !within(got.Values(), want, 1e-6) || independence >= before {
			t.Errorf("tied in %v of the rows: independence %v gives %v pairs, want %v", tied, independence, got.Values(), want)
		}
		before = independence
	}
	if before != 0 {
		t.Errorf("a column that determines the other has independence %v", before)
	}
}

func TestStretchKeepsTheValues(t *testing.T) {
	for _, column := range [][]int{{1, 2, 3, 4}, {1, 1, 1, 1, 1, 2, 2, 3, 4}} {
		for _, rows := range []float64{0, 6, 1e30} {
			p := profileOf(column)
			p.Stretch(rows)
			if !within(p.Values(), 4, 1e-9) || !within(total(&p.rows), max(rows, 4), 1e-9) {
				t.Errorf("%v over %v rows has %v values in %v", column, rows, p.Values(), total(&p.rows))
			}
		}
	}
}

func TestEmptyProfiles(t *testing.T) {
	var empty Profile
	empty.Add(0, 5)
	empty.Add(math.NaN(), 5)
	empty.Stretch(10)
	some := profileOf([]int{1, 2, 2})
	if none, same := Pairs(&empty, &empty, 0.5), Pairs(&empty, &some, 1); none.Values() != 0 || same != some || Independence(&empty, &empty, 0) != 1 {
		t.Errorf("got %v and %v pairs", none.Values(), same.Values())
	}
}
