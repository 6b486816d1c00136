package source

import (
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/read/delimited"
	"github.com/glue-cardest/glue/compiler/internal/read/spelling"
)

// Options says how to read a folder. The zero value detects everything.
type Options struct {
	delimited.Options
	DateOrder   spelling.Order
	DecimalMark spelling.Mark
	// Nulls, unless nil, replaces the usual spellings of NULL but the empty field.
	Nulls []string
	// SkipEmptyRows drops the rows that have nothing but delimiters.
	SkipEmptyRows bool
	// Warn, unless nil, is told once of each assumption and omission.
	Warn func(message string)
}

// Declaration is what reading a table's files takes beyond its schema.Table.
type Declaration struct {
	Columns []string // in order, the omitted ones too
	NotNull bool     // some column cannot be NULL
}

// Check reports an option that has no meaning.
func (o *Options) Check() error {
	if !slices.Contains([]spelling.Order{"", spelling.DayFirst, spelling.MonthFirst, spelling.YearFirst}, o.DateOrder) {
		return fmt.Errorf("--date-order takes dmy, mdy or ymd, not %q", o.DateOrder)
	}
	if !slices.Contains([]spelling.Mark{"", spelling.Point, spelling.Comma}, o.DecimalMark) {
		return fmt.Errorf("--decimal-mark takes a point or a comma, not %q", o.DecimalMark)
	}
	return o.Options.Check()
}
