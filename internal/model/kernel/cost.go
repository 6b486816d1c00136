package kernel

// layoutCosts gives the nanoseconds that a layout spends on a line and on an
// entry. The vector layouts are fitted to BenchmarkForm on a 2.6 GHz Xeon, with
// the matrices in the second-level cache. Only the ratios matter.
var layoutCosts = [...]struct{ line, entry float32 }{
	sweepCells:  {2, 1.5},
	pullCells:   {3.5, 1.5},
	pushCells:   {8, 2},
	pullStrips:  {7, 1.2},
	pushStrips:  {4.5, 1.8},
	sweepPanels: {4, 0.9},
	sweepSlots:  {2, 4.7},
}

// A scan for zeros is a bet that may save nothing, so it is made only when it
// costs under a quarter of the product it might shorten.
const (
	scanCallCost    = 5
	scanElementCost = 0.05
	scanOdds        = 4
)

func worthScanning(elements int, productCost float32) bool {
	return scanOdds*(scanCallCost+scanElementCost*float32(elements)) < productCost
}

// total is the cost of visiting a whole matrix of the given size.
func (l layout) total(lines, entries int) float32 {
	return layoutCosts[l].line*float32(lines) + layoutCosts[l].entry*float32(entries)
}

func (f *form) price() {
	f.lineCost = f.layout.total(f.lines(), f.entries()) / float32(f.lines())
}

// cost is the expected time of a product that visits so many lines.
func (f *form) cost(lines int) float32 {
	return f.lineCost * float32(lines)
}
