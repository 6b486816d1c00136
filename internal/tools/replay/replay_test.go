package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

// newLibrary writes 100 readers, 400 loans and a fine for every fourth loan. Each day
// brings a reader and 4 loans, so 6 rows in all. Fines have no date of their own.
func newLibrary(t *testing.T) string {
	readers, loans, fines := "Id,Joined\n", "id,reader,due,taken,days\n", "loan,cents\n"
	for i := 399; i >= 0; i-- {
		day := time.Date(2020, 1, 1+i/4, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		loans += fmt.Sprintf("%d,%d,,%s 00:00:00,%d\n", i, i/8, day, i%2)
		if i%4 == 0 {
			readers += fmt.Sprintf("%d,%s\n", i/4, day)
			fines += fmt.Sprintf("%d,%d\n", i, i%3)
		}
	}
	folder := t.TempDir()
	err := os.CopyFS(folder, fstest.MapFS{
		"schema.sql": {Data: []byte(`CREATE TABLE Readers (Id int PRIMARY KEY, Joined date);
			CREATE TABLE loans (id int PRIMARY KEY, reader int REFERENCES Readers, due date, taken timestamp, days int);
			CREATE TABLE fines (loan int REFERENCES loans, cents int)`)},
		"Readers.csv": {Data: []byte(readers)}, "loans.csv": {Data: []byte(loans)}, "fines.csv": {Data: []byte(fines)},
		"workloads/own.sql": {Data: []byte("1||SELECT COUNT(*) FROM readers r, loans l WHERE l.reader = r.id AND l.days = 1;\n1||SELECT COUNT(*) FROM fines;\n")},
	})
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

var loanDates = map[string]string{"loans": "taken"}

func TestRowsArriveByDateOrWithTheirParents(t *testing.T) {
	folder := newLibrary(t)
	h, err := readHistory(folder, loanDates)
	if err != nil {
		t.Fatal(err)
	}
	for growth, want := range map[float64][3]int{0: {50, 200, 50}, 20: {60, 240, 60}, 100: {100, 400, 100}} {
		if got := [3]int{len(h.at(0, growth)), len(h.at(1, growth)), len(h.at(2, growth))}; got != want {
			t.Errorf("at %v%% the tables have %v rows, want %v", growth, got, want)
		}
	}
	if _, err := readHistory(folder, map[string]string{"loans": "days"}); err == nil || !strings.Contains(err.Error(), "loans.days") {
		t.Errorf("dating by an integer: %v", err)
	}
}

func TestReplay(t *testing.T) {
	version, _ := exec.Command("pg_config", "--version").Output() // none is not 15 either
	if !strings.HasPrefix(string(version), "PostgreSQL 15.") && os.Getenv("CI") == "" {
		t.Skip("the extension needs PostgreSQL 15")
	}
	o := options{
		data: newLibrary(t), extension: "../../../postgres", suite: "own", cache: filepath.Join(t.TempDir(), "counts"),
		dates: loanDates, recent: 20, follow: "update", step: 50,
	}
	points, err := run(t.Context(), o)
	if err != nil || len(points) != 2 {
		t.Fatalf("%d points, %v", len(points), err)
	}
	for i, days := range []float64{75, 100} {
		join, fines := points[i].suites[0].answers[0], points[i].suites[0].answers[1]
		if join.truth != 2*days || fines.truth != days || fines.native != days || fines.glue < days/2 {
			t.Errorf("after %v days: %+v and %+v", days, join, fines)
		}
		for _, a := range points[i].suites[1].answers {
			if strings.Count(a.sql, "'") == 2 && !strings.Contains(a.sql, ",") && (a.truth < 1 || a.truth > 24) {
				t.Errorf("after %v days, these are not the newest rows: %+v", days, a)
			}
		}
	}
	text := report(points, o)
	for _, want := range []string{"### own, 2 queries", "### recent rows, 20 queries", `| 50% \* | 450 |`, "after 2 of 2 steps"} {
		if !strings.Contains(text, want) {
			t.Errorf("the report lacks %q:\n%s", want, text)
		}
	}

	// With no cluster, counts can only come from the cache.
	cached := &replay{options: o}
	cached.history, err = readHistory(o.data, o.dates)
	if err != nil {
		t.Fatal(err)
	}
	join := points[1].suites[0].answers[0]
	join.truth = 0
	if err := cached.countAll(t.Context(), points); err != nil || join.truth != 200 {
		t.Errorf("from the cache: %v rows, %v", join.truth, err)
	}
}
