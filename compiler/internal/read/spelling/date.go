package spelling

import (
	"strconv"
	"strings"
	"time"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

// Order is the order of a date's parts, where its spelling leaves that open.
type Order string

// The orders of day, month and year.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
)

// centuryPivot is POSIX's: years of two digits run from 1969 to 2068.
const centuryPivot = "69"

// Date is a date, perhaps with a time, whose parts are not yet told apart.
type Date struct {
	parts [3]string
	clock string // as package value reads it
}

// SplitDate takes apart spellings such as 31/01/2024, 2024.1.31, 31-Jan-24 and
// January 31, 2024 1:05 PM.
func SplitDate(s string) (Date, bool) {
	var d Date
	s = strings.TrimSpace(s)
	for i := range d.parts {
		end := strings.IndexAny(s, "/.-, ")
		if end < 0 {
			end = len(s)
		}
		if t := strings.IndexByte(s[:end], 'T'); i == 2 && t > 0 {
			end = t
		}
		d.parts[i], s = s[:end], s[end:]
		if !isDigits(d.parts[i]) && (i == 2 || monthNumber(d.parts[i]) == "") {
			return d, false
		}
		if i < 2 {
			s = strings.TrimLeft(s, "/.-, ")
		}
	}
	if s != "" {
		d.clock = " " + clock24(strings.TrimLeft(s, "T, "))
	}
	return d, s == "" || strings.Contains(s, ":")
}

// ShortYear reports whether the date leaves out its century.
func (d Date) ShortYear() bool { return !isYear(d.parts[0]) && !isYear(d.parts[2]) }

// Key returns the key of a Date or a Timestamp. A month's name or a leading
// year of four digits overrides the order.
func (d Date) Key(t schema.Type, order Order) (uint64, bool) {
	var year, month, day string
	switch p := d.parts; {
	case !isDigits(p[0]):
		month, day, year = p[0], p[1], p[2]
	case isYear(p[0]), order == YearFirst:
		year, month, day = p[0], p[1], p[2]
	case !isDigits(p[1]), order == DayFirst:
		day, month, year = p[0], p[1], p[2]
	default:
		month, day, year = p[0], p[1], p[2]
	}
	if !isDigits(month) {
		month = monthNumber(month)
	}
	switch {
	case len(year) != 2:
	case year < centuryPivot:
		year = "20" + year
	default:
		year = "19" + year
	}
	return value.Parse(t, year+"-"+month+"-"+day+d.clock)
}

// OrderOf returns the only order under which s is a date, or "".
func OrderOf(s string) Order {
	d, ok := SplitDate(s)
	if !ok || d.ShortYear() {
		return ""
	}
	_, dayFirst := d.Key(schema.Date, DayFirst)
	switch _, monthFirst := d.Key(schema.Date, MonthFirst); {
	case dayFirst == monthFirst:
		return ""
	case dayFirst:
		return DayFirst
	default:
		return MonthFirst
	}
}

func isYear(part string) bool { return len(part) == 4 && isDigits(part) }

// monthNumber reads an English name, or its first three letters or more.
func monthNumber(name string) string {
	for month := time.January; month <= time.December && len(name) >= 3; month++ {
		if full := month.String(); len(name) <= len(full) && strings.EqualFold(name, full[:len(name)]) {
			return strconv.Itoa(int(month))
		}
	}
	return ""
}

// clock24 converts a time with AM or PM, and returns any other as it is.
func clock24(s string) string {
	for half, suffix := range [...]string{"AM", "PM"} {
		clock, found := strings.CutSuffix(strings.ToUpper(s), suffix)
		digits, rest, _ := strings.Cut(clock, ":")
		if hour, err := strconv.Atoi(digits); found && err == nil && 1 <= hour && hour <= 12 {
			return strconv.Itoa(hour%12+12*half) + ":" + strings.TrimSpace(rest)
		}
	}
	return s
}
