package main

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/glue-cardest/glue/compiler"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"glueq": main}) }

// TestScripts runs each script beside pets.glue, an exact model of testdata/pets.
func TestScripts(t *testing.T) {
	built, err := compiler.Build(context.Background(), "testdata/pets", compiler.Options{Regions: 64})
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:   "testdata",
		Setup: func(env *testscript.Env) error { return os.WriteFile(env.WorkDir+"/pets.glue", built.Artifact, 0o600) },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits is the script command "exits STATUS PROGRAM ARGUMENT...".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}
