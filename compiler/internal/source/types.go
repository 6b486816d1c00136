package source

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/glue-cardest/glue/compiler/internal/delimited"
	"github.com/glue-cardest/glue/compiler/internal/spelling"
	"github.com/glue-cardest/glue/internal/value"
	"github.com/glue-cardest/glue/schema"
)

// fits is a set of ways to read a value. A column's is what its values share.
type fits uint8

const (
	pointInteger fits = 1 << iota // where the decimal mark is a point
	pointDecimal
	commaInteger
	commaDecimal
	boolean
	date
	timestamp
	nothing // only NULL fits it

	anyNumber = pointInteger | pointDecimal | commaInteger | commaDecimal
	anything  = ^fits(0)
)

// describeText takes the names from the first part, and the types from all rows.
func (f *Folder) describeText(ctx context.Context, table *schema.Table, parts []part) error {
	var columns []fits
	var expected *delimited.Expected
	for _, p := range parts {
		if p.kind == parquetKind {
			return fmt.Errorf("%s: the other parts of its table are text; give the types with --schema", p.path)
		}
		file, err := delimited.Sniff(ctx, p.path, expected, f.options.Options)
		if err != nil {
			return err
		}
		if len(file.Names) == 0 {
			continue
		}
		if expected == nil {
			expected, columns = &delimited.Expected{Names: file.Names, Width: len(file.Names)}, slices.Repeat([]fits{anything}, len(file.Names))
			for _, name := range file.Names {
				table.Columns = append(table.Columns, schema.Column{Name: name})
			}
			if err := checkColumns(table, p.path); err != nil {
				return err
			}
		}
		fieldOf, err := f.locateFields(file, table, nil)
		if err != nil {
			return fmt.Errorf("%s: %w", p.path, err)
		}
		if err := newFields(file, &f.options).narrow(ctx, columns, fieldOf); err != nil {
			return err
		}
	}
	comma := f.decimalComma(columns)
	for i, c := range columns {
		table.Columns[i].Type = c.best(comma)
	}
	return nil
}

// narrow removes from each column's set the ways that some value does not fit.
func (p *fields) narrow(ctx context.Context, columns []fits, fieldOf []int) error {
	var mu sync.Mutex
	return p.file.Scan(ctx, runtime.GOMAXPROCS(0), func() func(*delimited.Rows) error {
		own := slices.Repeat([]fits{anything}, len(columns))
		return func(rows *delimited.Rows) error {
			for rows.Next() {
				for i, position := range fieldOf {
					if own[i] != 0 {
						own[i] &= p.fitsOf(rows.Fields[position].Text, own[i])
					}
				}
			}
			mu.Lock()
			defer mu.Unlock()
			for i := range columns {
				columns[i] &= own[i]
			}
			return nil
		}
	})
}

// fitsOf returns the ways to read a value; it may omit those not in wanted.
func (p *fields) fitsOf(text string, wanted fits) (ways fits) {
	if p.options.Nulls == nil && isPlainInteger(text) {
		return anyNumber
	}
	text, err := p.file.Text(text)
	if err != nil {
		return 0
	}
	if text = strings.TrimSpace(text); p.isMissing(text) {
		return anything
	}
	if wanted&anyNumber != 0 && !isCode(text) {
		ways |= numberFits(text, spelling.Point, wanted&(pointInteger|pointDecimal))
		ways |= numberFits(text, spelling.Comma, wanted&(commaInteger|commaDecimal))
	}
	if text == "t" || text == "f" || strings.EqualFold(text, "true") || strings.EqualFold(text, "false") {
		ways |= boolean
	}
	if wanted&timestamp != 0 && isInstant(text) {
		if ways |= timestamp; !strings.Contains(text, ":") {
			ways |= date
		}
	}
	return ways
}

// isPlainInteger is the fast path: up to 18 digits, without a leading zero.
func isPlainInteger(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return len(s) == 1 || 1 < len(s) && len(s) <= 18 && s[0] != '0'
}

// isCode reports whether s would lose something as a number, like 007 and 1_2.
func isCode(s string) bool {
	s = strings.TrimPrefix(s, "-")
	return len(s) > 1 && s[0] == '0' && s[1] != '.' && s[1] != ',' || strings.Contains(s, "_")
}

// numberFits returns which of a mark's two ways fit. Of fractions only ".0"
// leaves an integer, since that is how some programs write integers beside NULLs.
func numberFits(text string, mark spelling.Mark, wanted fits) fits {
	if wanted == 0 {
		return 0
	}
	key, ok := spelling.Number(schema.Decimal, text, mark)
	if !ok {
		return 0
	}
	_, fraction, marked := strings.Cut(text, string(mark))
	if !marked || fraction == "0" {
		if _, ok := spelling.Number(schema.Integer, text, mark); ok {
			return wanted
		}
	}
	if !marked && !strings.ContainsAny(text, "eE") && math.Abs(value.KeyFloat(key)) >= 1<<63 && text[len(text)-1] <= '9' {
		return 0 // an identifier too long for an integer keeps its digits as text
	}
	return wanted & (pointDecimal | commaDecimal)
}

// isInstant reports whether text is a date under some order. Whether the order
// is clear is left to the scan.
func isInstant(text string) bool {
	if _, ok := value.Parse(schema.Timestamp, text); ok {
		return !strings.EqualFold(text, "epoch")
	}
	d, ok := spelling.SplitDate(text)
	if !ok || d.ShortYear() && !strings.Contains(text, "/") { // 1.2.10 is more often a version
		return false
	}
	return slices.ContainsFunc([]spelling.Order{spelling.DayFirst, spelling.MonthFirst, spelling.YearFirst}, func(order spelling.Order) bool {
		_, ok := d.Key(schema.Timestamp, order)
		return ok
	})
}

// decimalComma reports whether some column needs a decimal comma, and none a point.
func (f *Folder) decimalComma(columns []fits) bool {
	if f.options.DecimalMark != "" {
		return f.options.DecimalMark == spelling.Comma
	}
	needs := func(way fits) bool {
		return slices.ContainsFunc(columns, func(c fits) bool { return c&(pointDecimal|commaDecimal) == way })
	}
	return needs(commaDecimal) && !needs(pointDecimal)
}

// best returns the narrowest type that fits.
func (c fits) best(comma bool) schema.Type {
	integer, decimal := pointInteger, pointDecimal
	if comma {
		integer, decimal = commaInteger, commaDecimal
	}
	switch {
	case c&nothing != 0:
		return schema.Text
	case c&integer != 0:
		return schema.Integer
	case c&decimal != 0:
		return schema.Decimal
	case c&boolean != 0:
		return schema.Boolean
	case c&date != 0:
		return schema.Date
	case c&timestamp != 0:
		return schema.Timestamp
	default:
		return schema.Text
	}
}
