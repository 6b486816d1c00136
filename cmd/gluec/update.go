package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/cli"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/report/figures"
)

var updateCommand = cli.Command{
	Name:    "update",
	Usage:   "MODEL SOURCE -o NEW [flags]",
	Summary: "Bring an artifact up to date, faster than a build",
	Details: "It takes new, dropped and altered tables, columns and keys. It reads the tables that changed and\n" +
		"what their joins need, keeps the regions that still hold, and refits the leaves that change.\nNEW may be MODEL.",
	Examples: []string{
		"gluec update shop.glue shop/ -o shop.glue",
		"gluec update shop.glue postgres:///shop -o new.glue --table orders",
	},
	MinArgs: 2, MaxArgs: 2,
	Setup: setUpUpdate,
}

func setUpUpdate(flags *pflag.FlagSet) cli.Action {
	var o compiler.Options
	out, finishSource := outputFlags(flags, &o), sourceFlags(flags, &o)
	flags.StringArrayVar(&o.Retest, "table", nil, "split regions of table `NAME` only; every changed table is still recounted (repeatable)")
	asJSON := flags.Bool("json", false, "print JSON")
	return func(ctx context.Context, args []string, s cli.Streams) error {
		if err := cmp.Or(out.check(), finishSource(s)); err != nil {
			return err
		}
		old, _, err := readArtifact(args[0])
		if err != nil {
			return err
		}
		result, err := out.write(s, func() (*compiler.Result, error) { return compiler.Update(ctx, old, args[1], o) })
		if err != nil {
			return err
		}
		if *asJSON {
			return figures.WriteJSON(s.Out, struct {
				Tables []compiler.Change `json:"tables"`
			}{result.Changes})
		}
		return writeChanges(s.Out, result.Changes)
	}
}

// readArtifact returns a file's bytes, once it is known to be an artifact of a sane size.
func readArtifact(path string) (data []byte, compressed bool, err error) {
	file, err := artifact.Open(path, artifact.Options{})
	if err != nil {
		return nil, false, err
	}
	if err := file.Close(); err != nil {
		return nil, false, err
	}
	data, err = os.ReadFile(path)
	return data, file.Compressed, err
}

func writeChanges(w io.Writer, changes []compiler.Change) error {
	rows := [][]string{{"table", "rows", "regions", "leaf", "schema"}}
	for _, c := range changes {
		leaf := "kept"
		switch {
		case c.Schema == "dropped":
			leaf = "-"
		case c.Schema != "" && c.Refitted:
			leaf = "refitted"
		case c.Edited:
			leaf = "refitted: its rows changed"
		case c.Refitted:
			leaf = "refitted: its regions changed"
		}
		rows = append(rows, []string{c.Table, transition(c.RowsBefore, c.Rows), transition(int64(c.RegionsBefore), int64(c.Regions)), leaf, schemaWords(c.Schema, c.Detail)})
	}
	return figures.WriteTable(w, rows)
}

func transition(before, now int64) string {
	if before == now {
		return fmt.Sprint(now)
	}
	return fmt.Sprintf("%d -> %d", before, now)
}
