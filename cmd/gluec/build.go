package main

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/cli"
)

var buildCommand = cli.Command{
	Name:    "build",
	Usage:   "SOURCE -o MODEL [flags]",
	Summary: "Compile a database into an artifact",
	Details: "SOURCE is a folder with one CSV, TSV or Parquet file a table, or a postgres:// URL.",
	Examples: []string{
		"gluec build postgres:///shop -o shop.glue",
		"gluec build shop/ -o shop.glue",
		"gluec build shop/ -o shop.glue --workload queries.sql --preset oltp --exclude customers.email",
	},
	MinArgs: 1, MaxArgs: 1,
	Setup: setUpBuild,
}

func setUpBuild(flags *pflag.FlagSet) cli.Action {
	var o compiler.Options
	out := outputFlags(flags, &o)
	finishSource, finishChoices := sourceFlags(flags, &o), choiceFlags(flags, &o)
	return func(ctx context.Context, args []string, s cli.Streams) error {
		if err := cmp.Or(out.check(), finishSource(s), finishChoices()); err != nil {
			return err
		}
		_, err := out.write(s, func() (*compiler.Result, error) { return compiler.Build(ctx, args[0], o) })
		return err
	}
}

// choiceFlags declares the choices of a build. What it returns completes the options, once the flags are parsed.
func choiceFlags(flags *pflag.FlagSet, o *compiler.Options) func() error {
	flags.StringArrayVar(&o.Workloads, "workload", nil, "learn joins and filtered columns from the SQL in `FILE` (repeatable)")
	flags.BoolVar(&o.NoDiscovery, "no-discovery", false, "find no joins but those of the foreign keys and the workload")
	preset := flags.String("preset", string(compiler.Balanced), "`NAME` of the trade of accuracy against size and time: oltp, balanced or olap")
	leaves := flags.StringArray("leaf", nil, "`[TABLE=]KIND` of leaf: histogram, spn or sample (repeatable; default: the best for each table)")
	flags.StringArrayVar(&o.Exclude, "exclude", nil, "keep the values of `TABLE.COLUMN` out of the artifact (repeatable)")
	flags.IntVar(&o.Regions, "regions", 0, "at most `N` regions a table (default: the preset's)")
	weights := map[string]**float64{"alpha": &o.Alpha, "beta": &o.Beta, "gamma": &o.Gamma}
	values := map[string]*float64{
		"alpha": flags.Float64("alpha", 0, "`WEIGHT` of sampling in a tree's cost (default: the preset's)"),
		"beta":  flags.Float64("beta", 0, "`WEIGHT` of error in a tree's cost (default: the preset's)"),
		"gamma": flags.Float64("gamma", 0, "`WEIGHT` of inference in a tree's cost (default: the preset's)"),
	}
	flags.Uint64Var(&o.Seed, "seed", 0, "seed `N` of the random choices")
	return func() error {
		for name, weight := range weights {
			if flags.Changed(name) {
				*weight = values[name]
			}
		}
		o.Preset = compiler.Preset(*preset)
		o.Leaf, o.Leaves = parseLeaves(*leaves)
		if err := o.Validate(); err != nil {
			return cli.Usagef("%w", err)
		}
		return nil
	}
}

func parseLeaves(specs []string) (all compiler.Leaf, byTable map[string]compiler.Leaf) {
	byTable = map[string]compiler.Leaf{}
	for _, spec := range specs {
		at := strings.LastIndex(spec, "=")
		leaf := compiler.Leaf(strings.ToLower(spec[at+1:]))
		if leaf == "auto" {
			leaf = compiler.AutoLeaf
		}
		if at < 0 {
			all = leaf
		} else {
			byTable[spec[:at]] = leaf
		}
	}
	return all, byTable
}
