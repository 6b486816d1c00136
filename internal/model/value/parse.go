package value

import (
	"math"
	"strconv"

	"github.com/glue-cardest/glue/schema"
)

// Parse returns the key of a value as PostgreSQL prints it or accepts it in a
// literal, with dates in ISO order. It reports false for any other spelling,
// for a value out of range, and for text, which has no key.
//
// A timestamp with an offset is converted to UTC, and one without is taken to
// be in UTC. A date's time and offset are checked and dropped. Parse keeps no
// reference to s, and allocates only to refuse a decimal that overflows.
func Parse(t schema.Type, s string) (key uint64, ok bool) {
	s = trimSpace(s)
	var v int64
	switch t {
	case schema.Integer:
		v, ok = parseInteger(s)
	case schema.Decimal:
		f, isDecimal := parseDecimal(s)
		return FloatKey(f), isDecimal
	case schema.Boolean:
		v, ok = parseBoolean(s)
	case schema.Date:
		v, ok = parseDate(s)
	case schema.Timestamp:
		v, ok = parseTimestamp(s)
	case schema.Text:
	}
	return IntKey(v), ok
}

// parseInteger also reads the prefixes and underscores of PostgreSQL 16.
func parseInteger(s string) (int64, bool) {
	s, negative := cutSign(s)
	s, base := cutBase(s)
	var v uint64
	for i := range len(s) {
		d := digitValue(s[i])
		if d >= base {
			afterDigit := i > 0 || base != 10
			if s[i] == '_' && afterDigit && i+1 < len(s) && s[i+1] != '_' {
				continue
			}
			return 0, false
		}
		// The first test spares all but the longest numbers the division.
		if v >= signBit/16 && v > (signBit-d)/base {
			return 0, false
		}
		v = v*base + d
	}
	if negative {
		return -int64(v), s != ""
	}
	return int64(v), s != "" && v < signBit
}

func cutBase(s string) (digits string, base uint64) {
	if len(s) > 2 && s[0] == '0' {
		switch lower(s[1]) {
		case 'x':
			return s[2:], 16
		case 'o':
			return s[2:], 8
		case 'b':
			return s[2:], 2
		}
	}
	return s, 10
}

// digitValue returns the value of a hexadecimal digit, or 16 for any other byte.
func digitValue(c byte) uint64 {
	if isDigit(c) {
		return uint64(c - '0')
	}
	c = lower(c)
	if 'a' <= c && c <= 'f' {
		return uint64(c-'a') + 10
	}
	return 16
}

func parseDecimal(s string) (float64, bool) {
	unsigned, negative := cutSign(s)
	var f float64
	switch {
	case isNumeral(unsigned):
		// Rounding correctly is the hard part, and strconv has fast paths for it.
		parsed, err := strconv.ParseFloat(s, 64)
		return parsed, err == nil
	case equalFold(unsigned, "nan"):
		f = math.NaN()
	case equalFold(unsigned, "infinity"), equalFold(unsigned, "inf"):
		f = math.Inf(1)
	default:
		return 0, false
	}
	if negative {
		f = -f
	}
	return f, true
}

// isNumeral reports whether s is digits with an optional point and exponent.
func isNumeral(s string) bool {
	s, found := cutDigits(s)
	if s != "" && s[0] == '.' {
		var fraction bool
		s, fraction = cutDigits(s[1:])
		found = found || fraction
	}
	if found && s != "" && lower(s[0]) == 'e' {
		s, _ = cutSign(s[1:])
		s, found = cutDigits(s)
	}
	return found && s == ""
}

// cutDigits removes leading digits, and single underscores between them.
func cutDigits(s string) (rest string, found bool) {
	i := 0
	for i < len(s) && (isDigit(s[i]) || s[i] == '_' && i > 0 && i+1 < len(s) && isDigit(s[i+1])) {
		i++
	}
	return s[i:], i > 0
}

// parseBoolean accepts any prefix of a word that only one word has.
func parseBoolean(s string) (int64, bool) {
	switch {
	case s == "" || equalFold(s, "o"):
		return 0, false
	case s == "1", abbreviates(s, "true"), abbreviates(s, "yes"), abbreviates(s, "on"):
		return 1, true
	default:
		return 0, s == "0" || abbreviates(s, "false") || abbreviates(s, "no") || abbreviates(s, "off")
	}
}

func cutSign(s string) (rest string, negative bool) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[1:], s[0] == '-'
	}
	return s, false
}

func trimSpace(s string) string {
	for s != "" && isSpace(s[0]) {
		s = s[1:]
	}
	for s != "" && isSpace(s[len(s)-1]) {
		s = s[:len(s)-1]
	}
	return s
}

// abbreviates reports whether s, in any case, starts the lower-case ASCII word.
func abbreviates(s, word string) bool {
	if len(s) > len(word) {
		return false
	}
	for i := range len(s) {
		if lower(s[i]) != word[i] {
			return false
		}
	}
	return true
}

func equalFold(s, word string) bool { return len(s) == len(word) && abbreviates(s, word) }

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func lower(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}
