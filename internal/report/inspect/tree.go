package inspect

import (
	"math"

	"github.com/glue-cardest/glue/internal/report/page"
)

// Node is a table, or the join of the two subtrees that follow it.
type Node struct {
	Depth      int     `json:"depth"`
	Table      string  `json:"table,omitempty"`
	Dependence float32 `json:"dependence"` // the largest RDC across a join's cut
	Cost       float32 `json:"cost"`       // of its whole subtree

	second bool // of its parent's children
}

func (r *reader) readTree() error {
	isChild := make([]bool, len(r.model.Tree))
	for i, n := range r.model.Tree {
		if !(n.Dependence >= 0 && n.Dependence <= 1 && n.Cost >= 0) {
			return corrupt("node %d of the decomposition tree has dependence %g and cost %g", i, n.Dependence, n.Cost)
		}
		if n.Relation < 0 {
			isChild[n.Left], isChild[n.Right] = true, true
		}
	}
	for i := range r.model.Tree {
		if !isChild[i] {
			r.addNode(uint32(i), Node{})
		}
	}
	return nil
}

func (r *reader) addNode(index uint32, n Node) {
	frozen := r.model.Tree[index]
	n.Dependence, n.Cost = frozen.Dependence, min(frozen.Cost, math.MaxFloat32) // huge weights overflow, and JSON has no infinity
	if frozen.Relation >= 0 {
		n.Table = r.Tables[frozen.Relation].Name
	}
	r.Tree = append(r.Tree, n)
	if frozen.Relation < 0 {
		r.addNode(frozen.Left, Node{Depth: n.Depth + 1})
		r.addNode(frozen.Right, Node{Depth: n.Depth + 1, second: true})
	}
}

// treeDrawing lays the forest out from left to right, with a row for each table.
type treeDrawing struct {
	*page.Figure
	rest []Node
	step float64 // between levels
}

const (
	treeRow       = 38
	treeNameWidth = 230
	treeMargin    = 14
)

// TreeFigure draws the decomposition forest.
func (r *Report) TreeFigure() *page.Figure {
	const leastStep, mostStep = 72, 170
	depth := 0.0
	for _, n := range r.Tree {
		depth = max(depth, float64(n.Depth))
	}
	d := treeDrawing{Figure: &page.Figure{Name: "The decomposition tree"}, rest: r.Tree}
	d.step = math.Floor(min(max((pageWidth-treeNameWidth-2*treeMargin)/max(depth, 1), leastStep), mostStep))
	d.Width = depth*d.step + treeNameWidth + 2*treeMargin
	for len(d.rest) > 0 {
		d.subtree()
	}
	return d.Figure
}

// subtree draws the next node and those under it, and returns where it is.
func (d *treeDrawing) subtree() page.Point {
	n := d.rest[0]
	d.rest = d.rest[1:]
	if n.Table != "" {
		at := page.Point{X: d.Width - treeNameWidth - 1, Y: d.Height + treeRow/2}
		d.Height += treeRow
		d.Draw("box", page.Rect(at.X, at.Y-14, treeNameWidth, 28), n.Table)
		d.Write("mono strong", at.X+10, at.Y, page.Clip(n.Table, treeNameWidth-85))
		d.Write("faint end", at.X+treeNameWidth-8, at.Y, "cost "+short(n.Cost))
		return at
	}
	first, second := d.subtree(), d.subtree()
	at := page.Point{X: treeMargin + float64(n.Depth)*d.step, Y: (first.Y + second.Y) / 2}
	d.Draw("line c9", page.Line(first, page.Point{X: at.X, Y: first.Y}, page.Point{X: at.X, Y: second.Y}, second), "")
	d.Draw("solid c0", page.Dot(at, 3+math.Round(50*float64(n.Dependence))/10), "")
	d.Write("strong", at.X+12, at.Y-7, "s "+short(n.Dependence))
	d.Write("faint", at.X+12, at.Y+7, "cost "+short(n.Cost))
	return at
}
