package accuracy

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	// perTemplate is the most queries of one template. With six templates or more
	// to a shape, no single query decides its p99.
	perTemplate = 40
	// maxDraws ends the search for new values, in a template that has few.
	maxDraws = 20 * perTemplate
)

// placeholder matches {table.column} and {table.column 2}.
var placeholder = regexp.MustCompile(`\{(\w+)\.(\w+)( \d)?\}`)

// query is a template with values for its placeholders.
type query struct {
	shape, sql string
	id         identity
}

// identity is how a golden file names a query.
type identity struct{ template, values string }

// queries reads the database's templates, and draws their queries.
func (db *database) queries(t *testing.T) (all []query) {
	t.Helper()
	var shape string
	var words []string
	for line := range strings.Lines(string(read(t, db.file("queries.sql")))) {
		line = strings.TrimSpace(line)
		if name, ok := strings.CutPrefix(line, "-- shape: "); ok {
			shape = name
		}
		if !strings.HasPrefix(line, "--") && line != "" {
			words = append(words, line)
		}
		if len(words) > 0 && strings.HasSuffix(words[len(words)-1], ";") {
			all, words = append(all, db.draw(t, shape, strings.Join(words, " "))...), nil
		}
	}
	if len(all) == 0 || all[0].shape == "" || len(words) > 0 {
		t.Fatalf("%s must start with a shape, and end with a semicolon", db.file("queries.sql"))
	}
	return all
}

// draw returns different queries of a template. Its text is the seed, so that an edit changes no other's.
func (db *database) draw(t *testing.T, shape, template string) (drawn []query) {
	t.Helper()
	seed := fnv.New64a()
	seed.Write([]byte(template))
	random := rand.New(rand.NewPCG(seed.Sum64(), 0))
	for i := 0; i < maxDraws && len(drawn) < perTemplate; i++ {
		sql, values := db.fill(t, template, random)
		q := query{shape, sql, identity{template, fmt.Sprintf("%q", values)}}
		if !slices.Contains(values, "") && !slices.Contains(drawn, q) {
			drawn = append(drawn, q)
		}
	}
	if len(drawn) == 0 {
		t.Fatalf("only NULLs were drawn for %s", template)
	}
	return drawn
}

// fill puts the values of random rows in a template's placeholders.
func (db *database) fill(t *testing.T, template string, random *rand.Rand) (sql string, values []string) {
	t.Helper()
	chosen := map[string][]string{}
	sql = placeholder.ReplaceAllStringFunc(template, func(text string) string {
		parts := placeholder.FindStringSubmatch(text)
		rows, column, row := db.tables[parts[1]], parts[2], parts[1]+parts[3]
		if len(rows) < 2 || !slices.Contains(rows[0], column) {
			t.Fatalf("%s has no values for %s", db.name, text)
		}
		if chosen[row] == nil {
			chosen[row] = rows[1+random.IntN(len(rows)-1)]
		}
		value := chosen[row][slices.Index(rows[0], column)]
		values = append(values, value)
		return strings.ReplaceAll(value, "'", "''")
	})
	return sql, values
}
