package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/format/atomicfile"
	"github.com/glue-cardest/glue/internal/report/figures"
)

var watchCommand = cli.Command{
	Name:    "watch",
	Usage:   "MODEL SOURCE [flags]",
	Summary: "Keep an artifact up to date, until stopped",
	Details: "It polls the source, updates MODEL in place when check would fail, and rebuilds it when its\n" +
		"regions have decayed. If MODEL does not exist it is built; only then do the flags of build\n" +
		"apply, except --exclude, which always does. Each action is a line on standard error.",
	Examples: []string{
		"gluec watch shop.glue postgres:///shop",
		"gluec watch shop.glue shop/ --interval 10s --threshold 0.05 --preset oltp",
	},
	MinArgs: 2, MaxArgs: 2,
	Setup: setUpWatch,
}

// The wait after a failure doubles from the first of these to the second.
const firstRetry, lastRetry = time.Second, 5 * time.Minute

// watch is a running gluec watch.
type watch struct {
	compiler.Watcher
	out      *output
	streams  cli.Streams
	interval time.Duration
	load     float64

	last []byte // the artifact as it was last read or written
}

func setUpWatch(flags *pflag.FlagSet) cli.Action {
	w := &watch{}
	flags.DurationVar(&w.interval, "interval", time.Minute, "wait this `TIME` between polls")
	threshold := thresholdFlag(flags, "update")
	flags.Float64Var(&w.load, "load", 0.1, "wait longer where polls and updates would take over this `SHARE` of the time")
	once := flags.Bool("once", false, "poll once, do what that calls for, and exit")
	w.out = &output{flags: flags, options: &w.Options}
	w.out.declareForm()
	finishSource, finishChoices := sourceFlags(flags, &w.Options), choiceFlags(flags, &w.Options)
	return func(ctx context.Context, args []string, s cli.Streams) (err error) {
		w.out.path, w.Source, w.streams = args[0], args[1], s
		w.Threshold, err = threshold()
		if err := cmp.Or(err, w.check(), w.out.check(), finishSource(s), finishChoices()); err != nil {
			return err
		}
		w.warnOnce()
		if *once {
			return w.poll(ctx)
		}
		w.run(ctx)
		return nil
	}
}

func (w *watch) check() error {
	switch {
	case w.interval <= 0:
		return cli.Usagef("--interval needs a time above 0, such as 30s")
	case !(w.load >= 1e-4 && w.load <= 1):
		return cli.Usagef("--load needs a share from 0.0001 to 1, such as 0.1")
	case strings.Contains(w.out.path, "://") || strings.Contains(w.out.path, "password="): // the log would show it
		return cli.Usagef("the model's path comes first, and then the source")
	}
	return nil
}

// warnOnce logs each warning the first time only, since every poll repeats them.
func (w *watch) warnOnce() {
	warned := map[string]bool{}
	w.Options.Inferred = nil
	w.Options.Warn = func(message string) {
		if !warned[message] {
			warned[message] = true
			w.log("warning: %s", message)
		}
	}
}

// log writes one line, even for an error of several.
func (w *watch) log(format string, args ...any) {
	w.streams.Notef("%s %s", time.Now().Format(time.RFC3339), strings.Join(strings.Fields(fmt.Sprintf(format, args...)), " "))
}

func (w *watch) run(ctx context.Context) {
	w.log("watching for %s, every %s", w.out.path, w.interval)
	for failures := 0; ctx.Err() == nil; {
		started := time.Now()
		err := w.poll(ctx)
		took := time.Since(started)
		switch {
		case ctx.Err() != nil:
		case err != nil:
			failures++
			w.log("failed: %v; trying again in %s", err, w.pause(took, failures).Round(time.Millisecond))
		case failures > 0:
			failures = 0
			w.log("working again")
		}
		select {
		case <-ctx.Done():
		case <-time.After(w.pause(took, failures)):
		}
	}
	w.log("stopped")
}

// pause returns the wait after a poll that took some time, and was the last of so many failures in a row.
func (w *watch) pause(took time.Duration, failures int) time.Duration {
	wait := w.interval
	if failures > 0 {
		wait = min(min(wait, firstRetry)<<min(failures-1, 30), max(wait, lastRetry))
	}
	return max(wait, time.Duration(float64(took)*(1/w.load-1)))
}

// read returns the artifact, or nil if there is none.
func (w *watch) read() ([]byte, error) {
	data, compressed, err := readArtifact(w.out.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err == nil && !w.out.flags.Changed("compress"):
		w.Options.Plain = !compressed
	}
	return data, err
}

func (w *watch) poll(ctx context.Context) error {
	started := time.Now()
	old, err := w.read()
	if err != nil {
		return err
	}
	if old != nil && w.last != nil && !bytes.Equal(old, w.last) {
		w.log("%s was replaced; going on from the new one", w.out.path)
	}
	w.last = old
	refresh, err := w.Poll(ctx, old)
	if refresh == nil {
		return err
	}
	now, err := w.read()
	if err != nil {
		return err
	}
	w.last = now
	if !bytes.Equal(now, old) {
		w.log("%s was replaced meanwhile, and is left as it is", w.out.path)
		return nil
	}
	if err := atomicfile.Write(w.out.path, refresh.Artifact); err != nil {
		return err
	}
	w.last = refresh.Artifact
	w.log("%s %s: %s; %s in %.2f s", refresh.Action, w.out.path, refresh.Reason, figures.Size(int64(len(w.last))), time.Since(started).Seconds())
	return nil
}
