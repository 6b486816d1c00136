package value

import (
	"math"
	"time"
)

const (
	microsPerSecond = 1_000_000
	secondsPerDay   = MicrosPerDay / microsPerSecond

	// PostgreSQL's dates run from 4714 BC, the year -4713, to this year.
	minYear, maxYear = -4713, 5_874_897
	// maxTimestampDays leaves room in an int64 for a time of day and an offset.
	maxTimestampDays = math.MaxInt64/MicrosPerDay - 2
	// maxOffsetHours is PostgreSQL's limit on a time zone's offset.
	maxOffsetHours = 15
)

func parseDate(s string) (int64, bool) {
	if days, _, ok := parseInstant(s); ok {
		return days, true
	}
	return parseNamedInstant(s)
}

func parseTimestamp(s string) (int64, bool) {
	if days, micros, ok := parseInstant(s); ok {
		return days*MicrosPerDay + micros, days <= maxTimestampDays
	}
	return parseNamedInstant(s)
}

func parseNamedInstant(s string) (int64, bool) {
	switch {
	case equalFold(s, "infinity"), equalFold(s, "+infinity"):
		return math.MaxInt64, true
	case equalFold(s, "-infinity"):
		return math.MinInt64, true
	default:
		return 0, equalFold(s, "epoch")
	}
}

// parseInstant returns the day as written, and the time from that day's
// midnight in UTC, which an offset can make negative.
func parseInstant(s string) (days, micros int64, ok bool) {
	c := cursor{rest: s}
	year, month, day := c.date()
	if c.skip('t') || c.skipSpaces() && c.atDigit() {
		micros = c.clock()
	}
	c.skipSpaces()
	micros -= c.offset()
	c.skipSpaces()
	c.require(year > 0)
	if c.skipWord("bc") {
		year = 1 - year
	} else {
		c.skipWord("ad")
	}
	c.require(c.rest == "" && minYear <= year && year <= maxYear)
	c.require(1 <= month && month <= 12 && 1 <= day && day <= daysIn(year, month))
	if c.failed {
		return 0, 0, false
	}
	midnight := time.Date(int(year), time.Month(month), int(day), 0, 0, 0, 0, time.UTC)
	return midnight.Unix() / secondsPerDay, micros, true
}

func daysIn(year, month int64) int64 {
	switch {
	case month == 4 || month == 6 || month == 9 || month == 11:
		return 30
	case month != 2:
		return 31
	case year%4 == 0 && (year%100 != 0 || year%400 == 0):
		return 29
	default:
		return 28
	}
}

// cursor reads the fields of a date and time. A failure sticks, so that the
// caller checks once.
type cursor struct {
	rest   string
	failed bool
}

// date reads Y-M-D or YYYYMMDD. A year has four digits or more, since a shorter
// one could be a day or a month.
func (c *cursor) date() (year, month, day int64) {
	year = c.number(4, 8)
	if !c.skip('-') {
		c.require(year >= 1000_00_00)
		return year / 1_00_00, year / 1_00 % 100, year % 100
	}
	month = c.number(1, 2)
	c.require(c.skip('-'))
	return year, month, c.number(1, 2)
}

// clock reads a time of day in microseconds. Like PostgreSQL, it allows a leap
// second and 24:00:00.
func (c *cursor) clock() int64 {
	hour := c.number(1, 2)
	c.require(c.skip(':'))
	minute := c.number(1, 2)
	var second, micros int64
	if c.skip(':') {
		second = c.number(1, 2)
		if c.skip('.') {
			micros = c.fraction()
		}
	}
	micros += ((hour*60+minute)*60 + second) * microsPerSecond
	c.require(minute < 60 && second <= 60 && micros <= MicrosPerDay)
	return micros
}

// fraction reads the digits after a point as microseconds, with ties to even.
func (c *cursor) fraction() int64 {
	const unit = 1e9 // digits past a billionth of a microsecond are ignored
	var sum int64
	for scale := int64(microsPerSecond * unit / 10); c.atDigit(); scale /= 10 {
		sum += scale * int64(c.rest[0]-'0')
		c.rest = c.rest[1:]
	}
	return int64(math.RoundToEven(float64(sum) / unit))
}

// offset reads an optional time zone, in microseconds east of UTC.
func (c *cursor) offset() int64 {
	sign := int64(1)
	switch {
	case c.rest == "", c.skip('z'), c.skipWord("utc"), c.skipWord("gmt"):
		return 0
	case c.skip('-'):
		sign = -1
	case !c.skip('+'):
		return 0
	}
	var minute, second int64
	before := len(c.rest)
	hour := c.number(1, 4)
	if before-len(c.rest) > 2 {
		hour, minute = hour/100, hour%100
	} else if c.skip(':') {
		minute = c.number(2, 2)
		if c.skip(':') {
			second = c.number(2, 2)
		}
	}
	c.require(hour <= maxOffsetHours && minute < 60 && second < 60)
	return sign * ((hour*60+minute)*60 + second) * microsPerSecond
}

func (c *cursor) number(minDigits, maxDigits int) int64 {
	var v int64
	s, n := c.rest, 0
	for ; n < maxDigits && n < len(s) && isDigit(s[n]); n++ {
		v = v*10 + int64(s[n]-'0')
	}
	c.rest = s[n:]
	c.require(n >= minDigits)
	return v
}

func (c *cursor) require(condition bool) {
	if !condition {
		c.failed = true
	}
}

func (c *cursor) atDigit() bool { return c.rest != "" && isDigit(c.rest[0]) }

func (c *cursor) skip(b byte) bool {
	if c.rest == "" || lower(c.rest[0]) != b {
		return false
	}
	c.rest = c.rest[1:]
	return true
}

func (c *cursor) skipWord(word string) bool {
	if len(c.rest) < len(word) || !equalFold(c.rest[:len(word)], word) {
		return false
	}
	c.rest = c.rest[len(word):]
	return true
}

func (c *cursor) skipSpaces() bool {
	before := len(c.rest)
	for c.rest != "" && isSpace(c.rest[0]) {
		c.rest = c.rest[1:]
	}
	return len(c.rest) < before
}
