package compiler_test

import (
	"bytes"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/testing/pgtest"
	"github.com/glue-cardest/glue/internal/testing/shop"
)

// awkwardValues is a database of the values that a server and a file spell differently.
var awkwardValues = fstest.MapFS{
	"schema.sql": {Data: []byte(`
		CREATE TYPE mood AS ENUM ('sad', 'glad');
		CREATE DOMAIN amount AS numeric(9, 2);
		CREATE TABLE public.things (id bigint PRIMARY KEY, note text, code char(4), m mood, a amount, u uuid,
			single real, wide float8, ok boolean, day date, seen timestamptz, doc json);
		CREATE TABLE public.parts (thing bigint REFERENCES things, made timestamp);
		CREATE TABLE public.nothing (id int)`)},
	"things.csv": {Data: []byte(`id,note,code,m,a,u,single,wide,ok,day,seen,doc
9007199254740993,\N,ab,sad,1.5,a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11,0.1,0.30000000000000004,true,2020-03-04,2020-03-04 05:06:07.000008+05:30,{}
9007199254740992,"",abcd,glad,NaN,,Infinity,-Infinity,no,0044-03-15 BC,infinity,
-9223372036854775808,` + "\"é\t\\t\r\n\b\f\v\"\"\\\"" + `,,,,,NaN,1e-300,,-infinity,1883-01-01 00:00:00Z,[1]
9223372036854775807,,"",,-0,,-0,,,,,
`)},
	"parts.csv":   {Data: []byte("thing,made\n9007199254740993,2001-02-03T04:05:06\n9007199254740993,\n7,-infinity\n,\n")},
	"nothing.csv": {Data: []byte("id\n")},
}

func artifactOf(t *testing.T, source string, o compiler.Options) []byte {
	t.Helper()
	o.Plain = true
	result, err := compiler.Build(t.Context(), source, o)
	if err != nil {
		t.Fatal(err)
	}
	return result.Artifact
}

func TestServerAndFolderGiveTheSameModel(t *testing.T) {
	cluster := pgtest.New(t, pgtest.Options{Settings: map[string]string{
		"DateStyle": "German", "TimeZone": "Asia/Kolkata", "extra_float_digits": "-5",
	}})
	awkward, generated := t.TempDir(), t.TempDir()
	if err := os.CopyFS(awkward, awkwardValues); err != nil {
		t.Fatal(err)
	}
	if _, err := shop.Write(t.Context(), generated, 20*shop.MinRows, 1); err != nil {
		t.Fatal(err)
	}
	// The catalog calls a table public.NAME, and so does the first schema; the second is passed on.
	for database, c := range map[string]struct{ folder, schema string }{
		"awkward": {awkward, ""},
		"shop":    {generated, filepath.Join(generated, "schema.sql")},
	} {
		if err := cluster.Load(t.Context(), database, c.folder); err != nil {
			t.Fatal(err)
		}
		served := must(artifact.Load(artifactOf(t, cluster.URL(database), compiler.Options{Schema: c.schema}))).Model
		if o := served.Origin; o.System == 0 || o.Database == 0 || o.ReadAt == 0 {
			t.Errorf("%s: the origin is %+v", database, o)
		}
		served.Origin = nil
		for _, r := range served.Relations {
			if r.Identity.Oid == 0 || r.Identity.NextXid == 0 || len(r.Identity.Numbers) != len(r.Columns) {
				t.Errorf("%s: the identity of %s is %+v", database, r.Name, r.Identity)
			}
			r.Identity = nil
		}
		if !bytes.Equal(must(artifact.Encode(served, false)), must(artifact.Encode(must(artifact.Load(artifactOf(t, c.folder, compiler.Options{}))).Model, false))) {
			t.Errorf("%s: the server and the folder give different models", database)
		}
	}
}

func TestPasswordsStaySecret(t *testing.T) {
	const secret = "hunter2"
	cluster := pgtest.New(t, pgtest.Options{PasswordRoles: []string{"ann"}})
	err := cluster.Exec(t.Context(), "postgres", "CREATE ROLE ann LOGIN SUPERUSER PASSWORD '"+secret+"@/'; CREATE TABLE a AS SELECT 1 AS id")
	if err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(artifactOf(t, cluster.URLFor(url.UserPassword("ann", secret+"@/"), "postgres"), compiler.Options{}), []byte(secret)) {
		t.Error("the artifact holds the password")
	}
	// However a URL is misread, it leads to this cluster.
	t.Setenv("PGHOST", cluster.Dir)
	t.Setenv("PGPORT", pgtest.Port)
	for form, want := range map[string]string{
		"postgres://ann:SECRET@/postgres?HERE":                   "password authentication failed",
		"postgresql:///postgres?HERE&user=ann&password=SECRET":   "password authentication failed",
		"postgres://ann:SECRET%zz@/postgres?HERE":                "failed to parse as URL",
		"postgres:///postgres?HERE&password=a&SECRET":            "failed to parse as URL",
		"postgres://ann:SECRET@/postgres?HERE&sslcertmode=wrong": "invalid sslcertmode",
		"postgres://:SECRET/postgres?host=DIR":                   "invalid port",
		"postgres://ann:a@SECRET@/postgres?HERE":                 "malformed",
		"postgres://ann:1/SECRET@/postgres?HERE":                 "malformed",
		"postgres://?password=SECRET@/postgres?HERE":             "malformed",
		"postgress://ann:SECRET@/postgres?HERE":                  "malformed",
		"postgres:/ann:SECRET@/postgres?HERE":                    "malformed",
		"host=DIR user=ann password=SECRET":                      "malformed",
	} {
		location := strings.NewReplacer("SECRET", secret, "HERE", "host="+cluster.Dir+"&port="+pgtest.Port, "DIR", cluster.Dir).Replace(form)
		_, err := compiler.Build(t.Context(), location, compiler.Options{})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), secret) {
			t.Errorf("%s: got %v, want %q and no password", form, err, want)
		}
	}
}
