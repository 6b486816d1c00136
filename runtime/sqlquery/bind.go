// Package sqlquery binds SQL text to a [runtime.Query], with PostgreSQL's own
// parser. Unlike package runtime, it needs cgo.
//
// docs/sql.md lists the SQL that is estimated, the SQL that is given a default
// selectivity and a warning, and the SQL that is refused.
package sqlquery

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/sql/resolve"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime"
)

// ErrUnsupported is wrapped by the error for valid SQL that cannot be estimated.
var ErrUnsupported = errors.New("unsupported SQL")

const (
	// maxBytes leaves room for an IN list of 10,000 long values.
	maxBytes = 1 << 20
	// maxSteps bounds the work on a statement. WITH queries and derived tables are
	// expanded at each use, so a short one can double at every level. No statement
	// comes near it by its length alone.
	maxSteps = 1 << 19
)

// Bind returns the query for one SELECT statement. Its estimate is the value of
// a lone COUNT, and for any other statement the number of rows it returns.
//
// Give each $n a value with [runtime.Query.Set] before estimating. What the model
// cannot price is named in [runtime.Query.Warnings].
//
// An error in the statement wraps [ErrUnsupported], [runtime.ErrUnknownName] or
// [runtime.ErrInvalidQuery]. Any number of goroutines may call Bind on one Model.
func Bind(m *runtime.Model, sql string) (*runtime.Query, error) {
	return (&binder{model: m}).bind(sql)
}

func (b *binder) bind(sql string) (*runtime.Query, error) {
	if b.model == nil {
		return nil, fmt.Errorf("%w: there is no model", runtime.ErrInvalidQuery)
	}
	statement, err := parse(sql)
	if err != nil {
		return nil, err
	}
	b.names.Reader = reader{b}
	result := b.statement(statement)
	if b.err != nil {
		return nil, b.err
	}
	q, err := b.emit(result)
	if err == nil && q.Params() == 0 {
		err = q.Bind()
	}
	if err != nil {
		return nil, err
	}
	return q, nil
}

func parse(sql string) (*pg.Node, error) {
	if len(sql) > maxBytes {
		return nil, fmt.Errorf("%w: the SQL is %d bytes long, and the limit is %d", runtime.ErrInvalidQuery, len(sql), maxBytes)
	}
	statements, _, err := sqltree.ParseQuery(sql)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", runtime.ErrInvalidQuery, shorten(err.Error()))
	}
	if len(statements) != 1 {
		return nil, fmt.Errorf("%w: expected one statement, found %d", runtime.ErrInvalidQuery, len(statements))
	}
	return statements[0].GetStmt(), nil
}

// binder resolves a parse tree into a block, which emit then turns into a Query.
// The first error sticks, and every method returns something harmless after it.
type binder struct {
	model     *runtime.Model
	names     resolve.Resolver[*block, *term]
	sources   []source
	touched   algebra.Rels // the tables whose columns have been named
	params    int          // the highest parameter
	steps     int
	expanding bool // a name is being replaced with its definition
	tracer
	err error
}

// source is one occurrence of a table in the statement.
type source struct {
	table runtime.Table
	alias string
}

// known returns all the tables that have been met so far.
func (b *binder) known() algebra.Rels { return 1<<len(b.sources) - 1 }

func (b *binder) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

func (b *binder) invalidf(format string, args ...any) {
	b.fail(fmt.Errorf("%w: %s", runtime.ErrInvalidQuery, fmt.Sprintf(format, args...)))
}

func (b *binder) unsupported(construct string) {
	b.fail(fmt.Errorf("%w: %s", ErrUnsupported, construct))
}

// spend counts some work, and reports whether to go on.
func (b *binder) spend(steps int) bool {
	b.steps += steps
	if b.steps > maxSteps && b.err == nil {
		b.invalidf("it expands to more than %d terms", maxSteps)
	}
	return b.err == nil
}

// statementName returns the kind of a statement, such as "INSERT" or "CREATE TABLE AS".
func statementName(statement *pg.Node) string {
	kind := strings.TrimPrefix(fmt.Sprintf("%T", statement.GetNode()), "*pg_query.Node_")
	var name strings.Builder
	for i, r := range strings.TrimSuffix(kind, "Stmt") {
		if i > 0 && unicode.IsUpper(r) {
			name.WriteByte(' ')
		}
		name.WriteRune(unicode.ToUpper(r))
	}
	return name.String()
}

// shorten makes text from a statement fit in one line of a message.
func shorten(text string) string {
	const maxRunes = 160
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
	if short := fmt.Sprintf("%.*s", maxRunes, text); short != text {
		return short + "..."
	}
	return text
}
