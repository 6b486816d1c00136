package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/testing/pagetest"
)

func TestPageInBrowser(t *testing.T) {
	dir := pagetest.Database(t)
	model, html := filepath.Join(dir, "<u>.glue"), filepath.Join(dir, "page.html")
	key := strings.Trim(pagetest.Parent, `"`) + "." + strings.Trim(pagetest.Key, `"`) // without it, the split is on Value
	for _, args := range [][]string{
		{"build", dir, "-o", model, "--regions", "64", "--exclude", key, "--workload", filepath.Join(dir, "shapes.sql")},
		{"inspect", model, "--html", html, "--regions", pagetest.Parent},
	} {
		var out strings.Builder
		if program.Run(t.Context(), args, cli.Streams{Out: &out, Err: &out}) != 0 {
			t.Fatal(&out)
		}
	}
	page := pagetest.Open(t, html)
	if got := page.All("h1")[0].Text; got != "<u>.glue" {
		t.Errorf("the heading is %q", got)
	}
	for _, table := range []string{pagetest.Parent, pagetest.Child} {
		for _, id := range []string{"graph", "tree"} {
			page.Expect(t, id, "title", table)
		}
		page.Expect(t, "tables", "summary", table)
	}
	page.Expect(t, "graph", "text", pagetest.Key)
	page.Expect(t, "graph", ".heavy", pagetest.Parent+"."+pagetest.Key)
	page.Expect(t, "fanouts", "figcaption", pagetest.Child+" "+pagetest.Key)
	page.Expect(t, "fanouts", ".heat", "")
	page.Expect(t, "bytes", "text", "fanout matrices")
	page.Expect(t, "tables", "td", pagetest.Column)
	page.Expect(t, "shapes", "code", "FROM "+pagetest.Child+" a")
	page.Expect(t, "regions", "code", pagetest.Value)
}
