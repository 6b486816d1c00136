package compiler

import (
	"context"
	"errors"

	"github.com/glue-cardest/glue/compiler/internal/read/pgsource"
	"github.com/glue-cardest/glue/compiler/internal/read/source"
)

// isServer reports whether the source is a server's address, which no message may quote.
func (c *compilation) isServer() bool { return pgsource.IsAddress(c.location) }

// openServer takes a snapshot of a PostgreSQL database, and sets c.schema.
func (c *compilation) openServer(ctx context.Context) (source.Source, error) {
	o := pgsource.Options{Namespaces: c.options.Namespaces, Tables: c.options.Tables}
	if c.options.Schema != "" {
		if c.known == nil && len(o.Tables) > 0 { // an update inherits the choice
			return nil, errors.New("give either a schema file or a choice of tables, since the file says which tables to read")
		}
		if _, err := c.readSchema(c.options.Schema); err != nil {
			return nil, err
		}
		o.Declared = c.schema
	}
	src, err := pgsource.Open(ctx, c.location, o)
	if err != nil {
		return nil, err
	}
	c.schema, c.origin, c.identities = src.Schema, src.Origin, src.Identities
	for _, note := range src.Notes {
		c.warn(note)
	}
	for i := range c.schema.Tables {
		if _, err := src.Versions(ctx, &c.schema.Tables[i], 0); err != nil {
			return nil, errors.Join(err, src.Close())
		}
	}
	return src, nil
}
