package compiler_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/report/inspect"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

func wantFound(t *testing.T, data []byte, want ...string) {
	t.Helper()
	report := must(inspect.New("model", must(artifact.Load(data))))
	var got []string
	var text strings.Builder
	must(0, report.WriteText(&text))
	_, listed, _ := strings.Cut(text.String(), "Found joins")
	for _, j := range report.Found {
		got = append(got, strings.ReplaceAll(j.From+" "+j.To+" "+j.Why, "public.", ""))
		if !strings.Contains(listed, j.From) {
			t.Errorf("the text lacks %v", j)
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
}

func TestFoundJoinsLastThroughUpdates(t *testing.T) {
	bare := strings.ReplaceAll(leagueDDL, " REFERENCES clubs", "")
	before := league(t, map[string]string{"schema.sql": bare, "matches.csv": "club,goals\n"})
	after := league(t, map[string]string{
		"schema.sql": "CREATE TABLE fees (member_id int);" + bare,
		"fees.csv":   csv("member_id", 0, 300, func(i int) string { return fmt.Sprint(i % 30 * 100) }),
	})
	const first = "members.club clubs.id name"
	built := must(compiler.Build(t.Context(), before, compiler.Options{})).Artifact
	wantFound(t, built, first)
	wantRows(t, built, map[string]float64{"members m JOIN clubs c ON c.id = m.club WHERE grade = 'senior' AND size >= 5": 290})
	updated := must(compiler.Update(t.Context(), built, after, compiler.Options{})).Artifact
	wantFound(t, updated, first, "fees.member_id members.id name", "matches.club clubs.id name")
	wantRows(t, updated, map[string]float64{"fees f JOIN members m ON m.id = f.member_id": 100})
	wantFound(t, must(compiler.Update(t.Context(), updated, league(t, nil), compiler.Options{})).Artifact) // now they are declared

	built = must(compiler.Build(t.Context(), before, compiler.Options{NoDiscovery: true})).Artifact
	wantFound(t, must(compiler.Update(t.Context(), built, after, compiler.Options{})).Artifact)

	built = must(compiler.Build(t.Context(), before, compiler.Options{Exclude: []string{"clubs.id"}})).Artifact
	m := frozenModel(t, must(compiler.Update(t.Context(), built, after, compiler.Options{})).Artifact)
	if relationNamed(m, "members").Columns[1].Placement != fbs.PlacementExcluded || relationNamed(m, "matches").Columns[0].Placement != fbs.PlacementExcluded {
		t.Error("a found join lets the values of an excluded column in")
	}
}

func TestServerShowsJoins(t *testing.T) {
	t.Parallel()
	cluster := pgtest.New(t, pgtest.Options{Settings: map[string]string{"shared_preload_libraries": "pg_stat_statements"}})
	exec := func(database, sql string) { must(0, cluster.Exec(t.Context(), database, sql)) }
	exec("postgres", `CREATE EXTENSION pg_stat_statements;
		CREATE TABLE a (id int PRIMARY KEY, p varchar(9), q int, r int);
		CREATE TABLE b (w int, x varchar(9), y int, r int) PARTITION BY RANGE (w);
		CREATE TABLE b1 PARTITION OF b (FOREIGN KEY (w) REFERENCES a) DEFAULT;
		INSERT INTO a SELECT i, i % 5, i % 7, i % 30 FROM generate_series(1, 100) i;
		INSERT INTO b SELECT 1 + i % 9, i % 4, i % 6, i % 25 FROM generate_series(1, 100) i;
		CREATE INDEX ON a (r); CREATE INDEX ON b1 (r);
		CREATE VIEW v AS SELECT id FROM a JOIN b ON p = x;
		CREATE VIEW odd AS SELECT * FROM generate_series(1, 2)`)
	exec("postgres", "SELECT count(*) FROM a JOIN b ON q = y WHERE id > 3")
	const partition, view, indexed = "b.w a.id partition", "b.x a.p view", "b.r a.r shared"
	build := func() []byte {
		return must(compiler.Build(t.Context(), cluster.URL("postgres"), compiler.Options{Warn: func(m string) { t.Error(m) }})).Artifact
	}
	wantFound(t, build(), partition, view, "b.y a.q statement", indexed)
	exec("postgres", "ALTER VIEW pg_stat_statements RENAME TO gone")
	wantFound(t, build(), partition, view, indexed)
}
