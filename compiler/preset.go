package compiler

import (
	"github.com/glue-cardest/glue/compiler/internal/decompose"
	"github.com/glue-cardest/glue/compiler/internal/tune"
)

// settings is what a preset stands for.
type settings struct {
	budget  int64
	weights decompose.Weights
	// regions is the most regions of a table that owns a hub, and of any other.
	hubRegions, regions int
	// cells is the most cells of a fanout matrix, which sets the time of a join.
	cells int
	// learnedRows is the size of the sample that a division is learned on.
	learnedRows int
	// price is the least loss that a byte must save, and timePrice a microsecond.
	price, timePrice float64
	gain             float64
	// lookups is how often a table is filtered on a key, against its other columns.
	lookups    float64
	leafCells  int // the most cells of an SPN's sum node, over all regions
	sampleRows int
}

func tuned(s settings) settings {
	s.hubRegions, s.regions, s.cells = int(tune.F("HUB", float64(s.hubRegions))), int(tune.F("REG", float64(s.regions))), int(tune.F("CELLS", float64(s.cells)))
	s.price, s.timePrice, s.lookups = tune.F("PRICE", s.price), tune.F("TIME", s.timePrice), tune.F("LOOK", s.lookups)
	s.leafCells, s.sampleRows, s.learnedRows = int(tune.F("LEAFCELLS", float64(s.leafCells))), int(tune.F("SAMPLE", float64(s.sampleRows))), int(tune.F("LEARN", float64(s.learnedRows)))
	s.gain = tune.F("GAIN", s.gain)
	return s
}

var presets = map[Preset]settings{
	OLTP: tuned(settings{
		budget: 256 << 10, weights: decompose.Weights{Alpha: 0.1, Beta: 1, Gamma: 1},
		hubRegions: 256, regions: 64, cells: 3000, learnedRows: 1 << 14, gain: 0.025,
		price: 1e-8, timePrice: 0.03, lookups: 0.6, leafCells: 512, sampleRows: 1 << 11,
	}),
	Balanced: tuned(settings{
		budget: 2 << 20, weights: decompose.Weights{Alpha: 0.1, Beta: 1, Gamma: 0.1},
		hubRegions: 1400, regions: 1024, cells: 12000, learnedRows: 1 << 15, gain: 0.004,
		price: 6e-8, timePrice: 0.005, lookups: 0.3, leafCells: 4096, sampleRows: 1 << 14,
	}),
	OLAP: tuned(settings{
		budget: 4 << 20, weights: decompose.Weights{Alpha: 0.01, Beta: 1, Gamma: 0.01},
		hubRegions: 4096, regions: 2048, cells: 70000, learnedRows: 60000, gain: 0.0003,
		price: 3e-9, timePrice: 0.0005, lookups: 0.3, leafCells: 16384, sampleRows: 1 << 17,
	}),
}
