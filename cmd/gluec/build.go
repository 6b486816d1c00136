package main

import (
	"context"
	"strings"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/atomicfile"
	"github.com/glue-cardest/glue/internal/cli"
)

var buildCommand = cli.Command{
	Name:    "build",
	Usage:   "SOURCE -o MODEL [flags]",
	Summary: "Compile a database into an artifact",
	Examples: []string{
		"gluec build shop/ -o shop.glue",
		"gluec build shop/ -o shop.glue --workload queries.sql --preset oltp --exclude customers.email",
	},
	MinArgs: 1, MaxArgs: 1,
	Setup: setUpBuild,
}

func setUpBuild(flags *pflag.FlagSet) cli.Action {
	var o compiler.Options
	output := flags.StringP("output", "o", "", "write the artifact to `MODEL`")
	finishSource := sourceFlags(flags, &o)
	flags.StringArrayVar(&o.Workloads, "workload", nil, "learn joins and filtered columns from the SQL in `FILE` (repeatable)")
	preset := flags.String("preset", string(compiler.Balanced), "`NAME` of the trade of accuracy against size and time: oltp, balanced or olap")
	budget := flags.String("budget", "", "hard cap on the file's `SIZE`, such as 500KiB (default: the preset's)")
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
	compress := flags.Bool("compress", true, "compress the artifact; with =false it is mapped in place")
	return func(ctx context.Context, args []string, s cli.Streams) (err error) {
		if *output == "" {
			return cli.Usagef("give the artifact's path with -o")
		}
		for name, weight := range weights {
			if flags.Changed(name) {
				*weight = values[name]
			}
		}
		if flags.Changed("budget") {
			if o.Budget, err = cli.ParseSize(*budget); err != nil || o.Budget == 0 {
				return cli.Usagef("--budget needs a size above 0, such as 500KiB, not %q", *budget)
			}
		}
		o.Preset, o.Plain = compiler.Preset(*preset), !*compress
		o.Leaf, o.Leaves = parseLeaves(*leaves)
		if err := finishSource(s); err != nil {
			return err
		}
		if err := o.Check(); err != nil {
			return cli.Usagef("%w", err)
		}
		result, err := compiler.Build(ctx, args[0], o)
		if err != nil {
			return err
		}
		return atomicfile.Write(*output, result.Artifact)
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
