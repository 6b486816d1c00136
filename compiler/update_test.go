package compiler_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/report/figures"
)

const forumSchema = `CREATE TABLE users (id int PRIMARY KEY, age int);
CREATE TABLE badges (user_id int REFERENCES users, day int);
CREATE TABLE colours (name text, shade int);`

// forum returns a folder in which each day brings badges to a further tenth of the users.
func forum(t *testing.T, days int) string {
	var users, badges strings.Builder
	for id := range 2000 {
		fmt.Fprintf(&users, "%d,%d\n", id, id/40)
		for day := range days {
			if id/200 == day {
				badges.WriteString(strings.Repeat(fmt.Sprintf("%d,%d\n", id, day), 1+id%3))
			}
		}
	}
	return writeFiles(t, t.TempDir(), map[string]string{
		"schema.sql": forumSchema, "users.csv": "id,age\n" + users.String(), "badges.csv": "user_id,day\n" + badges.String(),
		"colours.csv": "name,shade\nred,1\nblue,2\n",
	})
}

func TestUpdateOfTheSameRowsChangesNothing(t *testing.T) {
	t.Parallel()
	dir := forum(t, 3)
	old := must(compiler.Build(t.Context(), dir, compiler.Options{})).Artifact
	result := must(compiler.Update(t.Context(), old, dir, compiler.Options{}))
	for _, c := range result.Changes {
		if c.Edited || c.Refitted {
			t.Errorf("%+v", c)
		}
	}
	if len(result.Changes) != 3 || !bytes.Equal(old, result.Artifact) {
		t.Error("the artifact differs")
	}
}

func TestUpdateFollowsNewRows(t *testing.T) {
	t.Parallel()
	old, dir := must(compiler.Build(t.Context(), forum(t, 3), compiler.Options{})).Artifact, forum(t, 10)
	result := must(compiler.Update(t.Context(), old, dir, compiler.Options{}))
	users, badges, colours := result.Changes[0], result.Changes[1], result.Changes[2]
	if users.Edited || !users.Refitted || !badges.Edited || badges.Regions <= badges.RegionsBefore || colours.Refitted {
		t.Errorf("%+v", result.Changes)
	}
	const sql = "SELECT COUNT(*) FROM users JOIN badges ON id = user_id WHERE age >= 40 AND day = 8"
	if stale, got := rowsOf(t, old, sql), rowsOf(t, result.Artifact, sql); stale != 0 || figures.QError(got, 401) > 1.1 {
		t.Errorf("of 401 rows, the old artifact finds %v and the new one %v", stale, got)
	}
	limited := must(compiler.Update(t.Context(), old, dir, compiler.Options{Retest: []string{"users"}})).Changes[1]
	if limited.Regions != limited.RegionsBefore || limited.Rows != badges.Rows {
		t.Errorf("a table that was not named: %+v", limited)
	}
}

func TestUpdateOfAnEmptyTableAndExcludedColumn(t *testing.T) {
	t.Parallel()
	old := must(compiler.Build(t.Context(), forum(t, 0), compiler.Options{Exclude: []string{"colours.name"}})).Artifact
	dir := writeFiles(t, forum(t, 2), map[string]string{"colours.csv": "name,shade\nvermilion,1\n"})
	data := must(compiler.Update(t.Context(), old, dir, compiler.Options{Plain: true})).Artifact
	if got := rowsOf(t, data, "SELECT COUNT(*) FROM users JOIN badges ON id = user_id WHERE age < 5 AND day = 0"); figures.QError(got, 399) > 1.05 {
		t.Errorf("it finds %v rows of 399", got)
	}
	if bytes.Contains(data, []byte("vermilion")) {
		t.Error("an excluded value is in the artifact")
	}
}

func TestUpdateRefusesOtherChoices(t *testing.T) {
	t.Parallel()
	dir := forum(t, 1)
	old := must(compiler.Build(t.Context(), dir, compiler.Options{})).Artifact
	if _, err := compiler.Update(t.Context(), old, dir, compiler.Options{Preset: compiler.OLAP}); err == nil {
		t.Error("an update took another preset")
	}
}

func TestCheckMeasuresDrift(t *testing.T) {
	t.Parallel()
	old, dir := must(compiler.Build(t.Context(), forum(t, 2), compiler.Options{})).Artifact, forum(t, 3)
	writeFiles(t, dir, map[string]string{"colours.csv": "name,shade\nred,1\nblue,9\n"})
	drifts := must(compiler.Check(t.Context(), old, dir, compiler.Options{}))
	users, badges, colours := drifts[0], drifts[1], drifts[2]
	if users.Edited || badges.Share < 0.5 || badges.Share > 0.6 || colours.Share != 0.5 {
		t.Errorf("%+v", drifts)
	}
	if err := os.Remove(filepath.Join(dir, "badges.csv")); err != nil {
		t.Fatal(err)
	}
	if _, err := compiler.Check(t.Context(), old, dir, compiler.Options{}); err == nil {
		t.Error("a missing table passed")
	}
}
