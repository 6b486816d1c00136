package main

import (
	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/runtime"
)

// modelFlags say how a subcommand opens its model.
type modelFlags struct {
	noExtrapolation bool
	cacheDir        string
}

func (f *modelFlags) declare(flags *pflag.FlagSet) {
	flags.BoolVar(&f.noExtrapolation, "no-extrapolation", false, "take the data to be just as it was compiled, with no newer keys or dates")
	flags.StringVar(&f.cacheDir, "cache-dir", "", "lay the model out in a file in `DIR`, which processes share")
}

func (f *modelFlags) options() []runtime.Option {
	options := []runtime.Option{runtime.CacheDir(f.cacheDir)}
	if f.noExtrapolation {
		options = append(options, runtime.NoExtrapolation())
	}
	return options
}

func (f *modelFlags) open(path string) (*runtime.Model, error) {
	return runtime.Open(path, f.options()...)
}
