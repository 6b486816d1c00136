package main

import (
	"math"
	goruntime "runtime"
	"slices"
	"time"

	"github.com/glue-cardest/glue/internal/report/figures"
)

const (
	// minRounds lets a median outvote two interruptions.
	minRounds = 5
	// maxSamples bounds the memory for times, at 8 bytes each.
	maxSamples = 1 << 22
	// coldBytes is more than most processors' caches hold.
	coldBytes = 64 << 20
)

// latency is the distribution, over queries, of each query's median time.
type latency struct {
	Queries     int     `json:"queries"`
	Rounds      int     `json:"rounds"`
	P50         float64 `json:"p50_ns"`
	P90         float64 `json:"p90_ns"`
	P99         float64 `json:"p99_ns"`
	Max         float64 `json:"max_ns"`
	Mean        float64 `json:"mean_ns"`
	AllocsPerOp float64 `json:"allocs_per_op"`
}

// operation does the work on query i that is to be timed.
type operation func(i int) error

// stopwatch times operations one call at a time.
type stopwatch struct {
	origin   time.Time
	duration time.Duration // of one measurement
	cost     float64       // the nanoseconds that it reads for doing nothing
	ballast  []byte        // written before each call, to empty the caches
}

func newStopwatch(duration time.Duration, cold bool) *stopwatch {
	const readings = 10_000
	w := &stopwatch{origin: time.Now(), duration: duration}
	idle, _ := w.round(nil, readings, func(int) error { return nil }) // that operation cannot fail
	w.cost = median(idle)
	if cold {
		w.ballast = make([]byte, coldBytes)
	}
	return w
}

// round runs an operation on each of n queries in turn, and appends its times.
// So between two runs on one query, all others pass through the processor's caches.
func (w *stopwatch) round(times []float64, n int, op operation) ([]float64, error) {
	for i := range n {
		const cacheLine = 64
		for at := 0; at < len(w.ballast); at += cacheLine {
			w.ballast[at]++
		}
		start := time.Since(w.origin) // unlike time.Now, this reads just the monotonic clock
		err := op(i)
		took := time.Since(w.origin) - start
		if err != nil {
			return nil, err
		}
		times = append(times, float64(took))
	}
	return times, nil
}

func (w *stopwatch) measure(n int, op operation) (*latency, error) {
	allocs, err := w.allocations(n, op)
	var times []float64
	rounds := 0
	for start := time.Now(); err == nil && (rounds < minRounds || time.Since(start) < w.duration && len(times) < maxSamples); rounds++ {
		times, err = w.round(times, n, op)
	}
	if err != nil {
		return nil, err
	}
	medians, own, sum := make([]float64, n), make([]float64, rounds), 0.0
	for i := range medians {
		for r := range own {
			own[r] = times[r*n+i]
		}
		medians[i] = max(0, median(own)-w.cost)
		sum += medians[i]
	}
	s := figures.Summarize(medians)
	return &latency{
		Queries: n, Rounds: rounds, AllocsPerOp: allocs, Mean: math.Round(sum / float64(n)),
		P50: math.Round(s.P50), P90: math.Round(s.P90), P99: math.Round(s.P99), Max: math.Round(s.Max),
	}, nil
}

// allocations returns the mean number for an operation. It takes the least of a few
// rounds, since the first grows scratch memory and the Go runtime allocates now and then.
func (w *stopwatch) allocations(n int, op operation) (float64, error) {
	const rounds = 3
	least, times := uint64(math.MaxUint64), make([]float64, 0, n)
	var before, after goruntime.MemStats
	for range rounds {
		goruntime.ReadMemStats(&before)
		if _, err := (&stopwatch{}).round(times, n, op); err != nil {
			return 0, err
		}
		goruntime.ReadMemStats(&after)
		least = min(least, after.Mallocs-before.Mallocs)
	}
	return float64(least) / float64(n), nil
}

// median sorts values, and returns the middle one.
func median(values []float64) float64 {
	slices.Sort(values)
	return figures.Percentile(values, 50)
}
