package accuracy

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

// outcome is a query's true count, and its estimate with each preset.
type outcome struct {
	truth     int64
	estimates [len(presets)]float64
}

// outcomes is the content of a golden file.
type outcomes map[identity]outcome

// readGolden returns what was recorded for these very data, which may be nothing.
func (db *database) readGolden(t *testing.T) outcomes {
	t.Helper()
	text, err := os.ReadFile(db.file("golden.txt"))
	if !errors.Is(err, fs.ErrNotExist) {
		check(t, err)
	}
	recorded := outcomes{}
	_, body, _ := strings.Cut(string(text), "\ndata "+db.checksum+"\n")
	var template string
	for line := range strings.SplitSeq(body, "\n") {
		if !strings.HasPrefix(line, " ") {
			template = line
			continue
		}
		numbers, values, _ := strings.Cut(line, "[")
		o, err := parseOutcome(strings.Fields(numbers))
		if err != nil {
			t.Fatalf("%s: %q: %v", db.file("golden.txt"), line, err)
		}
		recorded[identity{template, "[" + values}] = o
	}
	return recorded
}

func parseOutcome(fields []string) (o outcome, err error) {
	if len(fields) != 1+len(presets) {
		return o, fmt.Errorf("it must start with a count and %d estimates", len(presets))
	}
	o.truth, err = strconv.ParseInt(fields[0], 10, 64)
	for p := 0; p < len(presets) && err == nil; p++ {
		o.estimates[p], err = strconv.ParseFloat(fields[1+p], 64)
	}
	return o, err
}

func (db *database) writeGolden(t *testing.T, queries []query, now outcomes) {
	t.Helper()
	var text strings.Builder
	fmt.Fprintf(&text, "Written by %s\n\n", updateCommand)
	table := [][]string{{"shape", "preset", "queries", "p50", "p90", "p99"}}
	for _, g := range now.groups(queries) {
		row := []string{g.shape, string(g.preset), strconv.Itoa(len(g.qerrors))}
		for _, p := range percentiles {
			row = append(row, fmt.Sprintf("%.3f", figures.Percentile(g.qerrors, p.rank)))
		}
		table = append(table, row)
	}
	check(t, figures.WriteTable(&text, table))
	fmt.Fprintf(&text, "\nUnder each template: the true count, the estimates of %v, and the values.\n\ndata %s\n", presets, db.checksum)
	for i, q := range queries {
		if i == 0 || q.id.template != queries[i-1].id.template {
			fmt.Fprintf(&text, "\n%s\n", q.id.template)
		}
		fmt.Fprintf(&text, " %8d", now[q.id].truth)
		for _, rows := range now[q.id].estimates {
			fmt.Fprintf(&text, " %8s", spell(rows))
		}
		fmt.Fprintf(&text, "  %s\n", q.id.values)
	}
	check(t, os.WriteFile(db.file("golden.txt"), []byte(text.String()), 0o644))
}

// spell leaves out the digits of an estimate that no percentile shows.
func spell(rows float64) string {
	if rows >= 1000 || rows < 0.01 {
		return fmt.Sprintf("%.0f", rows)
	}
	return figures.Significant(rows, 4)
}

// count has PostgreSQL run some queries, and adds their true counts.
func (db *database) count(t *testing.T, queries []query, to outcomes) {
	t.Helper()
	cluster, err := pgtest.Start(t.Context(), pgtest.Options{Settings: map[string]string{"jit": "off", "work_mem": "64MB"}})
	check(t, err)
	defer func() { check(t, cluster.Stop()) }()
	check(t, cluster.Load(t.Context(), db.name, db.dir))
	conn, err := cluster.Connect(t.Context(), db.name)
	check(t, err)
	defer func() { check(t, conn.Close(t.Context())) }()
	for _, q := range queries {
		var o outcome
		if err := conn.QueryRow(t.Context(), q.sql).Scan(&o.truth); err != nil {
			t.Fatalf("%s: %v", q.sql, err)
		}
		to[q.id] = o
	}
}
