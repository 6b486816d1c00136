package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/report/page"
)

// The room around a plot's area, in pixels.
const plotLeft, plotRight, plotTop, plotBottom = 44, 18, 24, 40

// plot is a figure for values from 1 up to a power of ten.
type plot struct {
	*page.Figure
	decades int
}

// newPlot names the axes, and makes room for the greatest value.
func newPlot(name string, width, height, greatest float64, yName, xName string) plot {
	p := plot{&page.Figure{Name: name, Width: width, Height: height}, max(1, int(math.Ceil(math.Log10(greatest))))}
	p.Write("faint", 0, 7, yName)
	p.Write("faint middle", p.at(0.5, 0).X, height-8, xName)
	return p
}

// ticks returns the powers of ten that there is room to label.
func (p plot) ticks() (exponents []int) {
	const room = 38
	step := int(math.Ceil(float64(p.decades) * room / (p.Height - plotTop - plotBottom)))
	for exponent := 0; exponent <= p.decades; exponent += step {
		exponents = append(exponents, exponent)
	}
	return exponents
}

// at returns the place at some shares of the two axes.
func (p plot) at(x, y float64) page.Point {
	return page.Point{X: plotLeft + x*(p.Width-plotLeft-plotRight), Y: plotTop + (1-y)*(p.Height-plotTop-plotBottom)}
}

// share returns how far along a logarithmic axis a value is. Those past its ends are at them.
func (p plot) share(v float64) float64 { return min(math.Log10(max(v, 1))/float64(p.decades), 1) }

func (p plot) xTick(share float64, text string) {
	p.Draw("grid", page.Line(p.at(share, 0), p.at(share, 1)), "")
	p.Write("faint middle", p.at(share, 0).X, p.at(share, 0).Y+13, text)
}

func (p plot) yTick(share float64, text string) {
	p.Draw("grid", page.Line(p.at(0, share), p.at(1, share)), "")
	p.Write("faint end", plotLeft-6, p.at(0, share).Y, text)
}

// stretched is like share, with more room near 1, where good estimators differ.
func (p plot) stretched(q float64) float64 { return math.Sqrt(p.share(q)) }

func (p plot) qErrorTicks() {
	const room = 0.04 // of the axis, between labels
	last := -room
	tick := func(q float64, text string) {
		if share := p.stretched(q); share >= last+room {
			p.yTick(share, text)
			last = share
		}
	}
	for _, q := range []float64{1, 1.02, 1.1, 1.5, 2, 4} {
		tick(q, figures.Number(q))
	}
	for exponent := 1; exponent <= p.decades; exponent++ {
		tick(math.Pow10(exponent), page.Power(exponent))
	}
}

// scatter plots an estimator's estimates against the true counts.
func (r *evalReport) scatter(estimator int, side, greatest float64) *page.Figure {
	p := newPlot("Estimates against true counts", side+plotLeft+plotRight, side+plotTop+plotBottom, greatest, "estimate", "true count")
	for _, exponent := range p.ticks() {
		p.xTick(float64(exponent)/float64(p.decades), page.Power(exponent))
		p.yTick(float64(exponent)/float64(p.decades), page.Power(exponent))
	}
	tenfold := p.share(10)
	p.Draw("guide", page.Line(p.at(0, 0), p.at(1, 1)), "")
	p.Draw("guide dashed", page.Line(p.at(0, tenfold), p.at(1-tenfold, 1))+page.Line(p.at(tenfold, 0), p.at(1, 1-tenfold)), "")
	e, drawn := r.Estimators[estimator], map[[2]int]bool{}
	for i, q := range r.Queries {
		at := p.at(p.share(q.True), p.share(e.estimates[i]))
		// One dot a pixel keeps the page of a huge workload small.
		if pixel := [2]int{int(at.X), int(at.Y)}; !e.QErrors[i].infinite() && !drawn[pixel] {
			drawn[pixel] = true
			p.Draw("cloud "+page.Colour(estimator), page.Dot(at, math.Round(15+side/25)/10), fmt.Sprintf("line %d: q-error %s", q.Line, e.QErrors[i]))
		}
	}
	return p.Figure
}

// distribution plots each estimator's q-errors by percentile. A line ends where the unanswered begin.
func (r *evalReport) distribution(width, height float64) *page.Figure {
	const steps = 400
	sorted, greatest := make([][]float64, len(r.Estimators)), 1.0
	for i, e := range r.Estimators {
		for _, q := range e.QErrors {
			sorted[i] = append(sorted[i], float64(q))
			if !q.infinite() {
				greatest = max(greatest, float64(q))
			}
		}
		slices.Sort(sorted[i])
	}
	p := newPlot("Q-errors by percentile", width, height, greatest, "q-error", "percentile of the queries")
	p.qErrorTicks()
	for percentile := 0; percentile <= 100; percentile += 10 {
		p.xTick(float64(percentile)/100, strconv.Itoa(percentile))
	}
	for i, e := range slices.Backward(r.Estimators) { // Glue's lies on top
		var points []page.Point
		for step := range steps + 1 {
			if q := figures.Percentile(sorted[i], 100*float64(step)/steps); !math.IsInf(q, 1) {
				points = append(points, p.at(float64(step)/steps, p.stretched(q)))
			}
		}
		class := "line "
		if i == 0 {
			class = "line heavy "
		}
		p.Draw(class+page.Colour(i), page.Line(points...), e.Name)
	}
	return p.Figure
}
