package inspect

import (
	"embed"
	"slices"

	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/report/page"
)

// pageWidth is the room for a figure, in pixels.
const pageWidth = 1040

//go:embed inspect.html
var templates embed.FS

// WriteHTML replaces the file at path with the report as a page.
func (r *Report) WriteHTML(path string) error { return page.Write(path, templates, r) }

// Swatch is an entry of a legend.
type Swatch struct{ Class, Text string }

// Totals are sums over the whole model.
type Totals struct{ Rows, Regions, Cells int64 }

// Totals adds up the tables' rows and regions, and the matrices' cells.
func (r *Report) Totals() (sum Totals) {
	for _, t := range r.Tables {
		sum.Rows, sum.Regions = sum.Rows+t.Rows, sum.Regions+t.Regions
	}
	for _, d := range r.Domains {
		for _, l := range d.Links {
			sum.Cells += l.Cells
		}
	}
	return sum
}

// NumberedShapes returns the shapes by the numbers that hidden columns give them.
func (r *Report) NumberedShapes() map[int]string {
	shapes := map[int]string{}
	for i, sql := range r.Shapes {
		shapes[i+1] = sql
	}
	return shapes
}

// PartsFigure draws the bytes by part.
func (r *Report) PartsFigure() *page.Figure {
	shares := slices.Clone(r.Bytes.Parts)
	for p := range shares {
		shares[p].parts[p] = shares[p].Bytes
	}
	return r.bars("Bytes by part", "end", shares)
}

// TablesFigure draws the bytes by table, in the colours of their parts.
func (r *Report) TablesFigure() *page.Figure {
	return r.bars("Bytes by table", "mono end", r.Bytes.Tables)
}

func (r *Report) bars(name, nameClass string, shares []Share) *page.Figure {
	const width, nameWidth, barWidth, row, bar = pageWidth/2 - 8, 156, 245, 25, 16
	shares = largestFirst(shares)
	f := &page.Figure{Name: name, Width: width, Height: row * float64(len(shares))}
	for i, s := range shares {
		x, y := float64(nameWidth), row*(float64(i)+0.5)
		f.Write(nameClass, nameWidth-8, y, page.Clip(s.Name, nameWidth-8))
		for p, n := range s.parts {
			if length := barWidth * float64(n) / float64(shares[0].Bytes); n > 0 {
				f.Draw("solid "+page.Colour(p), page.Rect(x, y-bar/2, max(length, 1), bar), partNames[p]+": "+figures.Size(n))
				x += length
			}
		}
		f.Write("faint", x+8, y, figures.Size(s.Bytes)+" · "+percent(s.Bytes, r.Size))
	}
	return f
}
