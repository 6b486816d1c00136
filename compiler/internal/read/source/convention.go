package source

import (
	"fmt"
	"strings"

	"github.com/glue-cardest/glue/compiler/internal/read/spelling"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

// number reads a number under the file's decimal mark.
func (p *fields) number(t schema.Type, text string) (uint64, error) {
	mark := spelling.Point
	if strings.ContainsAny(text, ".,") {
		mark = p.mark()
		if mark == "" {
			mark = p.customaryMark(t, text)
		}
	}
	if mark == "" {
		if _, ok := spelling.Number(schema.Decimal, text, spelling.Point); !ok {
			return 0, invalid(t, text, "")
		}
		return 0, fmt.Errorf("%q is ambiguous, as it may have a fraction or thousands; pass --decimal-mark . or --decimal-mark ,", text)
	}
	if key, ok := spelling.Number(t, text, mark); ok {
		return key, nil
	}
	only := spelling.MarkOf(text)
	if key, ok := value.Parse(t, text); ok && only == spelling.Point {
		return key, nil // as on the fast path
	}
	if only != "" && only != mark {
		return 0, invalid(t, text, fmt.Sprintf(" where the decimal mark is %q; see --decimal-mark", mark))
	}
	return 0, invalid(t, text, "")
}

// customaryMark settles 1.234 and 1,234 where no value does. Semicolons are the
// sign of a place where commas may be decimal, and commas of one where they are not.
func (p *fields) customaryMark(t schema.Type, text string) spelling.Mark {
	if strings.Contains(text, ".") && p.file.Delimiter != ';' || t == schema.Integer && p.file.Delimiter == ',' {
		return spelling.Point
	}
	return ""
}

// date reads a date or a timestamp under the file's order of day and month.
func (p *fields) date(t schema.Type, text string) (uint64, error) {
	d, ok := spelling.SplitDate(text)
	if !ok {
		if _, isNumber := value.Parse(schema.Decimal, text); isNumber {
			return 0, invalid(t, text, "; if it is a spreadsheet's serial number, format the column as a date and save it again")
		}
		return 0, invalid(t, text, "")
	}
	dayFirst, dayFits := d.Key(t, spelling.DayFirst)
	monthFirst, monthFits := d.Key(t, spelling.MonthFirst)
	if p.options.DateOrder == "" {
		switch {
		case d.ShortYear():
			return 0, fmt.Errorf("%q is ambiguous, as its year is not in full; --date-order dmy, mdy or ymd reads it within 1969 to 2068", text)
		case !dayFits && !monthFits:
			return 0, invalid(t, text, "")
		case dayFits && monthFits && dayFirst == monthFirst:
			return dayFirst, nil
		case p.order() == "":
			return 0, fmt.Errorf("%q is ambiguous, as no date in the file shows whether the day or the month is first; pass --date-order dmy or mdy", text)
		}
	}
	key, ok := d.Key(t, p.order())
	if !ok {
		return 0, invalid(t, text, fmt.Sprintf(" where the order is %s; see --date-order", p.order()))
	}
	return key, nil
}
