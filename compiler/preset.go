package compiler

import (
	"github.com/glue-cardest/glue/compiler/internal/pass/decompose"
)

// settings is what a preset stands for.
type settings struct {
	budget  int64
	weights decompose.Weights
	// The most regions of a table that owns a hub, of a small one that does, and of any other.
	hubRegions, smallHubRegions, regions int
	// cells is the usual most cells of a fanout matrix, which sets the time of a join.
	cells int
	// learnedRows is the size of the sample that a division is learned on.
	learnedRows int
	// price is the least loss that a byte must save, and timePrice a microsecond.
	price, timePrice float64
	// gain is the least that a split, or a cell past those, must gain.
	gain float64
	// lookups is how often a table is filtered on a key, against its other columns.
	lookups    float64
	leafCells  int // the most cells of an SPN's sum node, over all regions
	sampleRows int
}

var presets = map[Preset]settings{
	OLTP: {
		budget: 256 << 10, weights: decompose.Weights{Alpha: 0.1, Beta: 1, Gamma: 1},
		hubRegions: 256, smallHubRegions: 256, regions: 64, cells: 3000, learnedRows: 1 << 14, gain: 0.025,
		price: 1e-8, timePrice: 0.03, lookups: 0.6, leafCells: 512, sampleRows: 1 << 11,
	},
	Balanced: {
		budget: 2 << 20, weights: decompose.Weights{Alpha: 0.1, Beta: 1, Gamma: 0.1},
		hubRegions: 576, smallHubRegions: 1536, regions: 1024, cells: 8600, learnedRows: 1 << 15, gain: 0.004,
		price: 6e-8, timePrice: 0.01, lookups: 0.3, leafCells: 1200, sampleRows: 1 << 14,
	},
	OLAP: {
		budget: 4 << 20, weights: decompose.Weights{Alpha: 0.01, Beta: 1, Gamma: 0.01},
		hubRegions: 4096, smallHubRegions: 4096, regions: 2048, cells: 70000, learnedRows: 60000, gain: 0.0003,
		price: 3e-9, timePrice: 0.0005, lookups: 0.3, leafCells: 16384, sampleRows: 1 << 17,
	},
}
