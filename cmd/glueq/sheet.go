package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/glue-cardest/glue/internal/report/figures"
)

// sheet is a report for a terminal, which no name or value in it can steer.
type sheet struct{ strings.Builder }

func (s *sheet) line(text string) {
	s.WriteString(strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text) + "\n")
}

// table writes rows, if there are any, after a blank line. The first few columns are figures.
func (s *sheet) table(figures int, header []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	if s.Len() > 0 {
		s.line("")
	}
	rows = append([][]string{header}, rows...)
	widths := make([]int, len(header)-1)
	for _, row := range rows {
		for i := range widths {
			widths[i] = max(widths[i], utf8.RuneCountInString(row[i]))
		}
	}
	for _, row := range rows {
		var line string
		for i, width := range widths {
			if i >= figures {
				width = -width
			}
			line += fmt.Sprintf("%*s  ", width, row[i])
		}
		s.line(line + row[len(widths)])
	}
}

// wrap joins items with a separator, into lines that break between them.
func wrap(items []string, separator string, width int) (lines []string) {
	for _, item := range items {
		switch last := len(lines) - 1; {
		case last < 0:
			lines = append(lines, item)
		case utf8.RuneCountInString(lines[last]+item) < width:
			lines[last] += separator + item
		default:
			lines[last] += strings.TrimSpace(separator)
			lines = append(lines, item)
		}
	}
	return lines
}

// figure returns a number to three digits or, if it has more, whole. An extreme one gets an exponent.
func figure(v float64) string {
	const digits = 3
	switch {
	case v >= 1e15 || v > 0 && v < 1e-6:
		return strconv.FormatFloat(v, 'e', digits-1, 64)
	case v >= math.Pow10(digits):
		return figures.Number(math.Round(v))
	}
	return figures.Significant(v, digits)
}

func percent(share float64) string { return figure(100*share) + "%" }
