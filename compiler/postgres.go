package compiler

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/compiler/internal/read/pgsource"
	"github.com/glue-cardest/glue/fbs"
)

// isServer reports whether the source is a server's address, which no message may quote.
func (c *compilation) isServer() bool { return pgsource.IsAddress(c.location) }

// openServer takes a snapshot of a PostgreSQL database, and sets c.schema.
func (c *compilation) openServer(ctx context.Context) error {
	o := pgsource.Options{Namespaces: c.options.Namespaces, Tables: c.options.Tables, Activity: c.polling}
	if c.old != nil && len(o.Namespaces)+len(o.Tables) == 0 {
		o.Namespaces, o.Tables, o.Lenient = c.recipe.Namespaces, c.recipe.Tables, true
	}
	switch {
	case c.options.Schema != "":
		if c.old == nil && len(o.Tables) > 0 { // an update inherits the choice
			return errors.New("give either a schema file or a choice of tables, since the file says which tables to read")
		}
		if _, err := c.readSchema(c.options.Schema); err != nil {
			return err
		}
		o.Declared = c.schema
	case c.old != nil && c.recipe.Partial:
		o.Declared = c.old.schema
	}
	src, err := pgsource.Open(ctx, c.location, o)
	if err != nil {
		return err
	}
	c.source, c.server, c.schema, c.partial = src, src, src.Schema, src.Partial
	for _, note := range src.Notes {
		c.warn(note)
	}
	return nil
}

// identity returns what a table is on the server, or nil for a folder.
func (c *compilation) identity(table int) *fbs.IdentityT {
	if c.server == nil {
		return nil
	}
	return c.server.Identities[table]
}

// isHome reports whether the source is the database that the old model was read from.
func (c *compilation) isHome() bool {
	was := c.old.file.Origin
	return c.server != nil && was != nil && was.System == c.server.Origin.System && was.Database == c.server.Origin.Database
}

// partitions returns those of a table on the server, unless their bounds may be values of an excluded column.
func (c *compilation) partitions(table int) []*fbs.PartitionT {
	if c.server == nil {
		return nil
	}
	t := &c.schema.Tables[table]
	withheld := slices.Clone(t.Omitted)
	for i, column := range t.Columns {
		if c.excluded[table][i] {
			withheld = append(withheld, column.Name)
		}
	}
	return slices.DeleteFunc(c.server.Partitions(t), func(p *fbs.PartitionT) bool {
		return slices.ContainsFunc(withheld, func(name string) bool {
			return strings.Contains(strings.ToLower(p.Condition), strings.ToLower(strings.ReplaceAll(name, `"`, `""`)))
		})
	})
}
