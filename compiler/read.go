package compiler

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/compiler/internal/read/source"
	"github.com/glue-cardest/glue/internal/sql/ddl"
	"github.com/glue-cardest/glue/schema"
)

// read opens the source, checks the options against its schema, and loads the rows.
func (c *compilation) read(ctx context.Context) error {
	if err := c.open(ctx); err != nil {
		return err
	}
	if err := c.resolve(); err != nil {
		return err
	}
	return c.readAll(ctx)
}

// readAll loads every table, finds their joins, and closes the source.
func (c *compilation) readAll(ctx context.Context) (err error) {
	defer c.closeSource()
	for i := 0; c.server != nil && i < len(c.schema.Tables); i++ {
		if _, err := c.server.Versions(ctx, &c.schema.Tables[i], 0); err != nil {
			return err
		}
	}
	if c.db, err = dataset.Load(ctx, watched{c.source, c}, c.schema); err != nil {
		return err
	}
	return c.discover(ctx, c.db, nil)
}

// closeSource ends a server's snapshot.
func (c *compilation) closeSource() {
	if c.source != nil {
		_ = c.source.Close() // nothing was written
		c.source = nil
	}
}

// watched is a source that reports the progress of its scans.
type watched struct {
	source.Source
	c *compilation
}

func (w watched) Scan(ctx context.Context, table *schema.Table, emit func(*source.Batch) error) error {
	w.c.report(func(p *Progress) { p.Total = len(w.c.schema.Tables) + 1 }) // the last table is still to be sorted
	defer w.c.report(func(p *Progress) { p.Done = min(p.Done+1, p.Total-1) })
	return w.Source.Scan(ctx, table, func(b *source.Batch) error {
		w.c.report(func(p *Progress) { p.Rows += int64(b.Rows) })
		return emit(b)
	})
}

// open opens c.source, and sets c.schema.
func (c *compilation) open(ctx context.Context) error {
	if c.isServer() {
		return c.openServer(ctx)
	}
	if c.old == nil && len(c.options.Namespaces)+len(c.options.Tables) > 0 { // an update inherits the choice
		return errors.New("a choice of schemas or tables applies only to a PostgreSQL server, and the source is a folder")
	}
	return c.openFolder(ctx)
}

// readSchema reads the DDL at path into c.schema, and returns its text.
func (c *compilation) readSchema(path string) (string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("cannot read the schema: %w", err)
	}
	var notes []string
	if c.schema, notes, err = ddl.Parse(string(text)); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	for _, note := range notes {
		c.warn(path + ": " + note)
	}
	return string(text), nil
}

// resolve reads the workload, and turns the options into a recipe.
func (c *compilation) resolve() (err error) {
	for _, path := range c.options.Workloads {
		text, err := os.ReadFile(path)
		if err != nil {
			return fmt.Errorf("cannot read the workload: %w", err)
		}
		shapes, warnings := ddl.ParseWorkload(c.schema, string(text))
		for _, warning := range warnings {
			c.warn(path + ": " + warning)
		}
		c.workload = append(c.workload, shapes...)
	}
	if c.recipe, err = newRecipe(&c.options, c.schema, c.workload); err != nil {
		return err
	}
	c.recipe.Partial = c.partial
	c.settings, c.declared = c.recipe.settings(), keys.DeclarePairs(c.schema, c.recipe.Joins, c.warn)
	var names []columnName
	for _, name := range c.options.Exclude {
		found, err := findColumn(c.schema, name)
		if err != nil {
			return err
		}
		names = append(names, found)
	}
	c.exclude(names)
	return nil
}
