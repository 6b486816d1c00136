package main

import (
	"embed"
	"path/filepath"

	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/report/page"
)

//go:embed eval.html
var templates embed.FS

// evalPage is what eval.html shows.
type evalPage struct {
	Model, Queries string
	Panels         []panel // Glue, then the peers
	Distribution   *page.Figure
	Worst          []scoredQuery
}

// panel is one estimator's part of the page.
type panel struct {
	accuracy
	Colour  string
	Scatter *page.Figure
}

func (r *evalReport) writeHTML(path string) error {
	const large, small = 440, 186 // pixels of a scatter plot's side
	p := evalPage{Model: filepath.Base(r.Model), Queries: counted(len(r.Queries), "query", "queries"), Worst: r.Worst}
	p.Distribution = r.distribution(large+80, large+plotTop+plotBottom)
	greatest := r.greatest()
	for i, e := range r.Estimators {
		side := float64(small)
		if i == 0 || len(r.Estimators) <= 3 { // two large ones fill a row
			side = large
		}
		p.Panels = append(p.Panels, panel{e, page.Colour(i), r.scatter(i, side, greatest)})
	}
	return page.Write(path, templates, p)
}

// greatest returns the greatest of the true counts and Glue's estimates. All
// scatter plots end there, so that a peer's wild estimate does not shrink them.
func (r *evalReport) greatest() float64 {
	greatest := 1.0
	for _, q := range r.Queries {
		greatest = max(greatest, q.True)
		if !q.QError.infinite() {
			greatest = max(greatest, *q.Estimate)
		}
	}
	return greatest
}

// Counts spells the estimate and the true count for the page.
func (q scoredQuery) Counts() [2]string { return [2]string{q.text(), figures.Number(q.True)} }
