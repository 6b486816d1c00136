package constant

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

// maxDays, about 27,000 years, keeps sums of dates and intervals far from overflow.
const maxDays = 10_000_000

// Interval is a length of time. Months are apart because they differ in length.
type Interval struct{ months, micros int64 }

// ParseInterval reads whole numbers of units, such as "1 year 6 months".
func ParseInterval(text string) (sum Interval, ok bool) {
	words := strings.Fields(strings.ToLower(text))
	if len(words) == 0 || len(words)%2 != 0 {
		return sum, false
	}
	var months, micros float64
	for i := 0; i < len(words); i += 2 {
		n, err := strconv.ParseInt(words[i], 10, 32)
		unit, known := intervalUnit(strings.TrimSuffix(words[i+1], "s"))
		if err != nil || !known {
			return sum, false
		}
		months += float64(n) * float64(unit.months)
		micros += float64(n) * float64(unit.micros)
	}
	const longestMonth = 31
	days := math.Abs(months)*longestMonth + math.Abs(micros)/value.MicrosPerDay
	return Interval{int64(months), int64(micros)}, days <= maxDays
}

func intervalUnit(name string) (Interval, bool) {
	switch name {
	case "year":
		return Interval{months: 12}, true
	case "month", "mon":
		return Interval{months: 1}, true
	case "week":
		return Interval{micros: 7 * value.MicrosPerDay}, true
	case "day":
		return Interval{micros: value.MicrosPerDay}, true
	case "hour":
		return Interval{micros: time.Hour.Microseconds()}, true
	case "minute", "min":
		return Interval{micros: time.Minute.Microseconds()}, true
	case "second", "sec":
		return Interval{micros: time.Second.Microseconds()}, true
	}
	return Interval{}, false
}

// Shift returns the timestamp that is a date or a timestamp "+" or "-" an interval.
// A day that the new month lacks becomes its last.
func (v Value) Shift(operator string, by Interval) (Value, error) {
	if operator == "-" {
		by = Interval{-by.months, -by.micros}
	} else if operator != "+" {
		return v, ErrNotFolded
	}
	if !v.Valid {
		return v, nil
	}
	v, err := v.Cast(schema.Timestamp)
	if err != nil || !near(v.Int64(), maxDays*value.MicrosPerDay) {
		return v, ErrNotFolded
	}
	from := time.UnixMicro(v.Int64()).UTC()
	to := from.AddDate(0, int(by.months), 0)
	if to.Day() != from.Day() { // AddDate ran over into the month after
		to = to.AddDate(0, 0, -to.Day())
	}
	return keyed(schema.Timestamp, value.IntKey(to.UnixMicro()+by.micros)), nil
}
