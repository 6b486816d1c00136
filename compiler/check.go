package compiler

import (
	"context"
	"fmt"
	"math"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/leaf"
)

// comparedRanges is how many ranges of a column, of about equal rows, are compared.
const comparedRanges = 32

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
}

// Check compares an artifact with the database at source, table by table. Of the
// options it uses those that say how to read the source.
func Check(ctx context.Context, artifact []byte, source string, o Options) (drifts []Drift, err error) {
	_, err = resume(ctx, artifact, &compilation{options: o, location: source}, []pass{
		{"reading the tables", (*compilation).read},
		{"numbering the keys", (*compilation).restore},
		{"comparing the tables", func(c *compilation, ctx context.Context) error {
			for table := range c.graph.Tables {
				d, err := c.drift(ctx, table)
				if err != nil {
					return err
				}
				drifts = append(drifts, d)
			}
			return nil
		}},
	})
	return drifts, err
}

func (c *compilation) drift(ctx context.Context, table int) (Drift, error) {
	old, t := c.old.Relations[table], c.graph.Tables[table]
	d := Drift{Table: c.schema.Tables[table].QualifiedName(), RowsBefore: rowsOf(old), Rows: int64(t.Rows), Edited: c.isEdited(table)}
	changes := make([]float64, max(len(old.Sizes), c.old.trees[table].Regions()))
	for r, n := range old.Sizes {
		changes[r] = -float64(n)
	}
	for _, r := range c.old.trees[table].Assign(ctx, c.guide.Store, &feature.Unit{Table: table, Size: t.Rows}) {
		changes[r]++
	}
	most := moved(changes)
	frozen, err := leaf.New(old)
	if err == nil {
		frozen.Decode()
	}
	for i := 0; i < len(old.Columns) && d.Edited && err == nil; i++ {
		if old.Columns[i].Placement != fbs.PlacementLeaf {
			continue
		}
		var column *leaf.Column
		column, err = frozen.DecodeColumn(i, 1)
		if err == nil {
			if rows := moved(rangeChanges(column.Histogram, t.Columns[i])); rows > most {
				most, d.Column = rows, old.Columns[i].Name
			}
		}
	}
	if err != nil {
		return d, fmt.Errorf("%w: table %s: %w", artifact.ErrCorrupt, old.Name, err)
	}
	d.Share = most / float64(max(1, d.RowsBefore))
	return d, ctx.Err()
}

// moved returns the fewest rows that must come, go or move to make some changes in counts.
func moved(changes []float64) float64 {
	gained, lost := 0.0, 0.0
	for _, n := range changes {
		gained, lost = gained+max(n, 0), lost-min(n, 0)
	}
	return math.Max(gained, lost)
}

// rangeChanges returns by how many rows each range of a column, and NULL, differs from a histogram.
func rangeChanges(h *histogram.Histogram, c *dataset.Column) (changes []float64) {
	counts, next, before := c.Counts(), uint32(1), 0.0
	take := func(upTo uint32) (rows float64) {
		for ; next <= upTo; next++ {
			rows += float64(counts[next])
		}
		return rows
	}
	for i := range h.Listed() {
		if upTo := h.Below[h.Bucket(i)+1]; upTo-before >= h.Total()/comparedRanges || i == 0 || i == h.Listed()-1 {
			code, _ := c.Floor(h.Value(i))
			changes, before = append(changes, take(code)-(upTo-before)), upTo
		}
	}
	return append(changes, take(uint32(c.Len())), float64(counts[0])-(h.Total()-before))
}
