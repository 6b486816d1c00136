package eval

import "github.com/glue-cardest/glue/runtime/internal/plan"

// branches returns the rows of the query's trees. Where a table's filter has an OR
// over a key, it adds up the filter's boxes, each with its keys priced on their hubs.
func (e *Evaluator) branches(tables []int) float64 {
	if len(tables) == 0 {
		return e.trees(0, counting)
	}
	f := &e.p.Filters[e.p.Nodes[tables[0]].On]
	was := f.Bound
	if !was.Split {
		return e.branches(tables[1:])
	}
	rows := 0.0
	for _, part := range was.Parts {
		f.Bound = plan.Bound{Box: part, Active: true}
		f.Constraints, f.Weight = part.Constraints[:len(part.Terms)], part.Weight*was.Weight
		rows += e.narrowed(tables, part.Constraints[len(part.Terms):])
	}
	// Boxes that share a gap's slot are each given all of it.
	f.Bound = plan.Bound{Box: was.Box, Active: true}
	rows = min(rows, e.branches(tables[1:]))
	f.Bound = was
	return rows
}

// narrowed is branches with some constraints of the first table moved to its hubs.
func (e *Evaluator) narrowed(tables []int, constraints []plan.Constraint) float64 {
	if len(constraints) == 0 {
		return e.branches(tables[1:])
	}
	f := &e.p.Filters[e.p.Nodes[e.p.HubOf(tables[0], constraints[0].Column.Link)].On]
	was, mark := f.Bound, e.p.Mark()
	f.Bound = e.p.Narrow(&was, constraints[:1])
	rows := e.narrowed(tables, constraints[1:])
	f.Bound = was
	e.p.Release(mark)
	return rows
}
