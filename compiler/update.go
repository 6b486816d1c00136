package compiler

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/divide"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/fit"
	"github.com/glue-cardest/glue/fbs"
)

// regrowth is how many times a build's regions and cells updates may reach, since they never merge any.
const regrowth = 2

// worse is how many times the least gain of the build's splits a region must offer, to be split by an update.
const worse = 2

// Change is what an update did to a table.
type Change struct {
	Table         string `json:"table"`
	RowsBefore    int64  `json:"rows_before"`
	Rows          int64  `json:"rows"`
	RegionsBefore int    `json:"regions_before"`
	Regions       int    `json:"regions"`
	// Edited means that its rows are not the same, and Refitted that its leaf was
	// made anew: for that reason, or because rows moved between regions.
	Edited   bool `json:"edited"`
	Refitted bool `json:"refitted"`
}

// Update brings an artifact up to date with the database at source. It keeps the
// decomposition tree and the divisions, splits the regions in which independence
// no longer holds, recounts, and refits the leaves that this changes.
//
// The model's choices are those of its build, so of them o may set only Budget.
func Update(ctx context.Context, artifact []byte, source string, o Options) (*Result, error) {
	chosen := Options{
		Workloads: o.Workloads, Preset: o.Preset, Regions: o.Regions, Leaf: o.Leaf, Leaves: o.Leaves,
		Exclude: o.Exclude, Alpha: o.Alpha, Beta: o.Beta, Gamma: o.Gamma, Seed: o.Seed,
	}
	if !reflect.ValueOf(chosen).IsZero() {
		return nil, errors.New("an update keeps the workload, preset, leaves, exclusions and seed of the build")
	}
	return resume(ctx, artifact, &compilation{options: o, location: source}, []pass{
		{"reading the tables", (*compilation).read},
		{"numbering the keys", (*compilation).restore},
		{"retesting the regions", (*compilation).redivide},
		{"refitting the leaves", (*compilation).freeze},
	})
}

func (c *compilation) isEdited(table int) bool {
	return c.graph.Tables[table].Fingerprint != c.old.Relations[table].Fingerprint
}

func (c *compilation) redivide(ctx context.Context) error {
	edited, named := false, make([]bool, len(c.graph.Tables))
	for table := range c.graph.Tables {
		edited = edited || c.isEdited(table)
	}
	for _, name := range c.options.Retest {
		table, err := findTable(c.schema, name)
		if err != nil {
			return fmt.Errorf("cannot retest: %w", err)
		}
		named[table] = true
	}
	return c.lay(ctx, func(i int, u *feature.Unit, weights []float32) *divide.Tree {
		tree, limits := c.old.trees[i], c.limits(u)
		switch {
		case !edited || len(c.options.Retest) > 0 && (u.Table < 0 || !named[u.Table]):
		case tree.Regions() == 1: // there is nothing to keep, and it may have had no rows to choose features by
			return c.learn(u, weights)
		default:
			if !limits.Exhaustive {
				limits.Gain = worse * max(limits.Gain, tree.Threshold)
			}
			if c.recipe.Regions == 0 {
				limits.Regions = min(regrowth*limits.Regions, maxRegions)
			}
			threshold := tree.Threshold
			tree.Refine(c.guide.Sample(u, tree.Features, weights, c.settings.learnedRows), limits)
			tree.Threshold = threshold
		}
		return tree
	})
}

// carryOver gives each table its kind of leaf, and the leaf itself if no row has changed or moved.
func (c *compilation) carryOver(m *fbs.ModelT, o *fit.Options) {
	for i, r := range m.Relations {
		old := c.old.Relations[i]
		if slices.Max(old.Sizes) > 0 {
			o.Leaves[i] = []fbs.LeafKind{old.Leaf}
		}
		// A column that is priced in a hub changes with the hub's regions.
		inHub := slices.ContainsFunc(old.Columns, func(c *fbs.ColumnT) bool { return c.Placement == fbs.PlacementHub })
		if c.isEdited(i) || r.Assignment != old.Assignment || c.options.Budget > 0 || inHub && !c.isSettled(m) {
			continue
		}
		o.Leaves[i], r.Leaf, r.Sums, r.Sampled = nil, old.Leaf, old.Sums, old.Sampled
		for j, column := range r.Columns {
			was := old.Columns[j]
			column.Placement, column.Link, column.Sum, column.Histogram, column.Sample = was.Placement, was.Link, was.Sum, was.Histogram, was.Sample
		}
	}
}

// isSettled reports whether no row or key at all has changed or moved.
func (c *compilation) isSettled(m *fbs.ModelT) bool {
	for i, r := range m.Relations {
		if c.isEdited(i) || r.Assignment != c.old.Relations[i].Assignment {
			return false
		}
	}
	return slices.EqualFunc(m.Domains, c.old.Domains, func(a, b *fbs.DomainT) bool { return slices.Equal(a.Sizes, b.Sizes) })
}

func (c *compilation) listChanges(f *fitting) {
	c.result.Changes = nil
	for i := 0; c.old != nil && i < len(f.Tables); i++ {
		old := c.old.Relations[i]
		c.result.Changes = append(c.result.Changes, Change{
			Table: c.schema.Tables[i].QualifiedName(), RowsBefore: rowsOf(old), Rows: int64(f.Tables[i].Rows),
			RegionsBefore: len(old.Sizes), Regions: len(f.Rows[i].Sizes), Edited: c.isEdited(i), Refitted: f.Leaves[i] != nil,
		})
	}
}

func rowsOf(r *fbs.RelationT) (rows int64) {
	for _, n := range r.Sizes {
		rows += int64(n)
	}
	return rows
}
