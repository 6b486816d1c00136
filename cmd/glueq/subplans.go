package main

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/runtime"
)

func subplansCommand() cli.Command {
	return cli.Command{
		Name:    "subplans",
		Usage:   "MODEL [SQL | --file FILE] [flags]",
		Summary: "Print the estimate of every connected sub-plan, and the cheapest join order",
		Details: fmt.Sprintf(`A sub-plan is the join of some of a statement's tables, with the conditions among
them and the equalities that the others imply. A statement with more than %d is
refused.

The order is the bushy tree with the least sum of rows over its joins. It has no
cross product unless the statement has one; those come last, the smallest first.
The right side of an outer, semi or anti join is joined as a whole, once the
tables that its condition names are there; a FULL join keeps both its sides.`, runtime.MaxSubplans),
		Examples: []string{
			`glueq subplans shop.glue "SELECT * FROM customers c JOIN orders o ON o.customer_id = c.id JOIN items i ON i.order_id = o.id"`,
			`glueq subplans shop.glue --file slow.sql --json`,
		},
		MinArgs: 1, MaxArgs: 2,
		Setup: func(flags *pflag.FlagSet) cli.Action { return withSession(flags, subplans) },
	}
}

// only returns the query of a subcommand that takes one statement.
func (s *session) only() (*runtime.Query, error) {
	if len(s.statements) > 1 {
		return nil, cli.Usagef("give one statement, not %d", len(s.statements))
	}
	_, q := s.ask(s.statements[0])
	if q == nil {
		return nil, cli.ErrReported
	}
	return q, nil
}

type subplansReport struct {
	Subplans []subplan `json:"subplans"`
	Order    string    `json:"order"`
	Joins    []subplan `json:"joins"` // of the order, each after its inputs
	Cost     float64   `json:"cost"`
	// AsWritten means that no order without a cross product suits the outer joins.
	AsWritten bool `json:"as_written,omitempty"`
}

type subplan struct {
	Tables []string `json:"tables"`
	Rows   float64  `json:"rows"`
}

func subplans(s *session) error {
	q, err := s.only()
	if err != nil {
		return err
	}
	all, err := s.estimator.Subplans(nil, q)
	if errors.Is(err, runtime.ErrTooManySubplans) {
		return fmt.Errorf("%w: the statement has more than %d; glueq explain shows one join tree", runtime.ErrTooManySubplans, runtime.MaxSubplans)
	} else if err != nil {
		return err
	}
	x, err := s.estimator.Explain(q)
	if err != nil {
		return err
	}
	order, cheapest, err := cheapestOrder(all, x.Tree, func(rels runtime.Rels) (float64, error) { return s.estimator.Subplan(q, rels) })
	if err != nil {
		return err
	}
	report := newSubplansReport(q.Aliases(), all, order)
	report.AsWritten = !cheapest
	if s.json {
		return figures.WriteJSON(s.Out, report)
	}
	_, err = fmt.Fprint(s.Out, report.text())
	return err
}

func newSubplansReport(aliases []string, all []runtime.Subplan, order *joinTree) subplansReport {
	r := subplansReport{Order: order.text(aliases), Cost: order.cost, Joins: []subplan{}}
	named := func(p runtime.Subplan) subplan {
		out := subplan{Rows: p.Rows}
		for rest := uint64(p.Rels); rest != 0; rest &= rest - 1 {
			out.Tables = append(out.Tables, aliases[bits.TrailingZeros64(rest)])
		}
		return out
	}
	for _, p := range all {
		r.Subplans = append(r.Subplans, named(p))
	}
	slices.SortStableFunc(r.Subplans, func(a, b subplan) int { return cmp.Compare(len(a.Tables), len(b.Tables)) })
	order.eachJoin(func(t *joinTree) { r.Joins = append(r.Joins, named(t.Subplan)) })
	return r
}

func (r subplansReport) text() string {
	rows := func(plans []subplan) (rows [][]string) {
		for _, p := range plans {
			rows = append(rows, []string{figure(p.Rows), strings.Join(p.Tables, ", ")})
		}
		return rows
	}
	var out sheet
	out.table(1, []string{"Rows", "Sub-plan"}, rows(r.Subplans))
	out.line("")
	if r.AsWritten {
		out.line("The outer joins need a cross product, so the order is the statement's: " + r.Order)
	} else {
		out.line("Cheapest order: " + r.Order)
	}
	if len(r.Joins) > 0 {
		out.table(1, []string{"Rows", "Join"}, append(rows(r.Joins), []string{figure(r.Cost), "in all"}))
	}
	return out.String()
}
