package compiler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/closure"
	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/decompose"
	"github.com/glue-cardest/glue/compiler/internal/pass/divide"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/guide"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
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
	// Schema and Detail are as in [Drift].
	Schema string `json:"schema,omitempty"`
	Detail string `json:"detail,omitempty"`
}

// Update brings an artifact up to date with the database at source, whose tables, columns and
// keys may have changed too. It loads the tables that changed and what their joins need. It
// keeps the decomposition tree and the divisions that still hold, splits the regions in which
// independence no longer does, recounts, and refits the leaves that this changes.
//
// The model's choices are those of its build, so of them o may set only Budget.
func Update(ctx context.Context, artifact []byte, source string, o Options) (*Result, error) {
	chosen := Options{
		Workloads: o.Workloads, Preset: o.Preset, Regions: o.Regions, Leaf: o.Leaf, Leaves: o.Leaves,
		Exclude: o.Exclude, Alpha: o.Alpha, Beta: o.Beta, Gamma: o.Gamma, Seed: o.Seed, NoDiscovery: o.NoDiscovery,
	}
	if !reflect.ValueOf(chosen).IsZero() {
		return nil, errors.New("an update keeps the workload, preset, leaves, exclusions, discovery and seed of the build")
	}
	return update(ctx, artifact, source, o, o.Budget > 0)
}

// update is Update. With everything, it keeps no leaf.
func update(ctx context.Context, artifact []byte, source string, o Options, everything bool) (*Result, error) {
	result, err := resume(ctx, artifact, &compilation{options: o, location: source}, updating(func(c *compilation, ctx context.Context) error {
		if err := c.reopen(ctx); err != nil {
			return err
		}
		if err := c.findEdited(ctx); err != nil {
			return err
		}
		return c.settleScope(ctx, everything)
	}))
	if errors.Is(err, errNoRoom) && !everything {
		return update(ctx, artifact, source, o, true)
	}
	return result, err
}

// updating returns the passes of an update, given how it settles its scope.
func updating(read func(*compilation, context.Context) error) []pass {
	return []pass{
		{"reading the tables", func(c *compilation, ctx context.Context) error {
			c.extending = true
			return read(c, ctx)
		}},
		{"numbering the keys", (*compilation).extend},
		{"retesting the regions", (*compilation).redivide},
		{"refitting the leaves", (*compilation).freeze},
	}
}

// rebuild builds a model anew, with the choices of an artifact's build.
func rebuild(ctx context.Context, artifact []byte, source string, o Options) (*Result, error) {
	return resume(ctx, artifact, &compilation{options: o, location: source}, building(func(c *compilation, ctx context.Context) error {
		if err := c.reopen(ctx); err != nil {
			return err
		}
		c.asked, c.old, c.recipe.Unsettled = c.old.Shapes[:c.old.Asked], nil, nil
		return c.readAll(ctx)
	}))
}

// extend restores the model's structure, and adds to it what new joins call for.
func (c *compilation) extend(ctx context.Context) error {
	if err := c.restore(ctx); err != nil {
		return err
	}
	for i, h := range c.scope.held {
		if h != nil && c.graph.Domains[i].Keys != h.Keys.Len() {
			return errors.New("a table changed while it was being read; try again")
		}
	}
	if !slices.Contains(c.old.Links, nil) && !slices.Contains(c.old.Domains, nil) {
		return nil
	}
	kept := c.shapes
	c.findShapes(kept)
	c.shapes = slices.Concat(kept, slices.DeleteFunc(c.shapes, func(s *closure.Shape) bool { return slices.Contains(kept, s) || !c.areOpen(s.Tables) }))
	forest, roots := c.old.Forest, decompose.Roots(c.old.Forest)
	if slices.ContainsFunc(c.graph.Edges, func(e keys.Edge) bool { return roots[e.A.Table] != roots[e.B.Table] }) {
		scored, err := guide.Score(ctx, c.graph, c.recipe.Seed)
		if err != nil {
			return err
		}
		forest = decompose.Extend(forest, scored, c.settings.weights)
	}
	c.follow(forest)
	return nil
}

// thaw returns a unit's old division, in the codes of its present rows.
func (c *compilation) thaw(index int, u *feature.Unit) (*divide.Tree, error) {
	tree, err := divide.Thaw(cmp.Or(c.old.division(index), &fbs.DivisionT{Nodes: []byte{0}}), u.Columns(c.graph), maxRegions)
	if err == nil && u.Table >= 0 && c.old.Relations[u.Table] != nil && tree.Regions() > len(c.old.Relations[u.Table].Sizes) {
		err = errors.New("it has more regions than its table")
	}
	if err != nil {
		return nil, corrupt(fmt.Errorf("a division: %w", err))
	}
	return tree, nil
}

func (c *compilation) redivide(ctx context.Context) error {
	edited, failures := slices.Contains(c.old.edited, true), make([]error, len(c.scope.open))
	err := c.lay(ctx, func(i int, u *feature.Unit, weights []float32) *count.Division {
		tree, err := c.thaw(i, u)
		if err != nil {
			failures[i], tree = err, &divide.Tree{Nodes: []divide.Node{{}}}
		}
		was := c.assign(ctx, u, tree, weights)
		if u.Table >= 0 && c.hasKeptShape(i) {
			c.scope.before[i] = was.Of
		}
		mayChange := edited && (len(c.options.Retest) == 0 || u.Table >= 0 && c.scope.named[i])
		// One region has nothing to keep, and may have had no rows to choose features by.
		if c.scope.relearned[i] || mayChange && (tree.Regions() == 1 || 2*emptyRegions(was.Weights) > tree.Regions()) {
			c.scope.relearned[i] = true
			return c.assign(ctx, u, c.learn(u, weights), weights)
		}
		regions := tree.Regions()
		if mayChange {
			c.refine(u, tree, weights)
		}
		if tree.Regions() == regions {
			return was
		}
		return c.assign(ctx, u, tree, weights)
	})
	return cmp.Or(err, cmp.Or(failures...))
}

// emptyRegions counts the regions that have no rows, or no weight.
func emptyRegions[T uint32 | float32](sizes []T) (empty int) {
	for _, n := range sizes {
		if n == 0 {
			empty++
		}
	}
	return empty
}

// refine splits the regions in which independence no longer holds.
func (c *compilation) refine(u *feature.Unit, tree *divide.Tree, weights []float32) {
	limits, threshold := c.limits(u), tree.Threshold
	if !limits.Exhaustive {
		limits.Gain = worse * max(limits.Gain, threshold)
	}
	if c.recipe.Regions == 0 {
		limits.Regions = min(regrowth*limits.Regions, maxRegions)
	}
	tree.Refine(c.guide.Sample(u, tree.Features, weights, c.settings.learnedRows), limits)
	tree.Threshold = threshold
}

// listChanges sets the result's, given the tables and the kinds of leaf that each was fitted with.
func (c *compilation) listChanges(tables []*fbs.RelationT, fitted [][]fbs.LeafKind) {
	c.result.Changes = nil
	if c.old == nil {
		return
	}
	for i, now := range tables {
		old := cmp.Or(c.old.Relations[i], &fbs.RelationT{})
		change := Change{
			Table: c.schema.Tables[i].QualifiedName(), RowsBefore: rowsOf(old), Rows: rowsOf(now),
			RegionsBefore: len(old.Sizes), Regions: len(now.Sizes), Edited: c.old.edited[i], Refitted: fitted[i] != nil,
		}
		change.Schema, change.Detail = c.schemaChange(i)
		c.result.Changes = append(c.result.Changes, change)
	}
	for _, old := range c.old.dropped {
		c.result.Changes = append(c.result.Changes, Change{Table: nameOf(old), RowsBefore: rowsOf(old), RegionsBefore: len(old.Sizes), Edited: true, Schema: "dropped"})
	}
}
