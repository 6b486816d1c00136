package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/report/figures"
)

func estimateCommand() cli.Command {
	return cli.Command{
		Name:    "estimate",
		Usage:   "MODEL [SQL | --file FILE] [flags]",
		Summary: "Print the estimated number of rows of each statement",
		Details: `A lone COUNT is estimated as its value, and any other statement as the number
of rows it returns. A file holds SQL statements, or TRUE_COUNT||SQL lines.

The output is one number a statement. For a statement that cannot be answered it
is "-", the line and the cause go to standard error, and the exit status is 1.`,
		Examples: []string{
			`glueq estimate shop.glue "SELECT COUNT(*) FROM orders WHERE total > 100"`,
			`glueq estimate shop.glue 'SELECT * FROM orders WHERE customer_id = $1' --param 42`,
			`glueq estimate shop.glue --file queries.sql --strict --json`,
		},
		MinArgs: 1, MaxArgs: 2,
		Setup: func(flags *pflag.FlagSet) cli.Action { return withSession(flags, estimate) },
	}
}

func estimate(s *session) error {
	var answers []answer
	for _, statement := range s.statements {
		a, _ := s.ask(statement)
		if s.json {
			answers = append(answers, a)
			continue
		}
		if _, err := fmt.Fprintln(s.Out, a.text()); err != nil {
			return err
		}
	}
	if s.json {
		return figures.WriteJSON(s.Out, answers)
	}
	return nil
}
