package compiler

import (
	"cmp"
	"context"
	"path/filepath"

	"github.com/glue-cardest/glue/compiler/internal/source"
)

// Format settles what the files of a folder leave ambiguous. The zero value detects everything.
type Format struct{}

// openFolder opens a folder of files, and sets c.schema.
func (c *compilation) openFolder(ctx context.Context) (source.Source, error) {
	src, err := source.Open(ctx, c.location, source.Options{})
	if err != nil {
		return nil, err
	}
	if err := c.readSchema(cmp.Or(c.options.Schema, filepath.Join(c.location, "schema.sql"))); err != nil {
		_ = src.Close() // the first error is the one to report
		return nil, err
	}
	return src, nil
}
