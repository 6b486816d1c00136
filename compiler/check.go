package compiler

import (
	"context"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/migrate"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/schema"
)

// DefaultThreshold is the greatest [Drift.Changed] that is let pass where no threshold is given.
const DefaultThreshold = 0.03

// defaultShare is the greatest Drift.Share that is let pass then. Hidden columns are ranks and
// counts, so a few new rows move many that lie near a bound: up to a fifth for 4% in one data set.
const defaultShare = 0.25

// Drift is how far a table has moved from an artifact.
type Drift struct {
	Table      string `json:"table"`
	RowsBefore int64  `json:"rows_before"`
	Rows       int64  `json:"rows"`
	// Edited means that its rows are not the same.
	Edited bool `json:"edited"`
	// Share is the rows that were added, removed or moved, over those it had. Rows
	// move between regions, also when their joins change, or between a column's ranges.
	Share float64 `json:"share"`
	// Column is the column in which most rows moved, or "" if as many moved between regions.
	Column string `json:"column,omitempty"`
	// Changed is Share without the moves between regions, so only of the table's own values.
	Changed float64 `json:"changed"`
	// Schema is "new", "dropped", "altered", "remade" for another table of the server under the
	// same name, or "" for none of these. Detail says how its columns or keys differ.
	Schema string `json:"schema,omitempty"`
	Detail string `json:"detail,omitempty"`
	// Foreign means that the source is a server, and the model was read from another database.
	Foreign bool `json:"foreign,omitempty"`
}

// IsPast reports whether a table calls for an update: its schema has changed, or its Share is past a
// threshold. With nil for that, Changed is held to [DefaultThreshold], and Share to a quarter.
func (d Drift) IsPast(threshold *float64) bool {
	if threshold == nil {
		return d.Schema != "" || d.Changed > DefaultThreshold || d.Share > defaultShare
	}
	return d.Schema != "" || d.Share > *threshold
}

// Check compares an artifact with the database at source, table by table, the dropped
// ones last. Of the options it uses those that say how to read the source.
func Check(ctx context.Context, artifact []byte, source string, o Options) (drifts []Drift, err error) {
	o.Exclude = nil
	_, err = resume(ctx, artifact, &compilation{options: o, location: source}, []pass{
		{"reading the tables", func(c *compilation, ctx context.Context) error {
			defer c.closeSource()
			if err := c.reopen(ctx); err != nil {
				return err
			}
			return c.readCompared(ctx)
		}},
		{"numbering the keys", (*compilation).restore},
		{"comparing the tables", func(c *compilation, ctx context.Context) (err error) {
			drifts, err = c.drifts(ctx)
			return err
		}},
	})
	return drifts, err
}

// mayHaveMoved reports whether sending a table's rows down its division again can show a change.
func (c *compilation) mayHaveMoved(table int) bool {
	return c.old.division(table) != nil && c.old.Relations[table].Assignment != 0 && c.readsEdited(table)
}

// readCompared loads the edited tables, and those whose rows that may move.
func (c *compilation) readCompared(ctx context.Context) error {
	if err := c.findEdited(ctx); err != nil {
		return err
	}
	for table := range c.schema.Tables {
		if c.mayHaveMoved(table) {
			c.wantWhole(table)
			c.reads(migrate.Used(c.old.division(table)), c.want)
		}
	}
	return c.load(ctx)
}

func (c *compilation) drifts(ctx context.Context) (drifts []Drift, err error) {
	for table := range c.schema.Tables {
		d, err := c.drift(ctx, table)
		if err != nil {
			return nil, err
		}
		drifts = append(drifts, d)
	}
	for _, old := range c.old.dropped {
		drifts = append(drifts, Drift{Table: nameOf(old), RowsBefore: rowsOf(old), Edited: true, Share: 1, Changed: 1, Schema: "dropped"})
	}
	for i := range drifts {
		drifts[i].Foreign = c.server != nil && c.old.file.Origin != nil && !c.isHome()
	}
	return drifts, ctx.Err()
}

func nameOf(r *fbs.RelationT) string {
	return (&schema.Table{Namespace: r.Space, Name: r.Name}).QualifiedName()
}

// schemaChange returns Drift.Schema and Drift.Detail for a table of the source.
func (c *compilation) schemaChange(table int) (kind, detail string) {
	switch detail = c.old.Altered[table]; {
	case c.old.Relations[table] == nil:
		kind = "new"
	case c.isHome() && !c.isOwn(table):
		kind = "remade"
	case detail != "":
		kind = "altered"
	case c.isHome() && !slices.Equal(c.old.Relations[table].Identity.Numbers, c.identity(table).Numbers):
		kind, detail = "altered", "a column is another of the same name"
	}
	return kind, detail
}

func (c *compilation) drift(ctx context.Context, table int) (d Drift, err error) {
	old, t := c.old.Relations[table], c.db.Tables[table]
	d = Drift{Table: c.schema.Tables[table].QualifiedName(), RowsBefore: rowsOf(old), Rows: int64(t.Rows), Edited: c.old.edited[table]}
	d.Schema, d.Detail = c.schemaChange(table)
	if old == nil {
		d.Share, d.Changed = 1, 1
		return d, nil
	}
	if d.Edited {
		if d.Changed, d.Column, err = c.changedRows(table); err != nil {
			return d, err
		}
	}
	d.Share = d.Changed
	if c.mayHaveMoved(table) {
		u := &feature.Unit{Table: table, Size: t.Rows}
		tree, err := c.thaw(table, u)
		if err != nil {
			return d, err
		}
		changes := make([]float64, len(old.Sizes))
		for r, n := range old.Sizes {
			changes[r] = -float64(n)
		}
		for _, r := range tree.Assign(ctx, c.guide.Store, u) {
			changes[r]++
		}
		if moved(changes) >= d.Changed {
			d.Share, d.Column = moved(changes), ""
		}
	}
	d.Share, d.Changed = d.Share/float64(max(1, d.RowsBefore)), d.Changed/float64(max(1, d.RowsBefore))
	return d, nil
}
