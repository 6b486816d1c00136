package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/format/atomicfile"
	"github.com/glue-cardest/glue/internal/report/figures"
)

// output is the flags of a command that writes an artifact.
type output struct {
	flags           *pflag.FlagSet
	options         *compiler.Options
	path, budget    string
	compress, quiet bool
}

func outputFlags(flags *pflag.FlagSet, o *compiler.Options) *output {
	out := &output{flags: flags, options: o}
	flags.StringVarP(&out.path, "output", "o", "", "write the artifact to `MODEL`")
	out.declareForm()
	flags.BoolVarP(&out.quiet, "quiet", "q", false, "print no progress")
	return out
}

// declareForm declares the flags for the artifact's size and form.
func (out *output) declareForm() {
	out.flags.StringVar(&out.budget, "budget", "", "hard cap on the file's `SIZE`, such as 500KiB (default: the preset's)")
	out.flags.BoolVar(&out.compress, "compress", true, "compress the artifact; with =false it is mapped in place")
}

// check completes the options, and refuses now what could not be written later.
func (out *output) check() (err error) {
	if out.path == "" {
		return cli.Usagef("give the artifact's path with -o")
	}
	out.options.Plain = !out.compress
	if out.flags.Changed("budget") {
		out.options.Budget, err = cli.ParseSize(out.budget)
		if err != nil || out.options.Budget == 0 {
			return cli.Usagef("--budget needs a size above 0, such as 500KiB, not %q", out.budget)
		}
	}
	if _, err := os.Stat(filepath.Dir(out.path)); err != nil {
		return fmt.Errorf("cannot write %s: %w", out.path, err)
	}
	return nil
}

// write runs a compilation with its progress shown, and puts the artifact in place.
func (out *output) write(s cli.Streams, compile func() (*compiler.Result, error)) (*compiler.Result, error) {
	started := time.Now()
	stop := showProgress(out.options, s, out.quiet)
	result, err := compile()
	stop()
	if err != nil {
		return nil, err
	}
	if err := atomicfile.Write(out.path, result.Artifact); err != nil {
		return nil, err
	}
	if !out.quiet {
		s.Notef("wrote %s: %s in %.1f s", out.path, figures.Size(int64(len(result.Artifact))), time.Since(started).Seconds())
	}
	return result, nil
}
