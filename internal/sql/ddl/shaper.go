package ddl

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/resolve"
	"github.com/glue-cardest/glue/schema"
)

// maxFromItems is far above any join that can be estimated. It stops WITH
// queries that each read the last one twice from expanding exponentially.
const maxFromItems = 1024

// column is what a name stands for. The zero column is a computed one.
type column struct {
	ref    schema.Ref
	stored bool // ref is valid: the column is neither computed nor omitted
}

type (
	scope = resolve.Scope[column]
	field = resolve.Field[column]
	// rows say nothing, as all of a statement's tables go into one shape.
	rows struct{}
)

// shaper is the [resolve.Reader] that gathers the shape of one SELECT. Its first error sticks.
type shaper struct {
	schema *schema.Schema
	names  resolve.Resolver[rows, column]
	shape  schema.Shape
	items  int // of FROM, so far
	err    error
}

func newShaper(s *schema.Schema) *shaper {
	b := &shaper{schema: s}
	b.names = resolve.Resolver[rows, column]{Reader: b, Lax: true}
	return b
}

func (b *shaper) Admit(item *pg.Node, outer *scope) bool {
	b.items++
	if b.items > maxFromItems {
		b.Fail(fmt.Errorf("it has more than %d tables and joins", maxFromItems))
	}
	switch n := item.GetNode().(type) {
	case *pg.Node_RangeVar:
		if w := outer.WithQuery(n.RangeVar); w != nil {
			if query := w.Definition.GetCtequery().GetSelectStmt(); query == nil || w.Recursive && query.GetLarg() != nil {
				b.Fail(fmt.Errorf("WITH query %q is recursive or is not a SELECT", n.RangeVar.GetRelname()))
			}
		}
	case *pg.Node_RangeSubselect, *pg.Node_JoinExpr, *pg.Node_RangeTableSample:
	default:
		b.Fail(errors.New("a function in FROM is not supported"))
	}
	return b.err == nil
}

func (b *shaper) Table(name *pg.RangeVar) (rows, resolve.Relation[column]) {
	table, err := findTable(b.schema.Tables, name)
	if err != nil {
		b.Fail(err)
		return rows{}, resolve.Relation[column]{}
	}
	t, rel := &b.schema.Tables[table], len(b.shape.Tables)
	b.shape.Tables = append(b.shape.Tables, table)
	var fields []field
	for i, name := range columnNames(t) {
		fields = append(fields, field{Name: name, Value: column{schema.Ref{Rel: rel, Column: i}, i < len(t.Columns)}})
	}
	return rows{}, resolve.Relation[column]{Namespace: t.Namespace, Name: t.Name, Fields: fields}
}

func (b *shaper) Select(statement *pg.Node, outer *scope) (rows, []field) {
	return rows{}, b.query(statement.GetSelectStmt(), outer)
}

func (b *shaper) On(condition *pg.Node, in *scope) column {
	b.conjunct(condition, in, false)
	return column{}
}

func (b *shaper) Using(_ string, left, right column) column {
	b.compare(left, schema.Equal, right)
	return column{}
}

// To a shape every join is an inner join, and On and Using have told all about it.

func (*shaper) Joinable(_, _ rows) bool                     { return true }
func (*shaper) Nullable(_ rows, f field) column             { return f.Value }
func (*shaper) Coalesce(_ string, left, _ column) column    { return left }
func (*shaper) Join(pg.JoinType, rows, rows, []column) rows { return rows{} }

// Spend counts nothing: the limits on items and on columns bound the work.
func (b *shaper) Spend(int) bool { return b.err == nil }

func (b *shaper) Fail(err error) { b.err = cmp.Or(b.err, err) }

func (b *shaper) use(columns ...column) {
	for _, c := range columns {
		if c.stored && !slices.Contains(b.shape.Used, c.ref) {
			b.shape.Used = append(b.shape.Used, c.ref)
		}
	}
}

// compare records a comparison. Against a computed value, a column is only filtered.
func (b *shaper) compare(left column, op schema.Op, right column) {
	comparison := schema.Comparison{Left: left.ref, Op: op, Right: right.ref}
	if !left.stored || !right.stored || left.ref == right.ref {
		b.use(left, right)
	} else if !slices.Contains(b.shape.Comparisons, comparison) {
		b.shape.Comparisons = append(b.shape.Comparisons, comparison)
	}
}
