package compiler_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

const farmSQL = `CREATE TYPE breed AS ENUM ('black', 'white');
	CREATE TABLE cows (id int PRIMARY KEY, kind breed, tag text);
	CREATE TABLE yields (cow int REFERENCES cows, day int) PARTITION BY RANGE (day);
	CREATE TABLE yields_1 PARTITION OF yields FOR VALUES FROM (0) TO (10);
	CREATE TABLE prices (litre int);
	INSERT INTO cows SELECT i, 'black', 'secret' || i FROM generate_series(1, 50) i;
	INSERT INTO yields SELECT 1 + i % 50, i / 100 FROM generate_series(0, 999) i;
	INSERT INTO prices SELECT generate_series(1, 1000)`

// farm is a database that changes, and a model of it.
type farm struct {
	*testing.T
	cluster *pgtest.Cluster
	model   []byte
}

func newFarm(t *testing.T) *farm {
	f := &farm{T: t, cluster: pgtest.New(t, pgtest.Options{Settings: map[string]string{"log_statement": "all", "autovacuum": "off"}})}
	f.exec(farmSQL)
	f.model = must(compiler.Build(t.Context(), f.url(), compiler.Options{Exclude: []string{"cows.tag"}})).Artifact
	return f
}

func (f *farm) url() string { return f.cluster.URL("postgres") }

func (f *farm) exec(sql string) { must(0, f.cluster.Exec(f.Context(), "postgres", sql)) }

var copied = regexp.MustCompile(`COPY \(SELECT .* FROM "public"."(\w+)"\) TO`)

// transfers returns the tables whose rows the server sends for an action.
func (f *farm) transfers(action func()) string {
	start := len(f.cluster.Log())
	action()
	var tables []string
	for _, match := range copied.FindAllStringSubmatch(f.cluster.Log()[start:], -1) {
		tables = append(tables, match[1])
	}
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(tables))), " ")
}

func (f *farm) update() {
	f.model = must(compiler.Update(f.Context(), f.model, f.url(), compiler.Options{})).Artifact
}

func (f *farm) stale() (tables []string) {
	for _, d := range must(compiler.Check(f.Context(), f.model, f.url(), compiler.Options{})) {
		if d.IsPast(nil) && (d.Edited || d.Schema != "") {
			tables = append(tables, strings.TrimSpace(strings.TrimPrefix(d.Table, "public.")+" "+d.Schema))
		}
	}
	return tables
}

func TestServerSendsOnlyWhatChanged(t *testing.T) {
	t.Parallel()
	f := newFarm(t)
	for _, c := range []struct {
		sql, stale, sent, from string
		rows                   float64
	}{
		{"SELECT pg_stat_reset()", "", "", "prices", 1000},
		{"VACUUM (FULL, FREEZE) cows, yields, prices", "", "", "prices", 1000},
		{"UPDATE prices SET litre = litre", "", "prices", "prices", 1000},
		{"SELECT", "", "", "prices", 1000},
		{"UPDATE prices SET litre = 0 WHERE litre > 900", "prices", "prices", "prices WHERE litre = 0", 100},
		{"ALTER TYPE breed RENAME VALUE 'black' TO 'dark'", "cows", "cows yields", "cows WHERE kind = 'dark'", 50},
		{"CREATE TABLE yields_2 PARTITION OF yields FOR VALUES FROM (10) TO (20); INSERT INTO yields SELECT id, 10 FROM cows", "yields", "cows yields", "yields WHERE day = 10", 50},
		{"ALTER TABLE prices RENAME TO old; CREATE TABLE prices AS TABLE old; DROP TABLE old", "prices remade", "prices", "prices", 1000},
		{"ALTER TABLE cows RENAME tag TO chip", "cows altered", "cows yields", "cows", 50},
	} {
		f.exec(c.sql)
		if stale, sent := strings.Join(f.stale(), " "), f.transfers(f.update); stale != c.stale || sent != c.sent {
			t.Errorf("%s: %q is stale, and %q was sent", c.sql, stale, sent)
		}
		wantRows(t, f.model, map[string]float64{c.from: c.rows})
	}
	if relationNamed(frozenModel(t, f.model), "cows").Columns[2].Histogram != nil {
		t.Error("a renamed column is no longer excluded")
	}

	// A write that had begun when the model was read has an older transaction than the model knows of.
	conn := must(f.cluster.Connect(t.Context(), "postgres"))
	must(conn.Exec(t.Context(), "BEGIN; UPDATE prices SET litre = -1"))
	f.exec("SELECT txid_current()")
	f.update()
	must(conn.Exec(t.Context(), "COMMIT"))
	must(0, conn.Close(t.Context()))
	f.update()
	wantRows(t, f.model, map[string]float64{"prices WHERE litre = -1": 1000})
}

func TestWatcherOnAServer(t *testing.T) {
	t.Parallel()
	f := newFarm(t)
	w := &compiler.Watcher{Source: f.url()}
	var refresh *compiler.Refresh
	poll := func() { refresh = must(w.Poll(t.Context(), f.model)) }
	f.exec("INSERT INTO prices VALUES (1001)")
	if sent := f.transfers(poll); sent != "" || refresh != nil {
		t.Errorf("after one new row, %q was sent", sent)
	}
	f.exec("INSERT INTO prices SELECT generate_series(1002, 1040)")
	f.exec("SELECT pg_stat_reset()")
	if sent := f.transfers(poll); sent != "prices" || refresh == nil {
		t.Fatalf("after 4%% new rows, %q was sent", sent)
	}
	f.model = refresh.Artifact
	wantRows(t, f.model, map[string]float64{"prices WHERE litre > 1000": 40})

	// Another database with the same rows passes a check, and a Watcher records it.
	must(0, f.cluster.Exec(t.Context(), "template1", "CREATE DATABASE copy TEMPLATE postgres"))
	for _, d := range must(compiler.Check(t.Context(), f.model, f.cluster.URL("copy"), compiler.Options{})) {
		if !d.Foreign || d.IsPast(new(0.0)) {
			t.Errorf("%+v", d)
		}
	}
	w = &compiler.Watcher{Source: f.cluster.URL("copy")}
	poll()
	if refresh == nil || frozenModel(t, refresh.Artifact).Origin.Database == frozenModel(t, f.model).Origin.Database {
		t.Error("the origin is not the new database")
	}
}
