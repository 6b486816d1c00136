package figures

import (
	"math"
	"slices"
)

// QError returns the factor by which an estimate misses a true count, with both
// raised to 1. An estimate that is negative, infinite or NaN is infinitely wrong.
func QError(estimate, truth float64) float64 {
	if !(estimate >= 0) {
		return math.Inf(1)
	}
	estimate, truth = max(estimate, 1), max(truth, 1)
	return max(estimate/truth, truth/estimate)
}

// Summary is the distribution of some q-errors.
type Summary struct{ P50, P90, P95, P99, Max float64 }

// Summarize returns the distribution of q-errors, which it leaves in their order.
func Summarize(qerrors []float64) Summary {
	sorted := slices.Sorted(slices.Values(qerrors))
	at := func(p float64) float64 { return Percentile(sorted, p) }
	return Summary{P50: at(50), P90: at(90), P95: at(95), P99: at(99), Max: at(100)}
}

// Percentile returns percentile p, from 0 to 100, of values in ascending order,
// interpolating linearly between the two nearest ranks. Of no values it is NaN.
func Percentile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	rank, share := math.Modf(float64(len(sorted)-1) * p / 100)
	low := sorted[int(rank)]
	if share == 0 || math.IsInf(low, 1) {
		return low
	}
	return low + (sorted[int(rank)+1]-low)*share
}
