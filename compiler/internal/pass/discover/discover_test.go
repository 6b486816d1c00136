package discover

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler/internal/pass/count/counttest"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/schema"
)

// table is a definition, and how to write each of its rows, from 1.
type table struct {
	ddl  string
	rows int
	row  func(i int) string
}

func serial(name string, rows int) table {
	return table{name + " (id int PRIMARY KEY)", rows, func(i int) string { return fmt.Sprint(i) }}
}

// cycling has an id, and a column that goes round the first n multiples of step, from start.
func cycling(ddl string, n, start, step int) table {
	return table{ddl, 300, func(i int) string { return fmt.Sprint(i, start+step*(i*7%n)) }}
}

func graphOf(t *testing.T, tables []table) *keys.Graph {
	t.Helper()
	var d counttest.Database
	for _, table := range tables {
		var rows []string
		for i := 1; i <= table.rows; i++ {
			rows = append(rows, table.row(i))
		}
		d.DDL, d.Rows = d.DDL+"CREATE TABLE "+table.ddl+";", append(d.Rows, strings.Join(rows, ";"))
	}
	g, _ := d.Graph(t)
	return g
}

func find(t *testing.T, g *keys.Graph, hints Hints) string {
	t.Helper()
	found, err := Find(t.Context(), g.Database, keys.Declare(g.Schema, nil, nil), hints)
	if err != nil {
		t.Fatal(err)
	}
	name := func(k schema.Key) string {
		var columns []string
		for _, c := range k.Columns {
			columns = append(columns, g.Schema.Tables[k.Table].Columns[c].Name)
		}
		return g.Schema.Tables[k.Table].Name + "." + strings.Join(columns, "+")
	}
	var words []string
	for _, j := range found {
		words = append(words, fmt.Sprint(name(j.Keys[1]), " ", name(j.Keys[0]), " ", j.Why))
	}
	return strings.Join(words, "; ")
}

func TestEvidence(t *testing.T) {
	codes := table{"ports (code text PRIMARY KEY)", 40, func(i int) string { return fmt.Sprint("p", i) }}
	pairs := func(ddl string, rows, shift int) table {
		return table{ddl, rows, func(i int) string { return fmt.Sprint(i%50, (i/50+i%50*3+shift)%40) }}
	}
	likes := table{"likes (subject_type text, subject_id int)", 300, func(i int) string {
		return fmt.Sprint([]string{"Post", "Post", "Media::Photo"}[i%3], " ", 1+i%70)
	}}
	for name, c := range map[string]struct {
		tables []table
		want   string
	}{
		"a name":                  {[]table{serial("users", 50), cycling("posts (id int, editor_user_id int)", 50, 1, 1)}, "posts.editor_user_id users.id name"},
		"a module's table":        {[]table{serial("auth_user", 50), cycling("posts (id int, user_id int)", 50, 1, 1)}, "posts.user_id auth_user.id name"},
		"an exact name, few rows": {[]table{serial("users", 5), cycling("posts (id int, user_id int)", 50, 1, 1)}, "posts.user_id users.id name"},
		"a loose name, few rows":  {[]table{serial("users", 5), cycling("posts (id int, remote_user_id int)", 50, 1, 1)}, ""},
		"a name, no row":          {[]table{serial("users", 50), cycling("posts (id int, user_id int)", 50, 100, 1)}, ""},
		"a count":                 {[]table{serial("users", 500), cycling("teams (id int, users int)", 30, 1, 1)}, ""},
		"serials by chance":       {[]table{serial("users", 50), serial("tags", 50), cycling("posts (id int, batch_id int)", 50, 1, 1)}, ""},
		"a person's role":         {[]table{serial("tags", 50), serial("users", 50), cycling("posts (id int, author_id int)", 50, 1, 1)}, "posts.author_id users.id range"},
		"a role that one fits":    {[]table{serial("nodes", 50), serial("tags", 90), cycling("edges (id int, source int)", 50, 1, 1)}, "edges.source nodes.id range"},
		"a role that two fit":     {[]table{serial("nodes", 50), serial("tags", 50), cycling("edges (id int, source int)", 50, 1, 1)}, ""},
		"a parent":                {[]table{serial("tags", 300), cycling("posts (id int, parent_id int)", 250, 1, 1)}, "posts.parent_id posts.id range"},
		"a key with gaps": {[]table{
			{"lots (id int PRIMARY KEY)", 50, func(i int) string { return fmt.Sprint(5 * i) }}, serial("tags", 250), cycling("posts (id int, batch_id int)", 50, 5, 5),
		}, "posts.batch_id lots.id range"},
		"texts":              {[]table{codes, {"trips (goal text)", 90, func(i int) string { return fmt.Sprint("p", 1+i%9) }}}, "trips.goal ports.code values"},
		"other texts":        {[]table{codes, {"trips (goal text)", 90, func(i int) string { return fmt.Sprint("p", 36+i%9) }}}, ""},
		"a copy of the key":  {[]table{{"ports (code text PRIMARY KEY, old text)", 40, func(i int) string { return fmt.Sprint("p", i, " p", i) }}}, ""},
		"two primary keys":   {[]table{pairs("a (x int, y int, PRIMARY KEY (x, y))", 30, 0), pairs("b (x int, y int, PRIMARY KEY (y, x))", 200, 0)}, "a.y+x b.y+x composite"},
		"pairs that miss":    {[]table{pairs("a (x int, y int)", 100, 20), pairs("b (x int, y int, PRIMARY KEY (x, y))", 200, 0)}, ""},
		"a tenant's own ids": {[]table{pairs("a (tenant int, id int, PRIMARY KEY (tenant, id))", 200, 0), pairs("b (tenant int, id int, PRIMARY KEY (tenant, id))", 200, 0)}, "b.tenant a.tenant shared"},
		"a tenant's child": {
			[]table{pairs("jobs (tenant int, id int, PRIMARY KEY (tenant, id))", 200, 0), pairs("runs (tenant int, job_id int)", 100, 0)},
			"runs.tenant+job_id jobs.tenant+id composite",
		},
		"many to many":      {[]table{cycling("a (id int, visit_id int)", 50, 1, 1), cycling("b (id int, visit_id int)", 40, 1, 1)}, "b.visit_id a.visit_id shared"},
		"keys that miss":    {[]table{cycling("a (id int, guest int)", 150, 0, 2), cycling("b (id int, guest int)", 149, 1, 2)}, "b.guest a.guest shared"},
		"a measure of both": {[]table{cycling("a (id int, pages int)", 150, 0, 1), cycling("b (id int, pages int)", 149, 1, 1)}, ""},
		"types":             {[]table{serial("photos", 40), serial("posts", 50), likes}, "likes.subject_id posts.id polymorphic; likes.subject_id photos.id polymorphic"},
		"a type that has joins": {
			[]table{serial("photos", 40), serial("posts", 50), likes, cycling("tags (id int, photo int REFERENCES photos)", 40, 1, 1)},
			"likes.subject_id posts.id polymorphic",
		},
		"a part of a declared key": {[]table{
			cycling("jobs (id int, tenant int, PRIMARY KEY (id, tenant))", 3, 1, 1), cycling("runs (job_id int, tenant int, FOREIGN KEY (job_id, tenant) REFERENCES jobs)", 3, 1, 1),
		}, ""},
		"a key that is referred to": {[]table{
			serial("users", 300), cycling("bios (user_id int PRIMARY KEY, n int)", 3, 1, 1), cycling("edits (id int, page int REFERENCES bios)", 50, 1, 1),
		}, ""},
		"a declared key": {[]table{serial("users", 50), serial("admins", 50), cycling("posts (id int, user_id int REFERENCES admins)", 50, 1, 1)}, ""},
	} {
		if got := find(t, graphOf(t, c.tables), Hints{}); got != c.want {
			t.Errorf("%s: found %q, want %q", name, got, c.want)
		}
	}
}

func TestAWorkloadSaysHowTablesThatShareAKeyJoin(t *testing.T) {
	row := func(i int) string { return fmt.Sprint(1+i%50, i/50) }
	g := graphOf(t, []table{serial("items", 50), {"a (item int REFERENCES items, n int, UNIQUE (item, n))", 200, row}, {"b (item int REFERENCES items, n int)", 90, row}})
	if alone, told := find(t, g, Hints{}), find(t, g, Hints{Told: true}); alone != "b.item+n a.item+n composite" || told != "" {
		t.Errorf("found %q, and with a workload %q", alone, told)
	}
}

func TestHints(t *testing.T) {
	g := graphOf(t, []table{
		serial("users", 50), serial("tags", 50),
		cycling("a (id int, guest int)", 50, 1, 1), cycling("b (id int, guest int)", 40, 1, 1),
		cycling("c (id int, user_id int)", 50, 1, 1), cycling("d (id int, tag int REFERENCES tags)", 50, 1, 1),
	})
	key := func(table, column int) schema.Key { return schema.Key{Table: table, Columns: []int{column}} }
	seen := func(a, b schema.Key) Join { return Join{Keys: [2]schema.Key{a, b}, Why: View} }
	const byName = "c.user_id users.id name"
	for want, hints := range map[string]Hints{
		byName + "; b.guest a.guest shared": {Indexed: []schema.Key{key(2, 1), key(3, 1)}},
		"":                                  {Fresh: counttest.Unmarked(g)},
		// The second would merge two keys' domains.
		"a.guest users.id view; " + byName: {Seen: []Join{seen(key(2, 1), key(0, 0)), seen(key(5, 1), key(0, 0))}},
	} {
		if got := find(t, g, hints); got != want {
			t.Errorf("found %q, want %q", got, want)
		}
	}
	fresh := counttest.Unmarked(g)
	fresh[4][1] = true
	if got := Related(g.Schema, fresh); !slices.Equal(got, []bool{true, false, false, false, true, false}) {
		t.Errorf("related to c.user_id are %v", got)
	}
}
