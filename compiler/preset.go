package compiler

import (
	"github.com/glue-cardest/glue/compiler/internal/pass/decompose"
)

// settings is what a preset stands for. Function settingsOf explains each.
type settings struct {
	budget                               int64
	weights                              decompose.Weights
	hubRegions, smallHubRegions, regions int
	cells, learnedRows                   int
	gain, price, timePrice, lookups      float64
	leafCells, sampleRows                int
}

var presets = map[Preset]settings{OLTP: settingsOf(OLTP), Balanced: settingsOf(Balanced), OLAP: settingsOf(OLAP)}

// by returns the one of three values that is a preset's.
func by[T int | int64 | float64](p Preset, oltp, balanced, olap T) T {
	return map[Preset]T{OLTP: oltp, Balanced: balanced, OLAP: olap}[p]
}

// settingsOf returns a preset's settings. None follows from theory. Those marked
// "tuned" were set by trial on the four data sets of docs/benchmarks.md together, and
// their last digits mean nothing. The others are round numbers, set by judgement.
//
// "Half" and "twice" give the effect of that change alone to the balanced preset, on the
// joins suite of stats or openflights, whichever moves more. Error is the mean logarithm
// of the q-error, which another seed moves by up to 4%, and time is the median estimate's.
func settingsOf(p Preset) settings {
	// The most regions of a table that owns a hub: accuracy against the time of each
	// join through it. Tuned. Half: 13% more error in 20% less time. Twice: 8% less in 30% more.
	hubRegions := by(p, 256, 576, 4096)
	return settings{
		// The most bytes of the file, as the manual promises. On those data sets oltp always
		// fills it, and balanced never does, since its price stops it first.
		budget: by[int64](p, 256<<10, 2<<20, 4<<20),

		// The terms of a decomposition tree's cost. Only their ratios count, so error is the unit;
		// oltp weighs inference as much, and olap little but error. Half or twice α or γ: no change.
		weights: decompose.Weights{Alpha: by(p, 0.1, 0.1, 0.01), Beta: 1, Gamma: by(p, 1, 0.1, 0.01)},

		hubRegions: hubRegions,
		// The same for an owner so small that these leave a region at most fewKeys keys.
		// Tuned. Half: 8% more error in 30% less time. Twice: 1% less in 13% more.
		smallHubRegions: by(p, hubRegions, 1536, hubRegions),
		// The same for any other table, whose regions cost time only in the queries
		// that name it. Tuned. Half: 11% more error. Twice: within 1%.
		regions: by(p, 64, 1024, 2048),
		// The cells that a fanout matrix may have without showing a gain for each: accuracy against
		// the time of a join. Tuned. Half: 17% more error. Twice: 4% less, for 6% more bytes.
		cells: by(p, 3000, 8600, 70000),
		// The rows that a division is learned on: better splits against the time of a build.
		// For olap it is near divide.MaxSample. Half: 4% more error. Twice: no less.
		learnedRows: by(p, 1<<14, 1<<15, 60000),
		// The least covariance that a split must remove, so that simple data get few regions and
		// fast estimates. Tuned. Half: 4% less error, for 10% more bytes. Twice: 30% more error.
		gain: by(p, 0.025, 0.004, 0.0003),

		// The least loss that a byte of a leaf must save. With oltp the budget binds first.
		// Tuned for balanced. Half: 15% more bytes for the same error. Twice: 7% fewer, 3% more error.
		price: by(p, 1e-8, 6e-8, 3e-9),
		// The loss that a microsecond of a leaf's time must save, which decides between the
		// kinds of leaf. Tuned for balanced. Half or twice: within 1%.
		timePrice: by(p, 0.03, 0.01, 0.0005),
		// How often a table is filtered on a key, against its other columns: bytes for directories
		// against bytes for histograms. Tuned for oltp. Half or twice: no change, even to look-ups.
		lookups: by(p, 0.6, 0.3, 0.3),
		// An SPN has four boxes to a region if that gives at most these cells, and else two: fewer
		// errors of dependence against bytes and time. Tuned. Half: no change. Twice: 2% less error, 6% more bytes.
		leafCells: by(p, 2*hubRegions, 1200, 4*hubRegions),
		// The most rows of a sample leaf, which is exact for a table of no more, and
		// takes time and bytes for each. Half or twice: no change.
		sampleRows: by(p, 1<<11, 1<<14, 1<<17),
	}
}
