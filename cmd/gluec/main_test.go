package main

import (
	"errors"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"gluec": main}) }

// TestScripts runs each script beside a copy of testdata/shop.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:   "testdata",
		Setup: func(env *testscript.Env) error { return os.CopyFS(env.WorkDir+"/shop", os.DirFS("testdata/shop")) },
		Cmds:  commands,
	})
}

var commands = map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "capture": capture, "fits": fits, "awaits": awaits}

// exits is the script command "exits STATUS PROGRAM ARGUMENT...".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

// capture is "capture VARIABLE PATTERN FILE": it sets the variable to the pattern's group.
func capture(ts *testscript.TestScript, _ bool, args []string) {
	match := regexp.MustCompile(args[1]).FindStringSubmatch(ts.ReadFile(args[2]))
	if match == nil {
		ts.Fatalf("no match for %s in %s", args[1], args[2])
	}
	ts.Setenv(args[0], match[1])
}

// fits is "fits FILE BYTES".
func fits(ts *testscript.TestScript, _ bool, args []string) {
	limit, err := strconv.Atoi(args[1])
	ts.Check(err)
	if size := len(ts.ReadFile(args[0])); size > limit {
		ts.Fatalf("%s has %d bytes, over %d", args[0], size, limit)
	}
}

// awaits is "awaits FILE PATTERN": it returns once the file has a match.
func awaits(ts *testscript.TestScript, _ bool, args []string) {
	pattern := regexp.MustCompile(args[1])
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		text, _ := os.ReadFile(ts.MkAbs(args[0])) // it may not exist yet
		if pattern.Match(text) {
			return
		}
		if time.Now().After(deadline) {
			ts.Fatalf("no match for %s in:\n%s", args[1], text)
		}
	}
}

func TestPauseBacksOffAndBoundsTheLoad(t *testing.T) {
	w := &watch{interval: time.Minute, load: 0.25}
	for _, c := range []struct {
		took     time.Duration
		failures int
		want     time.Duration
	}{{time.Second, 0, time.Minute}, {time.Minute, 0, 3 * time.Minute}, {0, 1, time.Second}, {0, 4, 8 * time.Second}, {0, 1000, lastRetry}} {
		if got := w.pause(c.took, c.failures); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
