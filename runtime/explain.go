package runtime

import (
	"github.com/glue-cardest/glue/internal/model/region"
	"github.com/glue-cardest/glue/runtime/internal/explain"
)

// Explanation says how an estimate comes about. Its texts are for people, and their wording may change.
type Explanation struct {
	// Tree is the query's last step, whose Rows are the estimate.
	Tree    Step           `json:"tree"`
	Filters []PricedFilter `json:"filters"`
	// Regions has, table by table, the few regions that most of the join's rows come from.
	// It leaves out tables of one region, and those on the right of an outer, semi or anti join.
	Regions []Contribution `json:"regions"`
	// Fallbacks are the [Query.Warnings], and all else that stands in for a measurement.
	Fallbacks []string `json:"fallbacks"`
}

// Step is a node of a query's join tree. The tree follows the order of the
// query's tables, on which no estimate depends.
type Step struct {
	// Operation is "scan", "group" or "limit", or with two inputs "join", "left join",
	// "full join", "semi join", "anti join" or "not in". A right join has its
	// inputs swapped, and an outer join whose NULL rows are all rejected is a "join".
	Operation string `json:"operation"`
	// Subject is a scan's table, a group's columns or a limit's count.
	Subject string `json:"subject,omitempty"`
	// On is a join's conditions, and Where those that filter the step's result.
	On    []string `json:"on,omitempty"`
	Where []string `json:"where,omitempty"`
	// Rels is the step's tables, and Uses those of them that On names.
	Rels Rels `json:"-"`
	Uses Rels `json:"-"`

	Rows float64 `json:"rows"`
	// Fanout is the Rows for each row of the first input; for a scan, each row of the table.
	Fanout float64 `json:"fanout"`
	// Independent is the rows by the textbook: each column's selectivity multiplied
	// in, and for each equality of two columns 1 over the greater number of distinct values.
	Independent float64 `json:"independent"`
	Inputs      []Step  `json:"inputs,omitempty"`
}

// PricedFilter is a step's conditions on one column, or any other condition but an equi-join.
type PricedFilter struct {
	Text string `json:"text"`
	// Selectivity is the share of its table's rows, or its tables' cross product, that it keeps by itself.
	Selectivity float64 `json:"selectivity"`
	// PricedBy is the part of the model that prices it in the query.
	PricedBy string `json:"priced_by"`
}

// Contribution is one region of one of a query's tables.
type Contribution struct {
	Table  string  `json:"table"`  // with its alias
	Region int     `json:"region"` // as in [Region.Index]
	Rows   float64 `json:"rows"`   // that it had when it was compiled
	// Share is the share of the join's rows that have one of the region's.
	Share float64 `json:"share"`
	// The region is the rows that meet all these conditions, on the table's
	// columns and on hidden ones such as its fanouts.
	Visible []string `json:"visible,omitempty"`
	Hidden  []string `json:"hidden,omitempty"`
}

// Explain estimates a query and says how. It takes far longer than
// [Estimator.Estimate], and allocates.
func (e *Estimator) Explain(q *Query) (*Explanation, error) {
	var out *Explanation
	err := e.run(q, func() (err error) {
		out, err = e.explain(q)
		return err
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

func (e *Estimator) explain(q *Query) (*Explanation, error) {
	x := explain.New(&q.plans, &q.values, &e.eval)
	filters, regions, fallbacks := x.Filters(), x.Contributions(e.model.divide), x.Fallbacks()
	if err := x.Err(); err != nil {
		return nil, err
	}
	out := &Explanation{exportStep(x.Tree()), make([]PricedFilter, len(filters)), make([]Contribution, len(regions)), fallbacks}
	for i, f := range filters {
		out.Filters[i] = PricedFilter(f)
	}
	for i, c := range regions {
		out.Regions[i] = Contribution(c)
	}
	return out, nil
}

func exportStep(s *explain.Step) Step {
	out := Step{
		Operation: string(s.Operation), Subject: s.Subject, On: s.On, Where: s.Where, Rels: Rels(s.Rels), Uses: Rels(s.Uses),
		Rows: s.Rows, Fanout: s.Fanout, Independent: s.Independent,
	}
	for _, input := range s.Inputs {
		out.Inputs = append(out.Inputs, exportStep(input))
	}
	return out
}

// divide decodes a table's division.
func (m *Model) divide(table int) (*region.Division, error) {
	atlas, err := region.New(m.file.Model)
	if err != nil {
		return nil, err
	}
	return atlas.Table(table)
}
