package page

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func TestFigureTextIsEscaped(t *testing.T) {
	const hostile = `"><script>alert(1)</script>`
	f := &Figure{Name: hostile}
	f.Draw(hostile, hostile, hostile)
	f.Write(hostile, 0, 0, hostile)
	templates := fstest.MapFS{"t.html": {Data: []byte(`{{define "title"}}{{.Name}}{{end}}{{define "body"}}{{template "figure" .}}{{end}}`)}}
	path := filepath.Join(t.TempDir(), "page.html")
	if err := Write(path, templates, f); err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(path)
	if n := strings.Count(string(page), "&#34;&gt;&lt;script&gt;"); err != nil || n != 7 {
		t.Errorf("error %v, and %d of 7 texts escaped in\n%s", err, n, page)
	}
}

func TestShortForms(t *testing.T) {
	for _, c := range [][2]string{
		{Count(999), "999"}, {Count(1234567), "1,234,567"}, {Count(-123456), "-123,456"},
		{Power(-4), "1e-4"}, {Power(-2), "0.01"}, {Power(0), "1"}, {Power(5), "100k"}, {Power(15), "1e15"},
		{Clip("ééé", 3.5*CharWidth), "ééé"}, {Clip("éééé", 3.5*CharWidth), "éé…"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
