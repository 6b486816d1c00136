package page

import (
	"fmt"
	"math"
	"strings"
	"unicode/utf8"
)

// CharWidth is about the width of a character in a figure's monospaced text.
const CharWidth = 7.3

// Figure is a drawing, in pixels from its top left corner. Labels lie over shapes.
type Figure struct {
	Name          string // for a screen reader
	Width, Height float64
	Shapes        []Shape
	Labels        []Label
}

// Shape is a path, styled by classes of the style sheet, with an optional tooltip.
type Shape struct{ Class, Path, Tip string }

// Label is a text whose middle is at height Y. It starts at X, unless it has the class "middle" or "end".
type Label struct {
	Class, Text string
	X, Y        float64
}

// Point is a place in a figure.
type Point struct{ X, Y float64 }

// Draw adds a shape.
func (f *Figure) Draw(class, path, tip string) { f.Shapes = append(f.Shapes, Shape{class, path, tip}) }

// Write adds a label.
func (f *Figure) Write(class string, x, y float64, text string) {
	f.Labels = append(f.Labels, Label{class, text, tenths(x), tenths(y)})
}

func tenths(v float64) float64 { return math.Round(v*10) / 10 }

// Rect returns the path of a rectangle.
func Rect(x, y, width, height float64) string {
	return fmt.Sprintf("M%g %gh%gv%gh%gz", tenths(x), tenths(y), tenths(width), tenths(height), tenths(-width))
}

// Dot returns the path of a circle.
func Dot(at Point, radius float64) string {
	return fmt.Sprintf("M%g %ga%[3]g %[3]g 0 1 0 .01 0z", tenths(at.X), tenths(at.Y-radius), radius)
}

// Line returns the path through some points.
func Line(points ...Point) string {
	var path strings.Builder
	for i, p := range points {
		fmt.Fprintf(&path, "%c%g %g", "ML"[min(i, 1)], tenths(p.X), tenths(p.Y))
	}
	return path.String()
}

// Curve returns a path that is level at both ends.
func Curve(from, to Point) string {
	return Line(from) + fmt.Sprintf("C%[1]g %[2]g %[1]g %[3]g %[4]g %[3]g", tenths((from.X+to.X)/2), tenths(from.Y), tenths(to.Y), tenths(to.X))
}

// Clip shortens a text to fit a width, in monospaced characters.
func Clip(text string, width float64) string {
	if n := max(1, int(width/CharWidth)); utf8.RuneCountInString(text) > n {
		return string([]rune(text)[:n-1]) + "…"
	}
	return text
}
