package source

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/glue-cardest/glue/compiler/internal/read/delimited"
	"github.com/glue-cardest/glue/compiler/internal/read/spelling"
	"github.com/glue-cardest/glue/schema"
)

var errSettled = errors.New("the survey has its answer")

// surveyLazily has the conventions that no option gives searched for in the
// file, once a value depends on them.
func (p *fields) surveyLazily(ctx context.Context, table *schema.Table, fieldOf []int) {
	var numbers, dates []int
	for i, column := range table.Columns {
		switch column.Type {
		case schema.Integer, schema.Decimal:
			numbers = append(numbers, fieldOf[i])
		case schema.Date, schema.Timestamp:
			dates = append(dates, fieldOf[i])
		default:
		}
	}
	p.mark = sync.OnceValue(func() spelling.Mark { return convention(ctx, p.file, numbers, p.options.DecimalMark, spelling.MarkOf) })
	p.order = sync.OnceValue(func() spelling.Order { return convention(ctx, p.file, dates, p.options.DateOrder, spelling.OrderOf) })
	p.literal = sync.OnceValue(func() bool {
		return p.options.Nulls == nil && p.file.Quoting == delimited.Quotes && nullIsEmpty(ctx, p.file, slices.Concat(numbers, dates))
	})
}

// survey reads rows in order until one settles a question.
func survey(ctx context.Context, file *delimited.File, settles func([]delimited.Field) bool) {
	// The scan that asks meets the same errors, and reports them.
	_ = file.Scan(ctx, 1, func() func(*delimited.Rows) error {
		return func(rows *delimited.Rows) error {
			for rows.Next() {
				settled := settles(rows.Fields)
				if settled {
					return errSettled
				}
			}
			return nil
		}
	})
}

// convention returns the one that is given, or else that of the first field which
// has only one. Fields that follow another then fail to parse.
func convention[T ~string](ctx context.Context, file *delimited.File, positions []int, given T, conventionOf func(string) T) (found T) {
	if given != "" {
		return given
	}
	survey(ctx, file, func(row []delimited.Field) bool {
		return slices.ContainsFunc(positions, func(position int) bool {
			text, _ := file.Text(row[position].Text)
			found = conventionOf(text)
			return found != ""
		})
	})
	return found
}

// nullIsEmpty reports whether the file tells NULL from the empty string as
// PostgreSQL does, before any number or date is a word for NULL.
func nullIsEmpty(ctx context.Context, file *delimited.File, typed []int) bool {
	var quoted, bare bool
	survey(ctx, file, func(row []delimited.Field) bool {
		if slices.ContainsFunc(typed, func(position int) bool { return slices.Contains(nullWords, row[position].Text) }) {
			return true
		}
		for _, f := range row {
			quoted, bare = quoted || f.Text == "" && f.Quoted, bare || f.Text == "" && !f.Quoted
		}
		return quoted && bare
	})
	return quoted && bare
}
