package compiler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/glue-cardest/glue/compiler/internal/read/delimited"
	"github.com/glue-cardest/glue/compiler/internal/read/infer"
	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/compiler/internal/read/spelling"
	"github.com/glue-cardest/glue/internal/sql/ddl"
)

// Format settles what the text files of a folder leave ambiguous. The zero value
// detects everything. Errors call the fields by the names of gluec's flags.
type Format struct {
	// Delimiter is the ASCII character between fields.
	Delimiter string
	// Quoting is "csv", "copy" for the backslashes of PostgreSQL's COPY, or "none".
	Quoting string
	// Encoding, such as "windows-1251", is that of files without a byte-order mark.
	Encoding string
	// Header says whether a row of names comes first.
	Header *bool
	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 03/04/2020.
	DateOrder string
	// DecimalMark is "." or ",", for numbers such as 1,234.
	DecimalMark string
	// Nulls, unless nil, replaces the usual spellings of NULL but the empty field.
	Nulls []string
	// SkipEmptyRows drops the rows that have nothing but delimiters.
	SkipEmptyRows bool
}

// Validate reports a field whose value has no meaning.
func (f Format) Validate() error {
	o := f.sourceOptions()
	return o.Check()
}

func (f Format) sourceOptions() source.Options {
	return source.Options{
		Options:       delimited.Options{Delimiter: f.Delimiter, Quoting: delimited.Quoting(f.Quoting), Encoding: f.Encoding, Header: f.Header},
		DateOrder:     spelling.Order(f.DateOrder),
		DecimalMark:   spelling.Mark(f.DecimalMark),
		Nulls:         f.Nulls,
		SkipEmptyRows: f.SkipEmptyRows,
	}
}

// openFolder opens a folder of files, and sets c.schema: from DDL if there is any,
// else from the artifact being updated if that has the same columns, else by inference.
func (c *compilation) openFolder(ctx context.Context) error {
	o := c.options.Format.sourceOptions()
	o.Warn = c.warn
	folder, err := source.Open(ctx, c.location, o)
	if err != nil {
		return err
	}
	c.source = folder
	if c.old != nil && c.recipe.Partial && c.options.Schema == "" {
		c.schema, c.partial = c.old.schema, true
		return folder.Check(c.schema)
	}
	text, err := c.readSchema(cmp.Or(c.options.Schema, filepath.Join(c.location, "schema.sql")))
	switch {
	case err == nil:
		err = declare(folder, text)
		c.partial = c.options.Schema != "" && !folder.Matches(ctx, c.schema)
	case c.options.Schema != "" || !errors.Is(err, fs.ErrNotExist):
	case c.old != nil && folder.Matches(ctx, c.old.schema):
		c.schema, err = c.old.schema, nil
	case c.old != nil && c.old.file.Version == 1: // it does not say whether it left the rest out on purpose
		c.warn("the folder's tables or columns are not the model's; to take them, declare them with --schema")
		c.schema, c.partial, err = c.old.schema, true, nil
	default:
		err = c.inferSchema(ctx, folder)
	}
	if err != nil {
		return err
	}
	return folder.Check(c.schema)
}

// declare tells a folder how DDL lays its tables out.
func declare(folder *source.Folder, text string) error {
	layouts, err := ddl.Layouts(text)
	for table, layout := range layouts {
		folder.Declare(table, source.Declaration(layout))
	}
	return err
}

// inferSchema reads back the DDL that it hands out, so that a build from that
// DDL is the same build.
func (c *compilation) inferSchema(ctx context.Context, folder *source.Folder) error {
	s, err := folder.Describe(ctx)
	if err != nil {
		return err
	}
	if err := infer.Keys(ctx, folder, s); err != nil {
		return err
	}
	text := "-- Inferred from the files. Correct it, and save it beside them as schema.sql.\n\n" + s.SQL()
	if c.options.Inferred != nil && c.old == nil {
		c.options.Inferred(text)
	}
	if c.schema, _, err = ddl.Parse(text); err != nil {
		return fmt.Errorf("the inferred schema: %w", err)
	}
	return nil
}
