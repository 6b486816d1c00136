package postgres_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/serve"
	"github.com/glue-cardest/glue/runtime"
)

const bookings = `CREATE SCHEMA hall;
	CREATE TABLE hall.rooms (id int PRIMARY KEY, wing char(8), floor int);
	CREATE TABLE hall.bookings (room int REFERENCES hall.rooms, spare int REFERENCES hall.rooms, made date, hours int4range, odd int) PARTITION BY RANGE (made);
	CREATE TABLE hall.old_bookings PARTITION OF hall.bookings FOR VALUES FROM (MINVALUE) TO ('2024-03-01');
	CREATE TABLE hall.new_bookings PARTITION OF hall.bookings DEFAULT;
	CREATE TABLE hall.alarms (room int REFERENCES hall.rooms, hour int, code int);
	INSERT INTO hall.rooms SELECT i, CASE WHEN i <= 10 THEN 'east' ELSE 'west' END, i % 5 FROM generate_series(1, 100) i;
	INSERT INTO hall.bookings SELECT 1 + (i * 7 % 100) * (i * 7 % 100) / 100, nullif(i % 50, 0), date '2024-01-01' + i / 30,
		CASE WHEN i % 500 = 0 THEN 'empty' ELSE int4range(i * 3, i * 3 + 5 + i % 20) END, i * i % 997 FROM generate_series(1, 3000) i;
	INSERT INTO hall.alarms SELECT 1 + i % 100, i * 37 % 9000, i * 5 % 991 FROM generate_series(1, 800) i;
	ANALYZE hall.rooms, hall.bookings, hall.alarms`

// testKinds holds the extension to glueq, and both to the truth, on what only a server's model has.
func (w *world) testKinds(t *testing.T) {
	w, path := &world{cluster: w.cluster, socket: w.socket}, filepath.Join(t.TempDir(), "hall.glue")
	w.session(t, bookings)
	built := must(compiler.Build(t.Context(), w.cluster.URL("shop"), compiler.Options{Namespaces: []string{"hall"}}))(t)
	check(t, os.WriteFile(path, built.Artifact, 0o600))
	w.model, w.served = must(runtime.Load(built.Artifact))(t), must(serve.OpenModel(path))(t)
	t.Cleanup(func() { check(t, w.served.Close()) })
	w.socket = w.serve(t, "hall.sock", w.served.NewAnswerer).Socket
	s := w.session(t, "SET search_path = hall")
	for _, from := range []string{
		"old_bookings b JOIN rooms r ON r.id = b.room WHERE r.wing = 'east'",
		"new_bookings b JOIN rooms r ON r.id = b.room WHERE r.floor = 2 AND b.made < '2024-03-20'",
		"bookings b JOIN alarms a ON b.hours @> a.hour",
		"bookings b JOIN alarms a ON a.hour <@ b.hours WHERE a.room <= 20",
		"bookings a JOIN bookings b ON a.hours && b.hours WHERE a.room = 1",
		"bookings WHERE hours && int4range(1000, 2000)",
		"bookings WHERE hours <@ '[,3000)'::int4range",
		"bookings a JOIN bookings b ON a.spare IS NOT DISTINCT FROM b.spare WHERE a.room = 1",
		"bookings a JOIN bookings b ON coalesce(a.spare, -1) = coalesce(b.spare, -1) WHERE a.room = 1",
		"bookings a JOIN bookings b ON a.spare = b.spare OR a.spare IS NULL AND b.spare IS NULL WHERE a.room = 1",
		"bookings b JOIN rooms r ON r.id = b.room OR r.id = b.spare WHERE r.wing = 'east'",
		"bookings b JOIN rooms r ON r.id = b.room WHERE r.wing = 'east' AND b.made < '2024-02-01' OR r.floor = 1 AND b.spare > 40",
	} {
		var truth float64
		check(t, s.QueryRow(t.Context(), "SELECT count(*)::float8 FROM "+from).Scan(&truth))
		own, planned := w.estimate(t, "SELECT * FROM "+from), s.plan("SELECT * FROM "+from).Rows
		if max(own/truth, truth/own) > 1.3 || max(own/planned, planned/own) > 1.02 {
			t.Errorf("%s: %v rows; glueq says %v, and the extension %v", from, truth, own, planned)
		}
	}
	const unmeasured = "SELECT * FROM bookings b JOIN alarms a ON a.code = b.odd"
	expectRows(t, "a join that was not measured", s.plan(unmeasured).Rows, w.session(t, "SET search_path = hall", off).plan(unmeasured).Rows)
}
