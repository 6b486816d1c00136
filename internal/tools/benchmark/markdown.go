package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/report/figures"
)

// maxColumns is how many columns of figures fit across a page.
const maxColumns = 5

// escaper keeps a name from the data as text in Markdown.
var escaper = strings.NewReplacer(`\`, `\\`, "|", `\|`, "<", `\<`, "[", `\[`, "*", `\*`, "`", "\\`", "\n", " ")

// grid is a table that is filled cell by cell. Rows and columns keep the order of their first use.
type grid struct {
	corner        string
	rows, columns []string
	cells         map[[2]string]string
}

func newGrid(corner string) *grid { return &grid{corner: corner, cells: map[[2]string]string{}} }

func (g *grid) set(row, column, text string) {
	if !slices.Contains(g.rows, row) {
		g.rows = append(g.rows, row)
	}
	if !slices.Contains(g.columns, column) {
		g.columns = append(g.columns, column)
	}
	g.cells[[2]string{row, column}] = text
}

// String returns Markdown. A wide grid becomes several tables, each with the rows that have a cell in it.
func (g *grid) String() string {
	var text strings.Builder
	line := func(first string, rest []string) {
		for _, cell := range append([]string{first}, rest...) {
			text.WriteString("| " + escaper.Replace(cell) + " ")
		}
		text.WriteString("|\n")
	}
	for columns := range slices.Chunk(g.columns, maxColumns) {
		line(g.corner, columns)
		line("---", slices.Repeat([]string{"--:"}, len(columns)))
		for _, row := range g.rows {
			cells, used := make([]string, len(columns)), false
			for i, column := range columns {
				cell := g.cells[[2]string{row, column}]
				cells[i], used = cmp.Or(cell, "-"), used || cell != ""
			}
			if used {
				line(row, cells)
			}
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// section prints a heading, a paragraph and tables.
func (b *benchmark) section(title, text string, grids ...*grid) error {
	page := "## " + title + "\n\n" + text + "\n\n"
	for _, g := range grids {
		page += g.String()
	}
	_, err := fmt.Fprint(b.out, page)
	return err
}

// percentiles returns "p50 / p90 / p99", and how many queries had no answer.
func (e estimator) percentiles() string {
	sorted := e.sorted()
	s := figures.Summarize(sorted)
	text := factor(s.P50) + " / " + factor(s.P90) + " / " + factor(s.P99)
	if first := slices.Index(sorted, math.Inf(1)); first >= 0 {
		text += fmt.Sprintf(" (%d unanswered)", len(sorted)-first)
	}
	return text
}

// factor spells a q-error, with most digits where they matter, near 1.
func factor(q float64) string {
	switch {
	case math.IsInf(q, 1):
		return "inf"
	case q < 1.1:
		return fmt.Sprintf("%.3f", q)
	case q < 10:
		return fmt.Sprintf("%.2f", q)
	case q < 1e6:
		return figures.Significant(q, 3)
	default:
		return fmt.Sprintf("%.1e", q)
	}
}

func ratio(a, b float64) string { return figures.Significant(a/b, 3) + "×" }
