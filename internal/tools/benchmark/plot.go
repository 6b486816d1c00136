package main

import (
	"context"
	"fmt"
	"image/color"
	"math"
	"path/filepath"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"

	"github.com/glue-cardest/glue/internal/report/figures"
)

// plotCeiling ends the q-error axis, so that a few wild estimates do not flatten all curves.
const plotCeiling = 1000

// drawPlot plots the default model and its peers on the first data set that has the headline suite.
func (b *benchmark) drawPlot(ctx context.Context) error {
	const title = "Q-error by percentile"
	sets := b.headlined()
	if len(sets) == 0 {
		return b.section(title, "Not drawn: no chosen data set has the suite "+escaper.Replace(b.headline)+".")
	}
	estimators, err := b.evaluate(ctx, defaultRecipe(sets[0]), b.headline)
	if err != nil {
		return err
	}
	estimators[0].Name = "Glue (" + defaultPreset + ")"
	p := newPlot(fmt.Sprintf("Q-error on %s %s, %d queries", sets[0].name, b.headline, len(estimators[0].QErrors)))
	for i, e := range estimators {
		line, err := plotter.NewLine(curve(e.sorted()))
		if err != nil {
			return err
		}
		line.Color, line.Width = color.Black, vg.Points(2.5)
		if i > 0 {
			line.Color, line.Width, line.Dashes = plotutil.DarkColors[(i-1)%len(plotutil.DarkColors)], vg.Points(1.25), plotutil.Dashes(i-1)
		}
		p.Add(line)
		p.Legend.Add(e.Name, line)
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 100, 1, plotCeiling // after Add, which widens the axes
	if err := p.Save(18*vg.Centimeter, 11*vg.Centimeter, b.plot); err != nil {
		return err
	}
	return b.section(title, fmt.Sprintf("![%s](%s)", escaper.Replace(p.Title.Text), filepath.Base(b.plot)))
}

func newPlot(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, "percentile of queries", "q-error (1 is exact)"
	p.Y.Scale = plot.LogScale{}
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks(0, 25, 50, 75, 90, 100), ticks(1, 2, 5, 10, 100, plotCeiling)
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs, p.Legend.ThumbnailWidth = true, true, vg.Points(8), vg.Points(30)
	lines := plotter.NewGrid()
	lines.Horizontal.Color, lines.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(lines)
	return p
}

func ticks(values ...float64) (marks plot.ConstantTicks) {
	for _, v := range values {
		marks = append(marks, plot.Tick{Value: v, Label: figures.Number(v)})
	}
	return marks
}

// curve returns a point for each of some ascending q-errors. An infinite one leaves the plot at the top.
func curve(sorted []float64) plotter.XYs {
	points := make(plotter.XYs, len(sorted))
	for i, q := range sorted {
		points[i] = plotter.XY{X: 100 * float64(i) / float64(max(len(sorted)-1, 1)), Y: min(q, math.MaxFloat32)}
	}
	return points
}
