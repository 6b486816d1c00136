package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/glue-cardest/glue/internal/testing/pgtest"
)

// TestServerScripts runs each script with PG* variables that lead to a server.
// Its database shop holds testdata/shop, and its role ann has the password sesame.
func TestServerScripts(t *testing.T) {
	cluster := pgtest.New(t, pgtest.Options{PasswordRoles: []string{"ann"}})
	if err := cluster.Load(t.Context(), "shop", "testdata/shop"); err != nil {
		t.Fatal(err)
	}
	if err := cluster.Exec(t.Context(), "shop", "CREATE ROLE ann LOGIN PASSWORD 'sesame'; GRANT SELECT ON orders TO ann"); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/postgres",
		Cmds: commands,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "PGHOST="+cluster.Dir, "PGPORT="+pgtest.Port, "PGUSER="+pgtest.Superuser)
			return nil
		},
	})
}
