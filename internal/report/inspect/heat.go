package inspect

import (
	"math"
	"strconv"
	"strings"

	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/report/page"
)

const (
	// heatBands is the most rows and columns of a heat map, and heatSide its pixels.
	heatBands, heatSide = 40, 160
	// The style sheet has heatLevels shades. Each is for one decade, the first up to 10^heatLeast.
	heatLevels, heatLeast = 8, -3
)

// heat is a fanout matrix whose neighbouring regions are merged into bands. They
// are near each other in their division, and so alike.
type heat struct {
	columns int
	fanouts []float64 // rows a key, by band of the hub and then of the table
}

// downsample merges a matrix, given the keys in each hub region.
func downsample(m *cells.Matrix, keys []uint32, regions int) *heat {
	rows := min(len(keys), heatBands)
	h := &heat{columns: min(regions, heatBands)}
	h.fanouts = make([]float64, rows*h.columns)
	for band := range rows {
		lo, hi := band*len(keys)/rows, (band+1)*len(keys)/rows
		bandKeys := float64(max(1, total(keys[lo:hi])))
		for _, c := range m.Rows(lo, hi) {
			h.fanouts[band*h.columns+int(c.Column)*h.columns/regions] += float64(c.Count) / bandKeys
		}
	}
	return h
}

func shade(level int) string { return "h" + strconv.Itoa(level) }

// HeatFigure draws the link's fanout matrix, or returns nil if it has none.
func (l Link) HeatFigure() *page.Figure {
	h := l.heat
	if h == nil {
		return nil
	}
	width, height := heatSide/float64(h.columns), heatSide/float64(len(h.fanouts)/h.columns)
	var paths [heatLevels]strings.Builder
	for i, fanout := range h.fanouts {
		if fanout > 0 {
			level := min(max(int(math.Ceil(math.Log10(fanout)))-heatLeast, 0), heatLevels-1)
			paths[level].WriteString(page.Rect(float64(i%h.columns)*width, float64(i/h.columns)*height, width, height))
		}
	}
	f := &page.Figure{Name: "A fanout heat map", Width: heatSide, Height: heatSide}
	f.Draw("paper", page.Rect(0, 0, heatSide, heatSide), "")
	for level := range paths {
		if paths[level].Len() > 0 {
			f.Draw("heat "+shade(level), paths[level].String(), "")
		}
	}
	return f
}

// HeatLegend explains the shades of the heat maps.
func (*Report) HeatLegend() (legend []Swatch) {
	for level := range heatLevels - 1 {
		legend = append(legend, Swatch{shade(level), "≤ " + page.Power(heatLeast+level)})
	}
	return append(legend, Swatch{shade(heatLevels - 1), "more"})
}
