package compiler

import (
	"context"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/discover"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/compiler/internal/pass/migrate"
	"github.com/glue-cardest/glue/internal/sql/ddl"
	"github.com/glue-cardest/glue/schema"
)

// discover declares the joins that db's rows and the server show. Fresh is as in [discover.Hints].
func (c *compilation) discover(ctx context.Context, db *dataset.Database, fresh [][]bool) error {
	if c.recipe.NoDiscovery {
		return nil
	}
	hints := c.hints(ctx)
	hints.Fresh, hints.Told = fresh, len(c.recipe.Joins) > 0
	found, err := discover.Find(ctx, db, c.declared, hints)
	c.recipe.Found = append(c.recipe.Found, found...)
	c.declareFound(found)
	c.spreadExclusions()
	return err
}

// hints returns what a server knows of how its tables are joined.
func (c *compilation) hints(ctx context.Context) (h discover.Hints) {
	if c.server == nil {
		return h
	}
	usage := c.server.Usage(ctx)
	h.Indexed = usage.Indexed
	for _, fk := range usage.ForeignKeys {
		h.Seen = append(h.Seen, discover.Join{Keys: [2]schema.Key{fk.To, fk.From}, Why: discover.Partition})
	}
	read := func(statements []string, why discover.Reason) {
		var shapes []schema.Shape
		for _, sql := range statements {
			more, _ := ddl.ParseWorkload(c.schema, sql) // nobody asked for these, so one that is of no use is no news
			shapes = append(shapes, more...)
		}
		for _, pair := range keys.Pairs(c.schema, shapes) {
			h.Seen = append(h.Seen, discover.Join{Keys: pair, Why: why})
		}
	}
	read(usage.Views, discover.View)
	read(usage.Statements, discover.Statement)
	return h
}

func (c *compilation) declareFound(found []discover.Join) {
	var pairs [][2]schema.Key
	for _, j := range found {
		pairs = append(pairs, j.Keys)
	}
	c.declared = keys.Extend(c.schema, c.declared, pairs)
}

// carryFound renumbers the joins that were found. One gives way to a foreign key that its column has been given.
func (c *compilation) carryFound(match *migrate.Match, was []discover.Join) (found []discover.Join) {
	same := schemaHash(c.schema) == c.recipe.Schema
	for _, j := range was {
		to, hasTo := match.Key(j.Keys[0])
		from, hasFrom := match.Key(j.Keys[1])
		if hasTo && hasFrom && keys.SameTypes(c.schema, to, from) && (same ||
			!slices.ContainsFunc(c.schema.ForeignKeys, func(fk schema.ForeignKey) bool { return keys.Order(from, fk.From) != nil })) {
			j.Keys = [2]schema.Key{to, from}
			found = append(found, j)
		}
	}
	return found
}

// discoverNew looks for the joins of the columns that the old model lacks, or had no row of, among the tables that names tie to them.
func (c *compilation) discoverNew(ctx context.Context, match *migrate.Match) error {
	if c.recipe.NoDiscovery {
		return nil
	}
	fresh := make([][]bool, len(c.schema.Tables))
	for table, t := range c.schema.Tables {
		fresh[table] = slices.Repeat([]bool{true}, len(t.Columns))
	}
	for old, table := range match.Tables {
		r := c.old.file.Relations[old]
		for i, column := range match.Columns[old] {
			if column >= 0 && rowsOf(r) > 0 && schema.Type(r.Columns[i].Kind) == c.schema.Tables[table].Columns[column].Type {
				fresh[table][column] = false
			}
		}
	}
	db := dataset.Unread(c.schema)
	defer db.Close() //nolint:errcheck // it only gives memory back
	read := func(isWanted func(table int) bool) error {
		wanted := make([][]bool, len(fresh))
		for table := range wanted {
			if db.Tables[table].Rows == 0 && isWanted(table) {
				wanted[table] = slices.Repeat([]bool{true}, len(fresh[table]))
			}
		}
		return db.Read(ctx, c.source, wanted)
	}
	if err := read(func(table int) bool { return slices.Contains(fresh[table], true) }); err != nil {
		return err
	}
	for table, t := range db.Tables {
		for i, column := range t.Columns {
			fresh[table][i] = fresh[table][i] && column.Len() > 0
		}
	}
	related := discover.Related(c.schema, fresh)
	if !slices.Contains(related, true) {
		return nil
	}
	if err := read(func(table int) bool { return related[table] }); err != nil {
		return err
	}
	return c.discover(ctx, db, fresh)
}
