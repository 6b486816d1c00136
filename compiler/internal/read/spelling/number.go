// Package spelling reads numbers and dates as people and spreadsheets write
// them. Where a spelling has two meanings, the caller says which convention holds.
package spelling

import (
	"math"
	"strings"
	"unicode/utf8"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

// Mark is the character before a number's fraction. The other one groups digits.
type Mark string

// The decimal marks.
const (
	Point Mark = "."
	Comma Mark = ","
)

// maxExponentInteger is where spreadsheets start to round an integer into a form
// such as 1.23457E+11, whose digits cannot be trusted.
const maxExponentInteger = 1e11

// Number returns the key of an Integer or a Decimal. It reads grouped digits,
// a minus sign after the number or brackets around it, and 12.0 as an integer.
func Number(t schema.Type, s string, mark Mark) (uint64, bool) {
	s, ok := plainNumber(s, mark)
	if !ok {
		return 0, false
	}
	if key, ok := value.Parse(t, s); ok || t == schema.Decimal {
		return key, ok
	}
	if whole, fraction, _ := strings.Cut(s, "."); strings.Trim(fraction, "0") == "" {
		if key, ok := value.Parse(t, whole); ok {
			return key, true
		}
	}
	key, ok := value.Parse(schema.Decimal, s)
	f := value.KeyFloat(key)
	return value.IntKey(int64(f)), ok && f == math.Trunc(f) && math.Abs(f) < maxExponentInteger
}

// MarkOf returns the only mark under which s is a number, or "".
func MarkOf(s string) Mark {
	if !strings.ContainsAny(s, ".,") {
		return ""
	}
	_, point := Number(schema.Decimal, s, Point)
	switch _, comma := Number(schema.Decimal, s, Comma); {
	case point == comma:
		return ""
	case point:
		return Point
	default:
		return Comma
	}
}

// plainNumber respells a number for package value.
func plainNumber(s string, mark Mark) (string, bool) {
	sign, s := cutSign(strings.TrimSpace(s))
	whole, fraction, marked := strings.Cut(s, string(mark))
	whole, ok := ungroup(whole)
	if marked {
		return sign + whole + "." + fraction, ok
	}
	return sign + whole, ok
}

func cutSign(s string) (sign, rest string) {
	for _, around := range [...][2]string{{"-", ""}, {"\u2212", ""}, {"", "-"}, {"(", ")"}} {
		if strings.HasPrefix(s, around[0]) && strings.HasSuffix(s, around[1]) {
			return "-", s[len(around[0]) : len(s)-len(around[1])]
		}
	}
	if rest, ok := strings.CutPrefix(s, "+"); ok {
		return "+", rest
	}
	return "", s
}

// ungroup removes the separators from 1,234,567, or India's 12,34,567.
func ungroup(s string) (string, bool) {
	at := strings.IndexAny(s, ",.' \u00a0\u202f\u2009\u2019")
	if at < 0 {
		return s, true
	}
	_, size := utf8.DecodeRuneInString(s[at:])
	groups := strings.Split(s, s[at:at+size])
	ok := 1 <= at && at <= 3 && s[0] != '0' && len(groups[len(groups)-1]) == 3
	for i, group := range groups {
		ok = ok && isDigits(group) && (i == 0 || len(group) == 3 || len(group) == 2 && s[at] == ',')
	}
	return strings.Join(groups, ""), ok
}

func isDigits(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' })
}
