package kernel

// method is a way to multiply: which form it reads, and which of its lines.
type method uint8

const (
	sweepCells  method = iota // every output in order
	sweepPanels               // every block of outputs, or those of a mask
	sweepSlots                // the same
	pullCells                 // only the outputs that are wanted
	pullStrips                // the same
	pushCells                 // only the inputs that are not zero
	pushStrips                // the same
)

// methodCosts gives the nanoseconds that a method spends on a line and on an entry,
// as BenchmarkMethod shows them with the matrices in the second-level cache. Only the ratios matter.
var methodCosts = [...]struct{ line, entry float32 }{
	sweepCells:  {2, 1.5},
	sweepPanels: {4, 0.9},
	sweepSlots:  {2, 4.7},
	pullCells:   {7, 1.5},
	pullStrips:  {7, 1.2},
	pushCells:   {8, 2},
	pushStrips:  {4.5, 1.8},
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

// way is a method with the form that it reads.
type way struct {
	*form
	method   method
	lineCost float32 // nanoseconds for the mean line
}

func newWay(m method, f *form) way {
	return way{f, m, methodCosts[m].line + methodCosts[m].entry*float32(f.entries())/float32(f.lines())}
}

// cost is the expected time of a product that visits so many lines.
func (w *way) cost(lines int) float32 { return w.lineCost * float32(lines) }

func (w *way) total() float32 { return w.cost(w.lines()) }
