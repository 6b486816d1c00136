package rdc

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/glue-cardest/glue/internal/model/kernel"
)

const (
	// features is the number of sines a column. Five follow a curve with a few
	// turns; more would raise Noise, and the cost of a pair by their square.
	features = 5

	// frequencyStep is the width, in radians over the range of ranks, of the
	// band from which each sine draws its frequency.
	frequencyStep = 2

	// negligible is the share of the largest variance below which a direction
	// is dropped: whitening it would magnify rounding past float32 precision.
	negligible = 1e-9
)

// Basis is an orthonormal basis of one column's centred features. It is
// immutable, and goroutines may share it.
type Basis struct {
	vectors    [features][]float32
	rows, rank int
}

// level is one distinct value of a column.
type level struct {
	rows    int
	feature [features]float64
}

// NewBasis prepares a column for Score. Only the order of the values matters;
// equal values share a rank, and NaN is one value above all others. A column
// of d distinct values has at most d-1 directions.
func NewBasis(values []float32, seed uint64) *Basis {
	b := &Basis{rows: len(values)}
	levelOf, levels := rank(values)
	if len(levels) < 2 {
		return b
	}
	project(levels, b.rows, seed)
	centre(levels, b.rows)
	directions := whitening(levels)
	b.rank = len(directions)

	stride := kernel.Pad(b.rows)
	store := kernel.Make(b.rank * stride)
	for k, d := range directions {
		vector := store[k*stride : (k+1)*stride]
		for row, l := range levelOf {
			f := &levels[l].feature
			vector[row] = float32(d[0]*f[0] + d[1]*f[1] + d[2]*f[2] + d[3]*f[3] + d[4]*f[4])
		}
		b.vectors[k] = vector
	}
	return b
}

// project sets each level's features to random sines of its middle rank.
//
// Each sine has a frequency band of its own, and they are nearly odd and nearly
// even by turns. Free draws would now and then give a column five similar
// curves, and hide a dependence for that seed.
func project(levels []level, rows int, seed uint64) {
	random := rand.New(rand.NewPCG(seed, features))
	var waves [features]wave
	for k := range waves {
		frequency := frequencyStep * (float64(k) + 0.5 + random.Float64())
		phase := math.Pi / 2 * (float64(k) + (random.Float64()-0.5)/2)
		start, step := phase-frequency/2, frequency/float64(2*rows)
		waves[k] = wave{math.Sin(start - step), math.Sin(start), 2 * math.Cos(step)}
	}
	// Middle ranks lie on a grid of half rows. The waves are spelled out here
	// and below because Go keeps no array in registers.
	a, b, c, d, e := waves[0], waves[1], waves[2], waves[3], waves[4]
	previous := 0
	for i := range levels {
		l := &levels[i]
		for range previous + l.rows {
			a, b, c, d, e = a.next(), b.next(), c.next(), d.next(), e.next()
		}
		f := &l.feature
		f[0], f[1], f[2], f[3], f[4] = a.now, b.now, c.now, d.now, e.now
		previous = l.rows
	}
}

// wave walks along a sine in equal steps, for one multiplication a step.
type wave struct{ before, now, twiceCos float64 }

func (w wave) next() wave { return wave{w.now, w.twiceCos*w.now - w.before, w.twiceCos} }

func addScaled(sum, f *[features]float64, scale float64) {
	sum[0] += scale * f[0]
	sum[1] += scale * f[1]
	sum[2] += scale * f[2]
	sum[3] += scale * f[3]
	sum[4] += scale * f[4]
}

func centre(levels []level, rows int) {
	var sum [features]float64
	for i := range levels {
		addScaled(&sum, &levels[i].feature, float64(levels[i].rows))
	}
	share := 1 / float64(rows)
	for i := range levels {
		addScaled(&levels[i].feature, &sum, -share)
	}
}

// whitening returns the combinations of centred features that are orthonormal
// over the rows: the principal axes, each divided by its length.
func whitening(levels []level) [][features]float64 {
	var sums square
	for i := range levels {
		f, rows := &levels[i].feature, float64(levels[i].rows)
		for j := range sums {
			addScaled(&sums[j], f, rows*f[j])
		}
	}
	scatter := mat.NewSymDense(features, nil)
	for j := range sums {
		for k := j; k < features; k++ {
			scatter.SetSym(j, k, sums[j][k])
		}
	}
	var eigen mat.EigenSym
	ok := eigen.Factorize(scatter, true)
	if !ok {
		panic("rdc: a finite symmetric matrix has no eigenvalues")
	}
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	variances := eigen.Values(nil) // ascending

	directions := make([][features]float64, 0, features)
	for k := max(0, features-(len(levels)-1)); k < features; k++ {
		if variances[k] <= negligible*variances[features-1] {
			continue
		}
		var d [features]float64
		for j := range d {
			d[j] = axes.At(j, k) / math.Sqrt(variances[k])
		}
		directions = append(directions, d)
	}
	return directions
}
