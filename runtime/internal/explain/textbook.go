package explain

import (
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

const (
	// rangeShare is System R's guess for an inequality between two columns.
	rangeShare = 1.0 / 3
	// maxRows is where the evaluator caps its counts too.
	maxRows = 1e150
)

// classes is the columns that the equalities so far make equal, as a union-find.
type classes map[logic.Col]logic.Col

// unite makes two columns equal, and reports whether they were not yet.
func (c classes) unite(a, b logic.Col) bool {
	a, b = c.find(a), c.find(b)
	if a != b {
		c[a] = b
	}
	return a != b
}

func (c classes) find(col logic.Col) logic.Col {
	for parent, ok := c[col]; ok; parent, ok = c[col] {
		col = parent
	}
	return col
}

// textbook returns the rows of a step under independence, given those of its inputs.
func (x *Explainer) textbook(s *Step, equal classes) float64 {
	var rows float64
	switch s.Operation {
	case Scan:
		rows = x.tableRows(s.Rels.First())
	case Limit:
		rows = x.query.Limited(s.Inputs[0].Independent)
	case Group:
		rows = x.textbookGroups(s.Inputs[0].Independent)
	default:
		rows = textbookJoin(s.Operation, s.Inputs[0].Independent, s.Inputs[1].Independent, x.independentShare(s.on, equal))
	}
	return min(rows, maxRows) * x.independentShare(s.where, equal)
}

func (x *Explainer) tableRows(rel int) float64 {
	return x.query.Rels[rel].Table.Total * x.query.Rels[rel].Scale
}

// textbookJoin spreads the matching pairs over as many rows as it can.
func textbookJoin(op Operation, left, right, share float64) float64 {
	switch pairs := left * right * share; op {
	case Left:
		return max(pairs, left)
	case Full:
		return max(pairs, left) + max(0, right-pairs)
	case Semi:
		return min(pairs, left)
	case Anti, NotIn:
		return max(0, left-pairs)
	default:
		return pairs
	}
}

func (x *Explainer) textbookGroups(rows float64) float64 {
	if len(x.query.Groups) == 0 {
		return 1
	}
	groups := 1.0
	for _, c := range x.query.Groups {
		groups = min(rows, groups*float64(c.Column.Frozen.Distinct+min(c.Column.Frozen.Nulls, 1)))
	}
	return groups
}

// independentShare multiplies the selectivities of some conjuncts, leaving out the equalities that earlier ones imply.
func (x *Explainer) independentShare(conds []int, equal classes) float64 {
	share := 1.0
	for _, group := range x.byColumn(conds) {
		switch c := &x.query.Conds[group[0]]; {
		case c.Single:
			share *= x.selectivity(group, x.extrapolates())
		case c.Kind != logic.Columns || c.Op != schema.Equal || equal.unite(c.A, c.B):
			share *= x.compoundShare(c)
		}
	}
	return share
}

// compoundShare returns the selectivity of a condition that is not on one column.
func (x *Explainer) compoundShare(c *logic.Cond) float64 {
	switch c.Kind {
	case logic.Columns:
		return pairShare(c)
	case logic.And:
		return x.independentShare(x.query.OperandsOf(c), classes{})
	case logic.Or:
		none := 1.0
		for _, operand := range x.query.OperandsOf(c) {
			none *= 1 - x.independentShare([]int{operand}, classes{})
		}
		return 1 - none
	default:
		return c.Selectivity
	}
}

func pairShare(c *logic.Cond) float64 {
	switch equal := 1 / float64(max(1, c.A.Column.Frozen.Distinct, c.B.Column.Frozen.Distinct)); c.Op {
	case schema.Equal:
		return equal
	case schema.NotEqual:
		return 1 - equal
	default:
		return rangeShare
	}
}
