// Package page writes self-contained HTML pages: one file with inline CSS and
// SVG, that runs no script and loads nothing. All text passes through
// html/template, so names and values from the data stay text.
package page

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"math"
	"strconv"

	"github.com/glue-cardest/glue/internal/format/atomicfile"
	"github.com/glue-cardest/glue/internal/report/figures"
)

//go:embed page.html page.css
var files embed.FS

// Write replaces the file at path with a page. The *.html files of templates
// define "title" and "body", which are given data. They may draw a *Figure with
// the template "figure", and call the functions count and size.
func Write[T any](path string, templates fs.FS, data T) error {
	t, err := template.New("page.html").Funcs(template.FuncMap{"count": Count, "size": figures.Size}).ParseFS(files, "*")
	if err == nil {
		t, err = t.ParseFS(templates, "*.html")
	}
	var out bytes.Buffer
	if err == nil {
		err = t.Execute(&out, data)
	}
	if err != nil {
		return fmt.Errorf("draw %s: %w", path, err)
	}
	return atomicfile.Write(path, out.Bytes())
}

// Count returns a number with commas between its thousands.
func Count(n int64) string {
	text := strconv.FormatInt(n, 10)
	for at := len(text) - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// Power returns a power of ten in short, such as "0.1", "100", "10k" or "1e15".
func Power(exponent int) string {
	suffixes := []string{"", "k", "M", "G", "T"}
	switch {
	case exponent < -3 || exponent >= 3*len(suffixes):
		return "1e" + strconv.Itoa(exponent)
	case exponent < 0:
		return figures.Number(math.Pow10(exponent))
	}
	return figures.Number(math.Pow10(exponent%3)) + suffixes[exponent/3]
}

// colours is the number of the style sheet's classes c0, c1, and so on.
const colours = 10

// Colour returns the class that gives the i-th of several things its colour.
func Colour(i int) string { return "c" + strconv.Itoa(i%colours) }
