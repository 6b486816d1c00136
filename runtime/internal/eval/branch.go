package eval

import "github.com/glue-cardest/glue/runtime/internal/bind"

// branches returns the rows of the query's trees. Where a table's filter has an OR
// over a key, it adds up the filter's boxes, each with its keys priced on their hubs.
func (e *Evaluator) branches(tables []int) float64 {
	if len(tables) == 0 {
		return e.trees(0, counting)
	}
	index := e.p.Nodes[tables[0]].Filter
	whole := *e.filterAt(index)
	if !whole.Split {
		return e.branches(tables[1:])
	}
	rows, mark := 0.0, e.mark()
	for _, part := range whole.Parts {
		own := bind.Box{Constraints: part.Constraints[:len(part.Terms)], Terms: part.Terms, Weight: part.Weight * whole.Weight}
		e.replace(index, bind.Filter{Box: own, Active: true})
		rows += e.narrowed(tables, part.Constraints[len(part.Terms):])
		e.undo(mark)
	}
	// Boxes that share a gap's slot are each given all of it.
	e.replace(index, bind.Filter{Box: whole.Box, Active: true})
	rows = min(rows, e.branches(tables[1:]))
	e.undo(mark)
	return rows
}

// narrowed is branches with some constraints of the first table moved to its hubs.
func (e *Evaluator) narrowed(tables []int, constraints []bind.Constraint) float64 {
	if len(constraints) == 0 {
		return e.branches(tables[1:])
	}
	index, mark := e.p.Nodes[e.p.HubOf(tables[0], constraints[0].Column.Link)].Filter, e.mark()
	e.replace(index, e.store.Narrow(e.filterAt(index), constraints[:1]))
	rows := e.narrowed(tables, constraints[1:])
	e.undo(mark)
	return rows
}
