package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/testing/pagetest"
)

func TestPageInBrowser(t *testing.T) {
	const (
		peer     = `<script>"peer"</script>`
		filtered = "SELECT * FROM " + pagetest.Parent + " WHERE " + pagetest.Column + " = " + pagetest.Value
	)
	dir := pagetest.Database(t)
	built, err := compiler.Build(t.Context(), dir, compiler.Options{Regions: 64})
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"<u>.glue":    string(built.Artifact),
		"counted.sql": "2||" + filtered + ";\n80||TABLE " + pagetest.Child + ";\n0||TABLE \"<b>none\";\n",
		"peers.tsv":   peer + "\n-\n1e300\n0\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	eval := exec.CommandContext(t.Context(), "glueq", "eval", "<u>.glue", "--file", "counted.sql", "--peers", "peers.tsv", "--html", "page.html")
	eval.Dir = dir
	if out, _ := eval.CombinedOutput(); eval.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), "Worst queries") {
		t.Fatalf("want a report, and status 1 for the unknown table; got %v:\n%s", eval.ProcessState, out)
	}
	page := pagetest.Open(t, filepath.Join(dir, "page.html"))
	if got := page.All("h1")[0].Text; got != "Accuracy of <u>.glue" {
		t.Errorf("the heading is %q", got)
	}
	page.Expect(t, "plots", ".line", peer)
	page.Expect(t, "plots", "td", peer)
	page.Expect(t, "peers", "figcaption", peer)
	page.Expect(t, "worst", "code", filtered)
	page.Expect(t, "worst", "small", "<b>none")

	// Glue answered two queries. The second is further right, for its true count, than up.
	var tips []string
	var places [][2]float64
	for _, dot := range page.All("#plots")[0].All(".cloud") {
		fields := strings.FieldsFunc(dot.Attributes["d"], func(r rune) bool { return strings.ContainsRune("M a", r) })
		x, _ := strconv.ParseFloat(fields[0], 64)
		y, _ := strconv.ParseFloat(fields[1], 64)
		tips, places = append(tips, dot.Text), append(places, [2]float64{x, y})
	}
	if !slices.Equal(tips, []string{"line 1: q-error 1", "line 2: q-error 10"}) {
		t.Fatalf("the dots are %q", tips)
	}
	if right, up := places[1][0]-places[0][0], places[0][1]-places[1][1]; !(0 < up && 2*up < right) {
		t.Errorf("the second dot is %v right of the first and %v above it", right, up)
	}
}
