package main

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

// writePets returns a folder with one data set, so small that Glue is exact on it.
func writePets(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	err := os.CopyFS(folder, fstest.MapFS{
		"pets/schema.sql":               {Data: []byte("CREATE TABLE owners (id int PRIMARY KEY); CREATE TABLE pets (owner int REFERENCES owners);")},
		"pets/owners.csv":               {Data: []byte("id\n1\n2\n")},
		"pets/pets.csv":                 {Data: []byte("owner\n1\n1\n2\n9\n")},
		"pets/workloads/main.sql":       {Data: []byte("3||SELECT COUNT(*) FROM owners JOIN pets ON owner = id;\n4||SELECT COUNT(*) FROM pets;\n")},
		"pets/workloads/main.peers.tsv": {Data: []byte("twice\tsilent\n6\t3\n2\t-\n")},
		"pets/workloads/unscored.sql":   {Data: []byte("1||SELECT COUNT(*) FROM absent;\n")},
	})
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestReport(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the commands")
	}
	plot := filepath.Join(t.TempDir(), "plot.svg")
	var out strings.Builder
	args := []string{writePets(t), "--parts=hardware,accuracy,latency,artifacts,memory,tree,plot", "--headline=main", "--duration=1ms", "--plot", plot}
	if err := run(t.Context(), args, &out); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`\| pets \| main \|\n`,
		`\| Glue oltp, auto \| 1.000 / 1.000 / 1.000 \|\n\| Glue balanced, auto`,
		`\| Glue balanced, sample \|.*\n\| Glue olap, auto \|.*\n\| twice \| 2.00 / 2.00 / 2.00 \|`,
		`\| silent \| inf / inf / inf \(1 unanswered\) \|`,
		`\| olap, auto \| [\d.]+ .s / [\d.]+ .s / 0 \|`,
		`\| build \| file \| open \| plain file \| plain open \|`,
		`\| pets \| [\d.]+ .iB \| [\d.]+ MiB \|`,
		`\| pets main \| 1.000 / 1.000 / 1.000 \| 1.000 / 1.000 / 1.000 \|`,
	} {
		if !regexp.MustCompile(want).MatchString(out.String()) {
			t.Errorf("no match for %s in:\n%s", want, &out)
		}
	}
	if svg, err := os.ReadFile(plot); err != nil || !strings.Contains(string(svg), ">twice<") {
		t.Errorf("the plot does not name the peer: %v", err)
	}
}

func TestPlanningTime(t *testing.T) {
	cluster, pets := pgtest.New(t, pgtest.Options{}), &dataSet{folder: filepath.Join(writePets(t), "pets")}
	if err := cluster.Load(t.Context(), "pets", pets.folder); err != nil {
		t.Fatal(err)
	}
	conn, err := cluster.Connect(t.Context(), "pets")
	if err != nil {
		t.Fatal(err)
	}
	if took, err := planningTime(t.Context(), conn, pets.queries("main")); err != nil || took <= 0 {
		t.Errorf("got %v, %v", took, err)
	}
	if _, err := planningTime(t.Context(), conn, pets.queries("unscored")); err == nil || !strings.Contains(err.Error(), "unscored.sql:1") {
		t.Errorf("got %v", err)
	}
}

func TestUnknownNames(t *testing.T) {
	folder := writePets(t)
	for flag, want := range map[string]string{"--parts=tre": `"tree"?`, "--sets=pet": `"pets"?`, "--suites=mian": `"main"?`} {
		if err := run(t.Context(), []string{folder, flag}, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", flag, err)
		}
	}
}
