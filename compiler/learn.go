package compiler

import (
	"context"
	"math"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/pass/closure"
	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/decompose"
	"github.com/glue-cardest/glue/compiler/internal/pass/divide"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/guide"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
)

const (
	// maxClosureRows bounds a table whose rows each walk a shape, for a hidden
	// column, and maxClosures the shapes that one table does that for.
	maxClosureRows = 1 << 19
	maxClosures    = 6
	// fewKeys is the keys a region up to which more regions make a hub's look-ups and selective filters nearly exact.
	fewKeys = 16
	// ampleGain is how many times the least gain a table that owns no hub needs for the second half of its regions.
	ampleGain = 8
)

// chooseTree is the search for the decomposition tree; a benchmark swaps in the worst.
var chooseTree = decompose.Best

func (c *compilation) indexKeys(ctx context.Context) (err error) {
	if c.graph, err = keys.Index(ctx, c.db, c.declared); err != nil {
		return err
	}
	asked, err := c.thawShapes(c.asked, len(c.asked))
	c.findShapes(asked)
	return err
}

// findShapes sets c.shapes to the given ones, and those that the workload or the keys suggest.
func (c *compilation) findShapes(given []*closure.Shape) {
	// A rate measured on an excluded column reveals no value, but the runtime has no use for it.
	c.shapes = slices.DeleteFunc(closure.Find(c.graph, c.workload, given...), func(s *closure.Shape) bool {
		return c.excluded[s.Tables[0]][s.Left] || c.excluded[s.Tables[len(s.Steps)]][s.Right]
	})
}

func (c *compilation) decompose(ctx context.Context) error {
	scored, err := guide.Score(ctx, c.graph, c.recipe.Seed)
	if err != nil {
		return err
	}
	c.follow(chooseTree(scored, c.settings.weights))
	return nil
}

// follow lets a decomposition forest guide the divisions.
func (c *compilation) follow(forest []decompose.Node) {
	store := &feature.Store{Graph: c.graph, Forest: forest, Closures: func(shape, table int) []float32 {
		return c.shapes[shape].Shares(c.graph, table, c.recipe.Seed)
	}}
	closing := make([][]int, len(c.graph.Tables))
	for i, s := range c.shapes {
		for _, table := range s.Tables {
			if s.Asked && c.graph.Tables[table].Rows <= maxClosureRows && len(closing[table]) < maxClosures && !slices.Contains(closing[table], i) {
				closing[table] = append(closing[table], i)
			}
		}
	}
	c.guide = &guide.Guide{Store: store, Seed: c.recipe.Seed, Excluded: c.excluded, Used: marks(c.schema, c.recipe.Used), Closing: closing}
}

func (c *compilation) divide(ctx context.Context) error {
	return c.lay(ctx, func(_ int, u *feature.Unit, weights []float32) *count.Division {
		return c.assign(ctx, u, c.learn(u, weights), weights)
	})
}

func (c *compilation) learn(u *feature.Unit, weights []float32) *divide.Tree {
	limits := c.limits(u)
	features := c.guide.Features(u, weights, limits.Exhaustive)
	return divide.Learn(c.guide.Sample(u, features, weights, c.settings.learnedRows), features, limits)
}

// lay divides each unit that is open to it, the largest first, and counts the regions.
func (c *compilation) lay(ctx context.Context, division func(index int, u *feature.Unit, weights []float32) *count.Division) error {
	units := feature.Units(c.graph)
	order := slices.SortedStableFunc(slices.Values(units), func(a, b *feature.Unit) int { return b.Size - a.Size })
	divisions := make([]*count.Division, len(units))
	err := parallel.Each(ctx, len(units), func(turn int) {
		u := order[turn]
		if i := slices.Index(units, u); c.scope == nil || c.scope.open[i] {
			divisions[i] = division(i, u, c.guide.Weights(u))
		}
		c.report(func(p *Progress) { p.Done, p.Total = p.Done+1, len(units)+1 })
	})
	if err != nil {
		return err
	}
	c.layout, err = count.Lay(ctx, c.graph, divisions, c.scope.heldRegions()...)
	return err
}

func (c *compilation) limits(u *feature.Unit) divide.Limits {
	if c.isExact() || c.recipe.Regions >= u.Size {
		return divide.Limits{Regions: maxRegions, Exhaustive: true}
	}
	s := c.settings
	limits := divide.Limits{Regions: s.regions, Gain: s.gain}
	switch {
	case u.Table < 0:
		limits.Regions = s.hubRegions
	case !slices.ContainsFunc(c.graph.LinksOf[u.Table], func(l *keys.Link) bool { return l == l.Domain.Owner }):
		limits.Ample, limits.AmpleGain = s.regions/2, ampleGain*s.gain
	case u.Size <= fewKeys*s.smallHubRegions:
		limits.Regions = s.smallHubRegions
	default:
		limits.Regions = s.hubRegions
	}
	limits.Regions = int(math.Ceil(float64(limits.Regions) * c.guide.Share(u)))
	return limits
}

// isExact reports whether the options allow a region for every row.
func (c *compilation) isExact() bool {
	for _, t := range c.graph.Tables {
		if t.Rows > c.recipe.Regions {
			return false
		}
	}
	return true
}

func (c *compilation) assign(ctx context.Context, u *feature.Unit, tree *divide.Tree, weights []float32) *count.Division {
	d := &count.Division{Tree: tree, Unit: u, Of: tree.Assign(ctx, c.guide.Store, u), Weights: make([]float32, tree.Regions())}
	sums, total := make([]float64, tree.Regions()), 0.0
	for item, region := range d.Of {
		sums[region] += float64(weights[item])
		total += float64(weights[item])
	}
	for region, sum := range sums {
		d.Weights[region] = float32(sum / max(total, 1e-30))
	}
	return d
}
