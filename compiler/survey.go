package compiler

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/migrate"
	"github.com/glue-cardest/glue/compiler/internal/read/pgsource"
	"github.com/glue-cardest/glue/fbs"
)

// survey is what is known of the source's tables, each by its index.
type survey struct {
	// same says that its rows are known to be the model's, and edited that they are not.
	same, edited []bool
	versions     map[int]*pgsource.Versions // of those that the server has scanned
	// wanted marks the columns that are needed, and loaded those that have been read; nil for none.
	wanted, loaded [][]bool
}

func newSurvey(tables int) survey {
	return survey{make([]bool, tables), make([]bool, tables), map[int]*pgsource.Versions{}, make([][]bool, tables), make([][]bool, tables)}
}

// isOwn reports whether a table of the server is the very one that the old model read.
func (c *compilation) isOwn(table int) bool {
	was := c.old.Relations[table]
	return c.isHome() && was != nil && was.Identity != nil && was.Identity.Oid == c.identity(table).Oid
}

// stamp has the server scan a table, once, and notes if that shows it to be unchanged.
func (c *compilation) stamp(ctx context.Context, table int) (err error) {
	if _, done := c.old.versions[table]; done {
		return nil
	}
	was := &fbs.IdentityT{}
	if c.isOwn(table) {
		was = c.old.Relations[table].Identity
	}
	c.old.versions[table], err = c.server.Versions(ctx, &c.schema.Tables[table], was.NextXid)
	c.old.same[table] = was.Stamp != 0 && was.Stamp == c.identity(table).Stamp && c.old.Altered[table] == ""
	return err
}

// findEdited loads the tables that are not known to be the same, and notes whose rows differ.
func (c *compilation) findEdited(ctx context.Context) error {
	failures := make([]error, len(c.schema.Tables))
	if c.server == nil {
		_ = parallel.Each(ctx, len(failures), func(table int) { // load reports a cancellation
			if was := c.old.Relations[table]; was != nil && !c.old.same[table] && c.old.Altered[table] == "" {
				var fingerprint uint64
				fingerprint, failures[table] = dataset.Fingerprint(ctx, c.source, &c.schema.Tables[table])
				c.old.same[table] = fingerprint == was.Fingerprint
			}
		})
	}
	if err := cmp.Or(failures...); err != nil {
		return err
	}
	for table := range c.schema.Tables {
		if c.server != nil {
			if err := c.stamp(ctx, table); err != nil {
				return err
			}
		}
		if !c.old.same[table] {
			c.wantWhole(table)
		}
	}
	return c.load(ctx)
}

// want marks a table's key columns as needed, and one more unless that is feature.Keys.
func (c *compilation) want(table, column int) {
	if c.old.wanted[table] == nil {
		c.old.wanted[table] = make([]bool, len(c.schema.Tables[table].Columns))
		for _, l := range c.graph.LinksOf[table] {
			for _, key := range l.Columns {
				c.old.wanted[table][key] = true
			}
		}
	}
	if column != feature.Keys {
		c.old.wanted[table][column] = true
	}
}

func (c *compilation) wantWhole(table int) {
	c.old.wanted[table] = slices.Repeat([]bool{true}, len(c.schema.Tables[table].Columns))
}

// reads visits the columns, beside its unit's own, that some features are computed from.
func (c *compilation) reads(features []*feature.Feature, visit func(table, column int)) {
	for _, f := range features {
		c.guide.Reads(f, visit)
		if f.Kind != fbs.FeatureKindClosure {
			continue
		}
		s := c.shapes[f.Subject]
		for _, table := range s.Tables {
			visit(table, feature.Keys)
		}
		visit(s.Tables[0], s.Left)
		visit(s.Tables[len(s.Steps)], s.Right)
	}
}

// readsEdited reports whether the old division of a table splits on anything that has changed.
func (c *compilation) readsEdited(table int) bool {
	edited := c.old.edited[table]
	c.reads(migrate.Used(c.old.division(table)), func(other, _ int) { edited = edited || c.old.edited[other] })
	return edited
}

// load reads the tables of which more is wanted than has been read.
func (c *compilation) load(ctx context.Context) error {
	missing := make([][]bool, len(c.schema.Tables))
	for table, wanted := range c.old.wanted {
		if wanted == nil || c.old.loaded[table] != nil && slices.Equal(wanted, c.old.loaded[table]) {
			continue
		}
		missing[table], c.old.loaded[table] = wanted, slices.Clone(wanted)
		if c.server != nil {
			c.server.Narrow(&c.schema.Tables[table], wanted)
		}
	}
	if err := c.db.Read(ctx, watched{c.source, c}, missing); err != nil {
		return err
	}
	for table, read := range missing {
		if read == nil || slices.Contains(read, false) {
			continue
		}
		was := c.old.Relations[table]
		c.old.edited[table] = was == nil || c.db.Tables[table].Fingerprint != was.Fingerprint
		if c.old.edited[table] && c.old.same[table] {
			return fmt.Errorf("table %s changed while it was being read; try again", c.schema.Tables[table].QualifiedName())
		}
		c.old.same[table] = !c.old.edited[table]
	}
	return nil
}
