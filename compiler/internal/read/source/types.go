package source

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/glue-cardest/glue/compiler/internal/read/spelling"
	"github.com/glue-cardest/glue/internal/model/value"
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

// fitsOf returns the ways to read a value.
func (p *fields) fitsOf(text string) (ways fits) {
	if p.options.Nulls == nil && isPlainInteger(text) {
		return anyNumber
	}
	if isISOInstant(text) {
		return instantFits(text)
	}
	text, err := p.file.Text(text)
	if err != nil {
		return 0
	}
	text = strings.TrimSpace(text)
	if p.isMissing(text) {
		return anything
	}
	if !isCode(text) {
		ways |= numberFits(text, spelling.Point, pointInteger|pointDecimal)
		ways |= numberFits(text, spelling.Comma, commaInteger|commaDecimal)
	}
	if text == "t" || text == "f" || strings.EqualFold(text, "true") || strings.EqualFold(text, "false") {
		ways |= boolean
	}
	if (ways == 0 || strings.HasSuffix(text, "infinity")) && isInstant(text) {
		ways |= instantFits(text)
	}
	return ways
}

func instantFits(text string) fits {
	if strings.Contains(text, ":") {
		return timestamp
	}
	return timestamp | date
}

// isISOInstant is the fast path for dates and timestamps.
func isISOInstant(s string) bool {
	if len(s) < len(time.DateOnly) || s[4] != '-' {
		return false
	}
	_, ok := value.Parse(schema.Timestamp, s)
	return ok
}

// isPlainInteger is the fast path for up to 18 digits, without a leading zero.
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
func numberFits(text string, mark spelling.Mark, ways fits) fits {
	key, ok := spelling.Number(schema.Decimal, text, mark)
	if !ok {
		return 0
	}
	_, fraction, marked := strings.Cut(text, string(mark))
	if !marked || fraction == "0" {
		if _, ok := spelling.Number(schema.Integer, text, mark); ok {
			return ways
		}
	}
	if !marked && !strings.ContainsAny(text, "eE") && math.Abs(value.KeyFloat(key)) >= 1<<63 && text[len(text)-1] <= '9' {
		return 0 // an identifier too long for an integer keeps its digits as text
	}
	return ways & (pointDecimal | commaDecimal)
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
