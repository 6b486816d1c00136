package compiler_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/report/figures"
	"github.com/glue-cardest/glue/runtime"
)

const (
	clubsDDL   = "CREATE TABLE clubs (id int PRIMARY KEY, size int);\n"
	membersDDL = "CREATE TABLE members (id int PRIMARY KEY, club int REFERENCES clubs, grade text);\n"
	matchesDDL = "CREATE TABLE matches (club int REFERENCES clubs, goals int);\n"
	pitchesDDL = "CREATE TABLE pitches (name text, area int);\n"
	leagueDDL  = clubsDDL + membersDDL + matchesDDL + pitchesDDL
)

func csv(header string, from, to int, row func(i int) string) string {
	lines := []string{header}
	for i := from; i < to; i++ {
		lines = append(lines, row(i))
	}
	return strings.Join(lines, "\n") + "\n"
}

// member is in one of the first clubs more often, and its grade follows its club.
func member(i int) string {
	club := (i % 100) * (i % 100) / 50
	return fmt.Sprintf("%d,%d,%s", i, club, []string{"junior", "senior"}[club/100])
}

func members(from, to int) string { return csv("id,club,grade", from, to, member) }

// league returns a folder of four tables, with some files replaced.
func league(t *testing.T, changed map[string]string) string {
	files := map[string]string{
		"schema.sql":  leagueDDL,
		"clubs.csv":   csv("id,size", 0, 200, func(i int) string { return fmt.Sprintf("%d,%d", i, i/20) }),
		"members.csv": members(0, 1000),
		"matches.csv": csv("club,goals", 0, 600, func(i int) string { return fmt.Sprintf("%d,%d", i%150, i%150/30) }),
		"pitches.csv": "name,area\nnorth,1\nsouth,2\n",
	}
	maps.Copy(files, changed)
	return writeFiles(t, t.TempDir(), files)
}

// wantRows checks that a whole artifact opens, and some of its estimates.
func wantRows(t *testing.T, data []byte, counts map[string]float64) {
	t.Helper()
	must(0, must(runtime.Load(data, runtime.Preload())).Close())
	for sql, want := range counts {
		if got := rowsOf(t, data, "SELECT COUNT(*) FROM "+sql); figures.QError(got, want) > 1.1 {
			t.Errorf("%s: got %v, want %v", sql, got, want)
		}
	}
}

func schemaChanges(drifts []compiler.Drift) (all []string) {
	for _, d := range drifts {
		if d.Schema != "" {
			all = append(all, strings.TrimSpace(d.Table+" "+d.Schema+" "+d.Detail))
		}
	}
	return all
}

func TestUpdateAndCheckTakeAnotherSchema(t *testing.T) {
	t.Parallel()
	old := must(compiler.Build(t.Context(), league(t, nil), compiler.Options{})).Artifact
	ddl := func(from, to string) string { return strings.Replace(leagueDDL, from, to, 1) }
	for _, c := range []struct {
		files     map[string]string
		said, sql string
		rows      float64
	}{
		{map[string]string{
			"schema.sql": ddl("grade text", "grade text, fee int"), "members.csv": csv("id,club,grade,fee", 0, 1000, func(i int) string { return fmt.Sprint(member(i), ",", i%100/50) }),
		}, "members altered column fee is new", "members m JOIN clubs c ON c.id = club WHERE fee = 1 AND size >= 5", 290},
		{map[string]string{"schema.sql": ddl(", size int", "")}, "clubs altered column size is gone", "members m JOIN clubs c ON c.id = club WHERE grade = 'senior'", 290},
		{map[string]string{"schema.sql": ddl("goals int", "goals text")}, "matches altered column goals is now text", "matches WHERE goals = '2'", 120},
		{map[string]string{"schema.sql": ddl("id int PRIMARY KEY, size int", "size int, id int PRIMARY KEY")},
			"clubs altered its columns are in another order", "matches JOIN clubs ON id = club WHERE size = 0 AND goals = 0", 80},
		{map[string]string{"schema.sql": ddl("(club int REFERENCES clubs", "(club int")}, "matches altered its keys are not the same", "matches WHERE club < 10", 40},
		{map[string]string{"schema.sql": ddl("area int", "area int REFERENCES clubs")}, "pitches altered its keys are not the same", "pitches JOIN clubs ON id = area WHERE size = 0", 2},
		{map[string]string{"schema.sql": ddl("name text", "name text UNIQUE")}, "pitches altered its keys are not the same", "pitches", 2},
		{map[string]string{"schema.sql": ddl(membersDDL, "")}, "members dropped", "matches JOIN clubs ON id = club WHERE size = 0 AND goals = 0", 80},
		{map[string]string{"schema.sql": pitchesDDL + clubsDDL + membersDDL + matchesDDL}, "", "members m JOIN clubs c ON c.id = club WHERE size >= 5", 290},
		{map[string]string{
			"schema.sql": leagueDDL + "CREATE TABLE cards (member int REFERENCES members, red int);",
			"cards.csv":  csv("member,red", 0, 400, func(i int) string { return fmt.Sprintf("%d,1", i%10*100+80+i%20) }),
		}, "members altered its keys are not the same; cards new", "cards JOIN members ON id = member WHERE grade = 'senior'", 400},
	} {
		dir := league(t, c.files)
		if said := strings.Join(schemaChanges(must(compiler.Check(t.Context(), old, dir, compiler.Options{}))), "; "); said != c.said {
			t.Errorf("check says %q, and not %q", said, c.said)
		}
		updated := must(compiler.Update(t.Context(), old, dir, compiler.Options{}))
		wantRows(t, updated.Artifact, map[string]float64{c.sql: c.rows})
		if slices.ContainsFunc(updated.Changes, func(d compiler.Change) bool { return d.Table == "pitches" && d.Refitted != (d.Schema != "") }) {
			t.Errorf("%s: %+v", c.said, updated.Changes)
		}
		if again := must(compiler.Update(t.Context(), updated.Artifact, dir, compiler.Options{})); !bytes.Equal(again.Artifact, updated.Artifact) {
			t.Errorf("%s: a second update changes the model: %+v", c.said, again.Changes)
		}
	}
}

func TestChoicesCarryOverByName(t *testing.T) {
	t.Parallel()
	dir := league(t, map[string]string{"w.sql": "SELECT 1 FROM matches m, pitches p WHERE m.goals = p.area; SELECT 1 FROM matches m, clubs c WHERE club = id AND goals < size AND size = 3;"})
	data := must(compiler.Build(t.Context(), dir, compiler.Options{
		Workloads: []string{filepath.Join(dir, "w.sql")}, Exclude: []string{"pitches.name"}, Leaves: map[string]compiler.Leaf{"clubs": compiler.SampleLeaf},
	})).Artifact
	// The excluded column goes, and comes back with another that joins it.
	for _, pitches := range []string{"CREATE TABLE pitches (area int);", "CREATE TABLE pitches (area int, name text UNIQUE); CREATE TABLE keys (pitch text REFERENCES pitches (name));"} {
		writeFiles(t, dir, map[string]string{"keys.csv": "pitch\nnorth\n", "schema.sql": pitches + "CREATE TABLE clubs (size int, id int PRIMARY KEY);" + matchesDDL})
		data = must(compiler.Update(t.Context(), data, dir, compiler.Options{Plain: true})).Artifact
	}
	m := frozenModel(t, data)
	if bytes.Contains(data, []byte("north")) || relationNamed(m, "keys").Columns[0].Placement != fbs.PlacementExcluded {
		t.Error("an excluded value is in the artifact")
	}
	if relationNamed(m, "clubs").Leaf != fbs.LeafKindSample || len(m.Domains) != 3 ||
		!strings.Contains(m.Recipe, `"asked":1`) || !strings.Contains(m.Recipe, `"used":[null,null,[0],null]`) {
		t.Errorf("%d shapes and %d domains, by %s", len(m.Shapes), len(m.Domains), m.Recipe)
	}
}

func TestUpdateWithoutDDLFollowsTheFiles(t *testing.T) {
	t.Parallel()
	dir := writeFiles(t, t.TempDir(), map[string]string{"a.csv": "id,v\n1,5\n2,6\n", "part.sql": "CREATE TABLE a (id int);"})
	inferred := must(compiler.Build(t.Context(), dir, compiler.Options{})).Artifact
	part := must(compiler.Build(t.Context(), dir, compiler.Options{Schema: filepath.Join(dir, "part.sql")})).Artifact
	writeFiles(t, dir, map[string]string{"a.csv": "id,v,w\n1,5,7\n2,6,7\n3,6,8\n", "b.csv": "x\n1\n"})
	wantRows(t, must(compiler.Update(t.Context(), inferred, dir, compiler.Options{})).Artifact, map[string]float64{"a WHERE w = 7": 2, "b": 1})
	if m := frozenModel(t, must(compiler.Update(t.Context(), part, dir, compiler.Options{})).Artifact); len(m.Relations) != 1 || len(m.Relations[0].Columns) != 1 {
		t.Error("what the DDL left out is in the model")
	}
}

func TestUpdateHoldsAHubThatStillSuits(t *testing.T) {
	t.Parallel()
	old := must(compiler.Build(t.Context(), league(t, nil), compiler.Options{})).Artifact
	for _, c := range []struct {
		members string
		held    bool
		counts  map[string]float64
	}{
		{members(0, 1300), true, map[string]float64{
			"members m JOIN clubs c ON c.id = club WHERE size >= 5": 377, "members WHERE club = 0": 104, "members m JOIN matches x ON x.club = m.club": 4 * 87 * 13,
		}},
		{members(0, 1000) + "1000,777,junior\n", false, map[string]float64{"members WHERE club = 777": 1}},
	} {
		dir := league(t, map[string]string{"members.csv": c.members})
		result := must(compiler.Update(t.Context(), old, dir, compiler.Options{}))
		wantRows(t, result.Artifact, c.counts)
		was, now := frozenModel(t, old), frozenModel(t, result.Artifact)
		if held := slices.Equal(was.Domains[0].Sizes, now.Domains[0].Sizes) && !result.Changes[0].Refitted && !result.Changes[2].Refitted; held != c.held {
			t.Errorf("%+v", result.Changes)
		}
		if drifts := must(compiler.Check(t.Context(), result.Artifact, dir, compiler.Options{})); slices.ContainsFunc(drifts, func(d compiler.Drift) bool { return d.IsPast(new(0.0)) }) {
			t.Errorf("after the update: %+v", drifts)
		}
	}
}

func TestCheckSeesEachKindOfChange(t *testing.T) {
	t.Parallel()
	old := must(compiler.Build(t.Context(), league(t, nil), compiler.Options{})).Artifact
	for kind, c := range map[string]struct {
		members string
		changed float64
	}{
		"a few new rows":              {members(0, 1010), 0.01},
		"new ids":                     {members(0, 1040), 0.04},
		"a value beside another":      {strings.ReplaceAll(members(0, 1000), "senior", "retired"), 0.29},
		"keys updated in place":       {strings.ReplaceAll(members(0, 1000), ",0,", ",199,"), 0.08},
		"a purge and as many new ids": {members(200, 1200), 0.2},
	} {
		d := must(compiler.Check(t.Context(), old, league(t, map[string]string{"members.csv": c.members}), compiler.Options{}))[1]
		if figures.QError(1000*d.Changed, 1000*c.changed) > 1.001 || d.Share < d.Changed || d.IsPast(nil) != (c.changed > compiler.DefaultThreshold) {
			t.Errorf("%s: %+v", kind, d)
		}
	}
}

func TestWatcherRebuildsWornRegions(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 1))
	points := func(to int) map[string]string {
		return map[string]string{"p.csv": csv("a,b,c", 0, to, func(i int) string { return fmt.Sprintf("%d,%d,%d", i, i+random.IntN(3), i%7) })}
	}
	dir := writeFiles(t, writeFiles(t, t.TempDir(), points(100)), map[string]string{"schema.sql": "CREATE TABLE p (a int, b int, c int);"})
	w := &compiler.Watcher{Source: dir, Options: compiler.Options{Regions: 200, Seed: 5, Exclude: []string{"p.c"}}}
	data := must(w.Poll(t.Context(), nil)).Artifact
	writeFiles(t, dir, points(200))
	for _, want := range []string{"updated", "rebuilt"} {
		refresh := must(w.Poll(t.Context(), data))
		if refresh == nil || refresh.Action != want {
			t.Fatalf("it is not %s", want)
		}
		data = refresh.Artifact
	}
	if must(w.Poll(t.Context(), data)) != nil || !bytes.Equal(data, must(compiler.Build(t.Context(), dir, w.Options)).Artifact) {
		t.Error("the rebuilt model is not that of a build with the same choices")
	}
}

func TestUpdateOpensAHubThatATableHasComeToDependOn(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 1))
	colours := make([]int, 2000)
	for i := range colours {
		colours[i] = random.IntN(2)
	}
	seats := func(colour func(i int) int) map[string]string {
		return map[string]string{"seats.csv": csv("car,shade", 0, 4000, func(i int) string { return fmt.Sprintf("%d,%d", i/2, colour(i)) })}
	}
	dir := writeFiles(t, writeFiles(t, t.TempDir(), seats(func(int) int { return random.IntN(2) })), map[string]string{
		"schema.sql": "CREATE TABLE cars (id int PRIMARY KEY, colour int); CREATE TABLE seats (car int REFERENCES cars, shade int);",
		"cars.csv":   csv("id,colour", 0, 2000, func(i int) string { return fmt.Sprintf("%d,%d", i, colours[i]) }),
	})
	old := must(compiler.Build(t.Context(), dir, compiler.Options{})).Artifact
	writeFiles(t, dir, seats(func(i int) int { return colours[i/2] }))
	red := 0.0
	for _, colour := range colours {
		red += float64(colour)
	}
	wantRows(t, must(compiler.Update(t.Context(), old, dir, compiler.Options{})).Artifact,
		map[string]float64{"cars JOIN seats ON car = id WHERE colour = 1 AND shade = 1": 2 * red})
}

func TestUpdatesStayWithinATightBudget(t *testing.T) {
	t.Parallel()
	const budget = 3600
	data := must(compiler.Build(t.Context(), league(t, nil), compiler.Options{Budget: budget})).Artifact
	for _, rows := range []int{1100, 1500, 3000} {
		data = must(compiler.Update(t.Context(), data, league(t, map[string]string{"members.csv": members(0, rows)}), compiler.Options{})).Artifact
		wantRows(t, data, map[string]float64{"members m JOIN clubs c ON c.id = club WHERE grade = 'senior'": 0.29 * float64(rows)})
		if len(data) > budget {
			t.Errorf("with %d rows it has %d bytes", rows, len(data))
		}
	}
}
