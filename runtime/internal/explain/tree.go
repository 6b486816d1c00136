package explain

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

// Operation is what a Step does.
type Operation string

// The operations.
const (
	Scan  Operation = "scan"
	Join  Operation = "join"
	Left  Operation = "left join"
	Full  Operation = "full join"
	Semi  Operation = "semi join"
	Anti  Operation = "anti join"
	NotIn Operation = "not in"
	Group Operation = "group"
	Limit Operation = "limit"
)

// Step is a node of the join tree.
type Step struct {
	Operation                 Operation
	Subject                   string
	On, Where                 []string
	Rels, Uses                algebra.Rels
	Rows, Fanout, Independent float64
	Inputs                    []*Step

	on, where []int // conditions
}

func joinOf(op Operation, left, right *Step) *Step {
	return &Step{Operation: op, Rels: left.Rels | right.Rels, Inputs: []*Step{left, right}}
}

// arrange returns a join tree of some tables. It keeps the query's order, except
// that a table waits for a condition to join on.
func (x *Explainer) arrange(rels algebra.Rels) *Step {
	var parts []*Step
	for rest := rels; rest != 0; rest &^= parts[len(parts)-1].Rels {
		parts = append(parts, x.partWith(rest.First(), rels))
	}
	tree := parts[0]
	for parts = parts[1:]; len(parts) > 0; {
		next := max(0, slices.IndexFunc(parts, func(p *Step) bool { return x.connects(tree.Rels, p.Rels) }))
		tree, parts = joinOf(Join, tree, parts[next]), slices.Delete(parts, next, next+1)
	}
	return tree
}

// partWith returns the widest outer, semi or anti join within rels that has a table, or else its scan.
func (x *Explainer) partWith(rel int, rels algebra.Rels) *Step {
	var widest algebra.Join
	for _, j := range x.joins {
		if j.Kind != algebra.Inner && j.All().Has(rel) && j.All().Within(rels) && widest.All().Within(j.All()) {
			widest = j
		}
	}
	if widest.Kind == algebra.Inner {
		return &Step{Operation: Scan, Subject: x.tableText(rel), Rels: 1 << rel}
	}
	return joinOf(Operation(widest.Kind.String()), x.arrange(widest.Left), x.arrange(widest.Right))
}

func (x *Explainer) connects(a, b algebra.Rels) bool {
	return slices.ContainsFunc(x.query.Clauses, func(c logic.Clause) bool {
		rels := x.query.Conds[c.Cond].Rels
		return rels&a != 0 && rels&b != 0 && rels.Within(a|b)
	})
}

func (x *Explainer) tableText(rel int) string {
	r := &x.query.Rels[rel]
	if r.Alias == r.Table.Name {
		return label.Table(r.Table.Frozen)
	}
	return label.Table(r.Table.Frozen) + " " + label.Name(r.Alias)
}

// finish puts the query's grouping and its limit on top of its joins.
func (x *Explainer) finish(s *Step) *Step {
	q := x.query
	if q.Grouped {
		var columns []string
		for _, c := range q.Groups {
			columns = append(columns, x.columnText(c))
		}
		s = &Step{Operation: Group, Subject: strings.Join(columns, ", "), Rels: s.Rels, Inputs: []*Step{s}}
	}
	var limit []string
	if q.Limit < math.MaxFloat64 {
		limit = append(limit, fmt.Sprintf("%.0f", q.Limit))
	}
	if q.Offset > 0 {
		limit = append(limit, fmt.Sprintf("offset %.0f", q.Offset))
	}
	if limit != nil {
		s = &Step{Operation: Limit, Subject: strings.Join(limit, " "), Rels: s.Rels, Inputs: []*Step{s}}
	}
	return s
}

// placeClauses gives each conjunct to the lowest step whose rows it filters.
func (x *Explainer) placeClauses() {
	for _, c := range x.query.Clauses {
		cond := &x.query.Conds[c.Cond]
		assumed := cond.Kind == logic.Opaque && cond.Rels == 0
		if assumed && cond.Selectivity == 1 { // only a warning
			continue
		}
		scope, inOn := x.scopeOf(c)
		rels := cond.Rels
		if inOn || rels == 0 {
			rels = scope
		}
		s := x.root
		for next := s; next != nil && (!assumed || s.Operation != Group); next = s.inputFor(rels, scope) {
			s = next
		}
		if inOn || s.Operation == Join {
			s.on, s.Uses = append(s.on, c.Cond), s.Uses|cond.Rels
		} else {
			s.where = append(s.where, c.Cond)
		}
	}
}

// scopeOf returns the tables whose join a conjunct filters, or whose outer, semi or anti join it is in the ON of.
func (x *Explainer) scopeOf(c logic.Clause) (scope algebra.Rels, inOn bool) {
	if c.Join < 0 {
		return c.Scope & x.query.All(), false
	}
	switch j, rels := x.joins[c.Join], x.query.Conds[c.Cond].Rels; {
	case j.Kind == algebra.Inner, j.Kind == algebra.Semi && rels != 0 && rels.Within(j.Left):
		return j.All(), false
	case j.Kind != algebra.Full && rels != 0 && rels.Within(j.Right):
		return j.Right, false
	default:
		return j.All(), true
	}
}

// inputFor returns the input to which a conjunct on some tables can move, or nil.
func (s *Step) inputFor(rels, scope algebra.Rels) *Step {
	for side, input := range s.Inputs {
		preserved := s.Operation == Join || side == 0 && s.Operation != Full
		if rels.Within(input.Rels) && (preserved || scope.Within(input.Rels)) {
			return input
		}
	}
	return nil
}

// walk visits the steps below s, and then s.
func (s *Step) walk(visit func(*Step)) {
	for _, input := range s.Inputs {
		input.walk(visit)
	}
	visit(s)
}
