package main

import (
	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/cli"
)

// sourceFlags declares the flags that say how to read a source. What it returns
// completes the options, once the flags are parsed.
func sourceFlags(flags *pflag.FlagSet, o *compiler.Options) func(cli.Streams) error {
	flags.StringVar(&o.Schema, "schema", "", "read the tables and keys from this DDL `FILE` (default: the folder's schema.sql)")
	flags.StringArrayVar(&o.Namespaces, "pg-schema", nil, "from a server, read only the tables in schema `NAME` (repeatable)")
	flags.StringArrayVar(&o.Tables, "pg-table", nil, "from a server, read only the table `[SCHEMA.]NAME` (repeatable)")
	return func(s cli.Streams) error {
		o.Warn = func(message string) { s.Notef("warning: %s", message) }
		return nil
	}
}
