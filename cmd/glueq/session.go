package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/sql/sqlfile"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

const (
	// maxFileBytes holds a million ordinary queries, and stops a file that has no end.
	maxFileBytes = 256 << 20
	// nullParam is how --param spells NULL, as PostgreSQL's COPY does.
	nullParam = `\N`
)

// queryFlags are the flags of every subcommand that binds SQL.
type queryFlags struct {
	modelFlags
	file   string
	params []string
	strict bool
	json   bool
}

// session is an open model and the statements to ask of it.
type session struct {
	*queryFlags
	cli.Streams
	modelPath  string
	model      *runtime.Model
	estimator  *runtime.Estimator
	shapes     *sqlquery.Cache
	statements []sqlfile.Statement
	failed     bool // some statement could not be answered
}

// withSession declares the flags of a subcommand whose arguments are MODEL [SQL],
// and returns its action. That fails if run does, or if any statement did.
func withSession(flags *pflag.FlagSet, run func(*session) error) cli.Action {
	f := new(queryFlags)
	flags.StringVarP(&f.file, "file", "f", "", "read the statements from `FILE`, or from standard input for -")
	flags.StringArrayVar(&f.params, "param", nil, "give the next of $1, $2, ... this `VALUE`; "+nullParam+" is NULL")
	flags.BoolVar(&f.strict, "strict", false, "fail for a statement that has a warning")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	f.declare(flags)
	return func(_ context.Context, args []string, streams cli.Streams) (err error) {
		s := &session{queryFlags: f, Streams: streams, modelPath: args[0]}
		s.statements, err = s.read(args[1:])
		if err != nil {
			return err
		}
		s.model, err = f.open(s.modelPath)
		if err != nil {
			return err
		}
		s.estimator, s.shapes = s.model.NewEstimator(), sqlquery.NewCache(s.model, 0)
		err = errors.Join(run(s), s.model.Close())
		if err == nil && s.failed {
			return cli.ErrReported
		}
		return err
	}
}

// read returns the statements of the SQL argument, if there is one, or of --file.
func (s *session) read(sql []string) (statements []sqlfile.Statement, err error) {
	var text string
	switch {
	case len(sql) > 0 && s.file != "":
		return nil, cli.Usagef("give either SQL or --file, not both")
	case len(sql) > 0:
		text = sql[0]
	case s.file == "":
		return nil, cli.Usagef("no statements: give --file FILE, or --file - for standard input")
	case s.file == "-":
		text, err = readAll(s.In, "standard input")
	default:
		text, err = readFile(s.file)
	}
	statements = sqlfile.Split(text)
	if err == nil && len(statements) == 0 {
		err = errors.New("the input holds no statement")
	}
	return statements, err
}

func readFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	text, err := readAll(file, path)
	return text, errors.Join(err, file.Close())
}

func readAll(r io.Reader, name string) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxFileBytes+1))
	if len(data) > maxFileBytes {
		return "", fmt.Errorf("%s is larger than %s", name, figures.Size(maxFileBytes))
	}
	return string(data), err
}

// answer is what became of one statement.
type answer struct {
	Line     int      `json:"line"`
	SQL      string   `json:"sql"`
	Estimate *float64 `json:"estimate"` // nil with an Error
	Warnings []string `json:"warnings,omitempty"`
	Error    string   `json:"error,omitempty"`
}

// text returns the estimate as a plain number, or "-" if there is none.
func (a answer) text() string {
	if a.Estimate == nil {
		return "-"
	}
	return figures.Number(*a.Estimate)
}

// ask binds and estimates a statement, and writes its warnings and its failure to
// standard error. The query is nil if it failed, and lasts until the next is asked.
func (s *session) ask(statement sqlfile.Statement) (answer, *runtime.Query) {
	a := answer{Line: statement.Line, SQL: statement.SQL}
	q, err := s.withParams(s.shapes.Bind(statement.SQL))
	var rows float64
	if err == nil {
		a.Warnings = q.Warnings()
		rows, err = s.estimator.Estimate(q)
	}
	for _, warning := range a.Warnings {
		s.Notef("line %d: warning: %s", a.Line, warning)
	}
	if err == nil && s.strict && len(a.Warnings) > 0 {
		err = errors.New("--strict refuses a statement that has a warning")
	}
	if err != nil {
		a.Error, s.failed = err.Error(), true
		s.Notef("line %d: %v", a.Line, err)
		return a, nil
	}
	a.Estimate = &rows
	return a, q
}

// withParams takes what binding a statement returned, and sets its parameters.
func (s *session) withParams(q *runtime.Query, err error) (*runtime.Query, error) {
	if err != nil {
		return nil, err
	}
	return q, s.setParams(q)
}

// setParams gives a query the values of --param, each of which is read as the type of its column.
func (s *session) setParams(q *runtime.Query) error {
	if q.Params() > len(s.params) {
		return fmt.Errorf("parameter $%d has no value; give one --param for each", len(s.params)+1)
	}
	for i, text := range s.params[:q.Params()] {
		v := runtime.Text(text)
		if text == nullParam {
			v = runtime.Null()
		}
		if err := q.Set(i+1, v); err != nil {
			return err
		}
	}
	return nil
}
