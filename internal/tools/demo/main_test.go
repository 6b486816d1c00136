package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/testing/shop"
)

func TestEstimatesAreNearTheTrueCounts(t *testing.T) {
	d := demo{dir: t.TempDir(), rows: 20_000, seed: 1}
	var out strings.Builder
	if err := d.run(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	queries, err := os.ReadFile(filepath.Join(d.dir, shop.QueryFile))
	if err != nil {
		t.Fatal(err)
	}
	lines := regexp.MustCompile(`(?m)^.* \d+ +\d+ +([\d.]+)$`).FindAllStringSubmatch(out.String(), -1)
	if want := strings.Count(string(queries), "\n"); len(lines) != want {
		t.Fatalf("want a line for each of %d queries, got\n%s", want, &out)
	}
	var qerrors []float64
	for _, line := range lines {
		q, err := strconv.ParseFloat(line[1], 64)
		if err != nil {
			t.Fatal(err)
		}
		qerrors = append(qerrors, q)
	}
	if sum := figures.Summarize(qerrors); sum.P50 > 1.1 || sum.Max > 5 {
		t.Errorf("want a median q-error of at most 1.1 and none above 5, got\n%s", &out)
	}
}
