package eval

import (
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// variations are the evaluator's own versions of a binding's filters. Conditions
// that no tree can hold are priced as sums over such versions.
type variations struct {
	store  bind.Store
	varied []variation // of two of one filter, the later counts
	// stratum, unless nil, keeps some regions of the two hubs that close a cycle.
	stratum []float32
	closing [2]*plan.Node
}

type variation struct {
	index  int
	filter bind.Filter
}

// mark is a state of the variations.
type mark struct {
	store  bind.Mark
	varied int
}

func (v *variations) mark() mark { return mark{v.store.Mark(), len(v.varied)} }

// undo ends the variations that were made since a mark.
func (v *variations) undo(m mark) {
	v.store.Release(m.store)
	v.varied = v.varied[:m.varied]
}

// replace lets a filter stand in for one of the plan's.
func (v *variations) replace(index int, f bind.Filter) {
	v.varied = append(v.varied, variation{index, f})
}

// filterAt returns the present version of one of the plan's filters.
func (e *Evaluator) filterAt(index int) *bind.Filter {
	for i := len(e.varied) - 1; i >= 0; i-- {
		if e.varied[i].index == index {
			return &e.varied[i].filter
		}
	}
	return &e.b.Filters[index]
}

func (v *variations) closes(n *plan.Node) bool {
	return v.stratum != nil && (n == v.closing[0] || n == v.closing[1])
}

// isPlain reports whether a node changes no vector by itself.
func (e *Evaluator) isPlain(n *plan.Node) bool {
	return (n.Filter == plan.None || !e.filterAt(n.Filter).Active) && n.AfterJoin == plan.None && !e.b.HasFactors(n) && !e.closes(n)
}
