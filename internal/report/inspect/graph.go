package inspect

import (
	"cmp"
	"slices"

	"github.com/glue-cardest/glue/internal/report/page"
)

// The join graph has three columns: tables that own a hub, the hubs, and the other tables.
const (
	ownersColumn = iota
	hubsColumn
	othersColumn
)

// Sizes in the join graph.
const (
	boxWidth, boxTitle, boxLine, boxGap = 264, 26, 19, 12
	boxMargin                           = 9
)

// vertex is the box of a table, with a line for each of its links, or of a hub.
type vertex struct {
	column, lines int
	neighbours    []*vertex
	top           float64
}

func (v *vertex) height() float64 { return boxTitle + boxLine*float64(v.lines) }
func (v *vertex) left() float64   { return 1 + float64(v.column)*(pageWidth-boxWidth-2)/2 }

// pull returns the height that the vertex's edges draw it to.
func (v *vertex) pull() float64 {
	if len(v.neighbours) == 0 {
		return v.top
	}
	sum := 0.0
	for _, n := range v.neighbours {
		sum += n.top + n.height()/2
	}
	return sum / float64(len(v.neighbours))
}

// arrange spreads each column over one height, which it returns. Few edges cross,
// as it orders each column by the mean height of its vertices' neighbours.
func arrange(vertices []*vertex) float64 {
	const sweeps = 4
	var columns [3][]*vertex
	var filled [3]float64
	for _, v := range vertices {
		columns[v.column] = append(columns[v.column], v)
		filled[v.column] += v.height() + boxGap
	}
	height := slices.Max(filled[:])
	for range sweeps {
		for _, c := range []int{hubsColumn, ownersColumn, othersColumn} {
			slices.SortStableFunc(columns[c], func(a, b *vertex) int { return cmp.Compare(a.pull(), b.pull()) })
			gap := boxGap + (height-filled[c])/float64(max(1, len(columns[c])))
			top := gap / 2
			for _, v := range columns[c] {
				v.top, top = top, top+v.height()+gap
			}
		}
	}
	return height
}

func (r *Report) vertices() (tables, hubs []*vertex) {
	for range r.Tables {
		tables = append(tables, &vertex{column: othersColumn})
	}
	for _, d := range r.Domains {
		hub := &vertex{column: hubsColumn, lines: 1}
		for _, l := range d.Links {
			t := tables[l.table]
			t.lines, t.neighbours, hub.neighbours = t.lines+1, append(t.neighbours, hub), append(hub.neighbours, t)
			if l.Owns {
				t.column = ownersColumn
			}
		}
		hubs = append(hubs, hub)
	}
	return tables, hubs
}

// GraphFigure draws the join graph.
func (r *Report) GraphFigure() *page.Figure {
	tables, hubs := r.vertices()
	f := &page.Figure{Name: "The join graph", Width: pageWidth, Height: arrange(slices.Concat(tables, hubs))}
	for i, t := range r.Tables {
		v, rows := tables[i], page.Count(t.Rows)+" rows"
		f.Draw("box", page.Rect(v.left(), v.top, boxWidth, v.height()), t.Name)
		f.Draw("tint", page.Rect(v.left()+1, v.top+1, boxWidth-2, boxTitle-2), t.Name)
		f.Write("mono strong", v.left()+boxMargin, v.top+boxTitle/2, page.Clip(t.Name, boxWidth-2*boxMargin-6*float64(len(rows))))
		f.Write("faint end", v.left()+boxWidth-boxMargin, v.top+boxTitle/2, rows)
	}
	order := make([]int, len(hubs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(hubs[a].top, hubs[b].top) })
	drawn := make([]int, len(tables)) // lines of each table
	for _, i := range order {
		d, hub := &r.Domains[i], hubs[i]
		f.Draw("wash "+page.Colour(i), page.Rect(hub.left(), hub.top, boxWidth, hub.height()), d.Name+": "+d.Summary())
		f.Write("mono strong middle", hub.left()+boxWidth/2, hub.top+15, page.Clip(d.Name, boxWidth-boxMargin))
		f.Write("faint middle", hub.left()+boxWidth/2, hub.top+32, page.Count(d.Keys)+" keys")
		for _, l := range d.Links {
			drawLink(f, l, page.Colour(i), tables[l.table], drawn[l.table], hub)
			drawn[l.table]++
		}
	}
	return f
}

func drawLink(f *page.Figure, l Link, colour string, table *vertex, line int, hub *vertex) {
	from := page.Point{X: table.left(), Y: table.top + boxTitle + boxLine*(float64(line)+0.5) - 1}
	to := page.Point{X: hub.left() + boxWidth, Y: hub.top + hub.height()/2}
	text, x, stroke := "mono", from.X+boxMargin, "line "
	if table.column == ownersColumn {
		from.X, to.X = from.X+boxWidth, hub.left()
		text, x = "mono end", from.X-boxMargin
	}
	if l.Owns {
		stroke = "line heavy "
	}
	f.Draw(stroke+colour, page.Curve(from, to), l.Table+"."+l.Key)
	f.Draw("solid "+colour, page.Dot(from, 3.5), "")
	f.Write(text, x, from.Y, page.Clip(l.Key, boxWidth-2*boxMargin))
}
