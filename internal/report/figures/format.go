// Package figures computes and spells what reports are made of: q-errors and their
// percentiles, numbers, sizes, times, tables and JSON.
package figures

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Number returns v in plain decimal, never with an exponent: a whole number from
// 100000 up, and at most six significant digits below that.
func Number(v float64) string {
	const digits, whole = 6, 1e5 // estimates are made of float32s, which hold no more digits
	if math.Abs(v) >= whole {
		return strconv.FormatFloat(math.Round(v), 'f', -1, 64)
	}
	return Significant(v, digits)
}

// Significant returns v rounded to some significant digits, in plain decimal
// without trailing zeros. Only zero gives "0".
func Significant(v float64, digits int) string {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	if err != nil { // rounding up passed the largest float
		rounded = v
	}
	if rounded == 0 {
		return "0" // and not "-0"
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// Size returns a number of bytes in binary units, such as "1.5 MiB".
func Size(bytes int64) string {
	return scaled(float64(bytes), 1024, "B", "KiB", "MiB", "GiB", "TiB")
}

// Nanoseconds returns a time in a unit that suits it, such as "2.75 µs".
func Nanoseconds(ns float64) string { return scaled(ns, 1000, "ns", "µs", "ms", "s") }

func scaled(v, step float64, units ...string) string {
	for len(units) > 1 && math.Round(v) >= step {
		v, units = v/step, units[1:]
	}
	if v >= 100 {
		return Number(math.Round(v)) + " " + units[0]
	}
	return Significant(v, 3) + " " + units[0]
}

// WriteJSON writes a report as indented JSON. SQL's < and > stay as they are.
func WriteJSON(w io.Writer, report any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}

// WriteTable writes rows with their columns aligned. White space within a cell
// becomes one space, so that each row is one line.
func WriteTable(w io.Writer, rows [][]string) error {
	const gap = 2
	table := tabwriter.NewWriter(w, 0, 0, gap, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = strings.Join(strings.Fields(strings.ToValidUTF8(cell, "\uFFFD")), " ")
		}
		if _, err := fmt.Fprintln(table, strings.Join(cells, "\t")); err != nil {
			return err
		}
	}
	return table.Flush()
}
