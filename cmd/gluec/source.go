package main

import (
	"io"

	"github.com/spf13/pflag"

	"github.com/glue-cardest/glue/compiler"
	"github.com/glue-cardest/glue/internal/cli"
)

// sourceFlags declares the flags that say how to read a source. What it returns
// completes the options, once the flags are parsed.
func sourceFlags(flags *pflag.FlagSet, o *compiler.Options) func(cli.Streams) error {
	flags.StringVar(&o.Schema, "schema", "", "read the tables and keys from this DDL `FILE` (default: the folder's schema.sql, or else infer and print it)")
	flags.StringArrayVar(&o.Namespaces, "pg-schema", nil, "from a server, read only the tables in schema `NAME` (repeatable)")
	flags.StringArrayVar(&o.Tables, "pg-table", nil, "from a server, read only the table `[SCHEMA.]NAME` (repeatable)")
	finishFormat := formatFlags(flags, &o.Format)
	return func(s cli.Streams) error {
		o.Warn = func(message string) { s.Notef("warning: %s", message) }
		o.Inferred = func(ddl string) {
			if _, err := io.WriteString(s.Out, ddl); err != nil {
				o.Warn("cannot print the inferred schema: " + err.Error())
			}
		}
		return finishFormat()
	}
}

// formatFlags declares the flags that settle what text files leave ambiguous.
func formatFlags(flags *pflag.FlagSet, f *compiler.Format) func() error {
	flags.StringVar(&f.Delimiter, "delimiter", "", "the `CHARACTER` between fields, or tab (default: detected)")
	flags.StringVar(&f.Quoting, "quoting", "", "`KIND` of quoting: csv, copy (PostgreSQL's backslashes) or none (default: detected)")
	flags.StringVar(&f.Encoding, "encoding", "", "`NAME` of the files' encoding, such as windows-1251 (default: detected)")
	header := flags.Bool("header", false, "files start with a row of names; with =false they do not (default: detected)")
	flags.StringVar(&f.DateOrder, "date-order", "", "`ORDER` in dates such as 03/04/2020: dmy, mdy or ymd (default: detected)")
	flags.StringVar(&f.DecimalMark, "decimal-mark", "", "the `MARK` before a fraction: . or , (default: detected)")
	flags.StringArrayVar(&f.Nulls, "null", nil, "read `WORD` as NULL, in place of \\N, NULL and the like (repeatable)")
	flags.BoolVar(&f.SkipEmptyRows, "skip-empty-rows", false, "drop rows that have nothing but delimiters")
	return func() error {
		if flags.Changed("header") {
			f.Header = header
		}
		if f.Delimiter == "tab" || f.Delimiter == `\t` {
			f.Delimiter = "\t"
		}
		if err := f.Validate(); err != nil {
			return cli.Usagef("%w", err)
		}
		return nil
	}
}
