package pgsource_test

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/glue-cardest/glue/compiler/internal/read/pgsource"
	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
	"github.com/glue-cardest/glue/schema/ddl"
)

// server is a cluster whose database "postgres" has run a script.
type server struct {
	*pgtest.Cluster
	t *testing.T
}

func serve(t *testing.T, script string) server {
	t.Parallel()
	s := server{pgtest.New(t, pgtest.Options{}), t}
	s.exec(script)
	return s
}

func (s server) exec(script string) {
	s.t.Helper()
	if err := s.Exec(s.t.Context(), "postgres", script); err != nil {
		s.t.Fatal(err)
	}
}

func (s server) try(role string, o pgsource.Options) (*pgsource.Source, error) {
	src, err := pgsource.Open(s.t.Context(), s.URLFor(url.User(role), "postgres"), o)
	if err == nil {
		s.t.Cleanup(func() { _ = src.Close() })
	}
	return src, err
}

func (s server) open(role string, o pgsource.Options) *pgsource.Source {
	s.t.Helper()
	src, err := s.try(role, o)
	if err != nil {
		s.t.Fatal(err)
	}
	return src
}

// rowCounts scans every table.
func rowCounts(t *testing.T, src *pgsource.Source) map[string]int {
	t.Helper()
	counts := map[string]int{}
	var mu sync.Mutex
	for _, table := range src.Schema.Tables {
		counts[table.QualifiedName()] = 0
		err := src.Scan(t.Context(), &table, func(b *source.Batch) error {
			mu.Lock()
			defer mu.Unlock()
			counts[table.QualifiedName()] += b.Rows
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return counts
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

func wantNotes(t *testing.T, src *pgsource.Source, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, src.Notes); diff != "" {
		t.Errorf("notes (-want +got):\n%s", diff)
	}
}

func TestCatalogAgreesWithDDL(t *testing.T) {
	const script = `
		CREATE TYPE mood AS ENUM ('sad', 'glad');
		CREATE DOMAIN amount AS numeric(9, 2);
		CREATE DOMAIN price AS amount;
		CREATE SCHEMA "Odd ""schema""";
		CREATE TABLE public.people (name text UNIQUE, id bigserial PRIMARY KEY, m mood, p price, u uuid, c char(3),
			doc jsonb, tags int[], photo bytea UNIQUE, f real, ok boolean, born date, seen timestamptz);
		CREATE UNIQUE INDEX again ON people (id);
		CREATE UNIQUE INDEX covering ON people (c, u) INCLUDE (f);
		CREATE UNIQUE INDEX partial ON people (born) WHERE ok;
		CREATE UNIQUE INDEX folded ON people (lower(name));
		CREATE TABLE public.visits (id int PRIMARY KEY, person bigint REFERENCES people) PARTITION BY HASH (id);
		CREATE TABLE visits0 PARTITION OF visits FOR VALUES WITH (MODULUS 2, REMAINDER 0);
		CREATE TABLE visits1 PARTITION OF visits FOR VALUES WITH (MODULUS 2, REMAINDER 1);
		CREATE TABLE "Odd ""schema"""."x); DROP TABLE people; --" ("select" uuid, "A, b" char(3), visit int REFERENCES visits,
			FOREIGN KEY ("select", "A, b") REFERENCES people (u, c));
		CREATE TABLE public.documents (doc json);
		CREATE VIEW everyone AS SELECT * FROM people;
		INSERT INTO visits SELECT generate_series(1, 100);
		INSERT INTO documents VALUES ('1'), ('2');
		INSERT INTO "Odd ""schema"""."x); DROP TABLE people; --" DEFAULT VALUES;`
	src := serve(t, script).open(pgtest.Superuser, pgsource.Options{})
	want, _, err := ddl.Parse(script)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, src.Schema); diff != "" {
		t.Errorf("schema (-DDL +catalog):\n%s", diff)
	}
	rows := map[string]int{"public.people": 0, "public.visits": 100, "public.documents": 2, `Odd "schema".x); DROP TABLE people; --`: 1}
	if diff := cmp.Diff(rows, rowCounts(t, src)); diff != "" {
		t.Errorf("rows (-want +got):\n%s", diff)
	}
	wantNotes(t, src,
		`column "doc" of table "public.people" is left out: type jsonb cannot be modelled`,
		`column "tags" of table "public.people" is left out: type integer[] cannot be modelled`,
		`column "photo" of table "public.people" is left out: type bytea cannot be modelled`,
		`column "doc" of table "public.documents" is left out: type json cannot be modelled`,
		`key "people_photo_key" of table "public.people" is left out: column "photo" is not read`,
		`key "partial" of table "public.people" is left out: the unique index is partial, invalid or on an expression`,
		`key "folded" of table "public.people" is left out: the unique index is partial, invalid or on an expression`)
}

func TestChoice(t *testing.T) {
	s := serve(t, `CREATE SCHEMA sales; CREATE SCHEMA archive;
		CREATE TABLE users (id int PRIMARY KEY); CREATE TABLE "Users" (); CREATE TABLE archive.users ();
		CREATE TABLE sales.orders (buyer int REFERENCES users); CREATE TABLE archive.orders (); CREATE TABLE sales."a.b" ();
		CREATE VIEW recent AS SELECT * FROM sales.orders`)
	for _, c := range []struct{ namespaces, tables, want, failure string }{
		{namespaces: "SALES", want: "sales.orders sales.a.b"},
		{namespaces: "archive", tables: "orders", want: "archive.orders"},
		{tables: "recent Sales.Orders users users", want: "public.users sales.orders public.recent"},
		{tables: "Users sales.a.b", want: "public.Users sales.a.b"},
		{tables: "orders", failure: `it could be "sales.orders" or "archive.orders"`},
		{tables: "sales.ordres", failure: `did you mean "sales.orders"?`},
		{namespaces: "sale", failure: `did you mean "sales"?`},
	} {
		src, err := s.try(pgtest.Superuser, pgsource.Options{Namespaces: strings.Fields(c.namespaces), Tables: strings.Fields(c.tables)})
		if err != nil || c.failure != "" {
			wantError(t, err, c.failure)
			if c.failure == "" {
				t.Errorf("%+v: %v", c, err)
			}
			continue
		}
		var got []string
		for _, table := range src.Schema.Tables {
			got = append(got, table.QualifiedName())
		}
		if !slices.Equal(got, strings.Fields(c.want)) {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestRights(t *testing.T) {
	s := serve(t, `CREATE ROLE reader LOGIN; CREATE ROLE stranger LOGIN;
		CREATE TABLE closed (id int PRIMARY KEY);
		CREATE TABLE guarded AS SELECT generate_series(1, 10) AS id;
		ALTER TABLE guarded ENABLE ROW LEVEL SECURITY; CREATE POLICY few ON guarded USING (id < 3);
		CREATE VIEW peephole WITH (security_invoker) AS SELECT * FROM guarded;
		CREATE TABLE staff (id int REFERENCES closed, salary int); INSERT INTO staff DEFAULT VALUES;
		GRANT SELECT ON guarded, peephole TO reader; GRANT SELECT (id) ON staff TO reader`)
	src := s.open("reader", pgsource.Options{})
	wantNotes(t, src,
		`table "public.closed" is left out: the role lacks SELECT on it or USAGE on its schema`,
		`table "public.guarded" is left out: row-level security hides rows from the role, which needs BYPASSRLS`,
		`column "salary" of table "public.staff" is left out: the role lacks SELECT on it`,
		`key "staff_id_fkey" of table "public.staff" is left out: the table that it references is not read`)
	if got := rowCounts(t, src); len(got) != 1 || got["public.staff"] != 1 {
		t.Errorf("read %v", got)
	}
	for table, want := range map[string]string{"closed": "lacks SELECT", "guarded": "row-level security", "peephole": "row-level security"} {
		_, err := s.try("reader", pgsource.Options{Tables: []string{table}})
		wantError(t, err, want)
	}
	_, err := s.try("stranger", pgsource.Options{})
	wantError(t, err, "no table to read")
	if got := rowCounts(t, s.open(pgtest.Superuser, pgsource.Options{})); got["public.guarded"] != 10 {
		t.Errorf("the superuser read %v", got)
	}
}

func TestOneSnapshot(t *testing.T) {
	s := serve(t, "CREATE TABLE a AS SELECT generate_series(1, 200000) AS id")
	src := s.open(pgtest.Superuser, pgsource.Options{})
	s.exec("DELETE FROM a WHERE id < 10")
	wantError(t, s.Exec(t.Context(), "postgres", "SET lock_timeout = 1; TRUNCATE a"), "lock timeout")
	if got := rowCounts(t, src); got["public.a"] != 200000 {
		t.Errorf("read %v", got)
	}
}

// TestScansStream reads a view that has no end, so it passes only if rows arrive
// before the last one does, and if the scan can be stopped.
func TestScansStream(t *testing.T) {
	s := serve(t, "CREATE VIEW endless AS SELECT generate_series(1, 9e18::bigint) AS id")
	enough := errors.New("enough")
	for _, want := range []error{context.Canceled, enough} {
		src := s.open(pgtest.Superuser, pgsource.Options{Tables: []string{"endless"}})
		ctx, cancel := context.WithCancel(t.Context())
		var batches atomic.Int32
		err := src.Scan(ctx, &src.Schema.Tables[0], func(*source.Batch) error {
			switch {
			case batches.Add(1) < 3:
			case errors.Is(want, enough):
				return enough
			default:
				cancel()
			}
			return nil
		})
		cancel()
		if !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestCancelWhileWaitingForALock(t *testing.T) {
	s := serve(t, "CREATE TABLE a ()")
	holder, err := s.Connect(t.Context(), "postgres")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := holder.Exec(t.Context(), "BEGIN; LOCK a"); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		for waiting := false; !waiting && holder.QueryRow(ctx, "SELECT NOT bool_and(granted) FROM pg_locks").Scan(&waiting) == nil; {
		}
	}()
	if _, err := pgsource.Open(ctx, s.URL("postgres"), pgsource.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDeclaredSchema(t *testing.T) {
	s := serve(t, "CREATE TABLE users (id int, name text, age int); INSERT INTO users VALUES (1, 'Ann', 30); CREATE TABLE other ()")
	for script, want := range map[string]string{
		"CREATE TABLE user_s (id int)":         `unknown table "user_s" in the database; did you mean "users"?`,
		"CREATE TABLE Users (Id int, nme int)": `no column "nme"; did you mean "name"?`,
		"CREATE TABLE Users (Name int)":        `column "Name" of table "Users": "Ann" is not a valid bigint`,
	} {
		declared, _, err := ddl.Parse(script)
		if err != nil {
			t.Fatal(err)
		}
		src, err := s.try(pgtest.Superuser, pgsource.Options{Declared: declared})
		if err == nil {
			err = src.Scan(t.Context(), &declared.Tables[0], func(*source.Batch) error { return nil })
		}
		wantError(t, err, want)
	}
}
