package compiler

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/closure"
	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/fit"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
)

const (
	// cellBytes is about what a matrix cell takes, with its share of what else grows with the regions.
	cellBytes = 2
	// slack is the share of the budget that may stay unspent.
	slack = 0.03
	// tries is how often the aim is corrected for that.
	tries = 4
	// matrixShare is the most of the budget that goes to fanout matrices, and
	// leastShare the most that goes to a model with its coarsest histograms.
	matrixShare, leastShare = 0.25, 0.6
	// squeeze is the least share of their old bytes that refitted leaves must get, beside those that an update keeps.
	squeeze = 0.85
	// An update of part of a model compresses quickly, if the file has over quickFrom
	// bytes and less than a roomy share of the budget. Compressing well would be most of its time.
	quickFrom, roomy = 256 << 10, 0.8
	// A matrix may have maxCellsFactor times the preset's cells, where each gains cellGain of what a split must.
	maxCellsFactor, cellGain = 3, 0.75
)

// BudgetError is the error for a budget that no model of the database fits.
type BudgetError struct {
	Budget int64
	Least  int64 // the least budget that works
}

func (e *BudgetError) Error() string {
	return fmt.Sprintf("a budget of %d bytes is too small for this schema; the least that works is %d bytes", e.Budget, e.Least)
}

// pack fits the leaves and encodes the model, without a layout. While the budget leaves too little
// for histograms, it gives up regions.
func (c *compilation) pack(ctx context.Context) error {
	caps := count.Caps{Regions: maxRegions, Total: int(matrixShare * float64(c.settings.budget) / cellBytes)}
	caps.Free, caps.Matrix, caps.Price = c.settings.cells, maxCellsFactor*c.settings.cells, cellGain*c.settings.gain
	if c.old != nil {
		caps.Matrix, caps.Price = caps.Matrix*regrowth, 0
		caps.Total -= c.keptCells()
	}
	if c.recipe.Regions > 0 {
		caps.Total, caps.Matrix, caps.Price = math.MaxInt, math.MaxInt, 0
	}
	for l := c.layout; ; {
		var err error
		if l, err = l.Coarsen(ctx, caps); err != nil {
			return err
		}
		f, err := c.newFitting(ctx, l)
		if err != nil {
			return err
		}
		if f.keeps {
			return c.spendBeside(ctx, f)
		}
		caps.Regions = 1
		for _, d := range l.Divisions {
			caps.Regions = max(caps.Regions, d.Regions())
		}
		over := f.least / (leastShare * float64(c.settings.budget))
		if over <= 1 || caps.Regions == 1 {
			_, err := c.spend(ctx, f, caps.Regions == 1)
			return err
		}
		caps.Regions = max(1, int(float64(caps.Regions)/max(over*over, 1.3)))
	}
}

// fitting is a layout's model with its leaves still open.
type fitting struct {
	*fit.Fit
	model *fbs.ModelT
	// fixed is the size without the leaves, and least about that with the smallest.
	fixed, least float64
	// keeps says that an update keeps some leaves. The others, and the directories that it makes again, had about replaced bytes.
	keeps    bool
	replaced float64
}

func (c *compilation) newFitting(ctx context.Context, l *count.Layout) (*fitting, error) {
	s := c.settings
	o := fit.Options{
		Excluded: c.excluded, Used: c.guide.Used, Budget: s.budget, Seed: c.recipe.Seed, Exact: c.isExact(),
		Cells: s.leafCells, SampleRows: s.sampleRows, Lookups: s.lookups, TimePrice: s.timePrice,
	}
	for _, leaf := range c.recipe.Leaves {
		o.Leaves = append(o.Leaves, leafKinds[leaf])
	}
	f := &fitting{}
	var err error
	if f.model, err = c.skeleton(ctx, l); err != nil {
		return nil, err
	}
	if c.old != nil {
		c.carryOver(f, &o)
	}
	if f.keeps && c.old.compressed && c.isMeasuredCompressed() { // spare a compression: spend corrects a wrong guess
		f.fixed = max(0, float64(c.old.size)-f.replaced)
	} else {
		bare, err := c.measure(f.model)
		if err != nil {
			return nil, err
		}
		f.fixed = float64(len(bare))
	}
	if f.Fit, err = fit.New(ctx, l, o); err != nil {
		return nil, err
	}
	f.least = f.fixed + f.Within(0, 0).Bytes
	return f, nil
}

// measure encodes a model in the form that the budget applies to. A preset's
// applies to the compressed one, so that both forms hold the same model.
func (c *compilation) measure(m *fbs.ModelT) ([]byte, error) {
	if c.scope != nil && slices.Contains(c.scope.open, false) && c.old.compressed && c.isMeasuredCompressed() &&
		float64(c.old.size) < roomy*float64(c.settings.budget) && c.old.size > quickFrom {
		return artifact.EncodeQuickly(m)
	}
	return artifact.Encode(m, c.isMeasuredCompressed())
}

func (c *compilation) isMeasuredCompressed() bool { return !c.options.Plain || c.recipe.Budget == 0 }

// errNoRoom says that the leaves that an update keeps leave the others too little of the budget.
var errNoRoom = errors.New("the budget must be shared out again")

// spendBeside spends what the kept leaves leave of the budget.
func (c *compilation) spendBeside(ctx context.Context, f *fitting) error {
	spent, err := c.spend(ctx, f, true)
	if errors.As(err, new(*BudgetError)) || err == nil && spent < squeeze*min(f.replaced, f.Choose(c.settings.price).Bytes) {
		return errNoRoom
	}
	return err
}

// spend finds the best leaves that fit. Their sizes are estimates, so it
// encodes them, and corrects its aim by what they really took. It returns their estimated bytes.
func (c *compilation) spend(ctx context.Context, f *fitting, coarsest bool) (float64, error) {
	budget, spent := float64(c.settings.budget), -1.0
	for try, aim := 0, budget-f.fixed; spent < 0 || try < tries; try++ {
		if try >= 2*tries {
			aim = 0
		}
		choice := f.Within(aim, c.settings.price)
		if choice.Bytes <= spent {
			break
		}
		if err := f.Freeze(ctx, choice, f.model); err != nil {
			return 0, err
		}
		encoded, err := c.measure(f.model)
		if err != nil {
			return 0, err
		}
		size := float64(len(encoded))
		switch {
		case size <= budget:
			spent, c.result.Artifact = choice.Bytes, encoded
			c.listChanges(f.model.Relations, f.Leaves)
		case aim <= 0 && !coarsest:
			return 0, c.freezeCoarsest(ctx)
		case aim <= 0 && !f.keeps && slices.ContainsFunc(c.shapes, isFound):
			return 0, c.freezeAskedShapes(ctx)
		case aim <= 0:
			return 0, &BudgetError{c.settings.budget, int64(size) + budgetDigits}
		}
		if size <= budget && size >= (1-slack)*budget {
			break
		}
		aim = choice.Bytes * ((1-slack/2)*budget - f.fixed) / max(1, size-f.fixed)
	}
	return spent, nil
}

// budgetDigits covers the bytes by which naming another budget in the recipe can grow the artifact.
const budgetDigits = 16

func (c *compilation) freezeCoarsest(ctx context.Context) error {
	l, err := c.layout.Coarsen(ctx, count.Caps{Regions: 1})
	if err != nil {
		return err
	}
	f, err := c.newFitting(ctx, l)
	if err != nil {
		return err
	}
	_, err = c.spend(ctx, f, true)
	return err
}

func isFound(s *closure.Shape) bool { return !s.Asked }

// freezeAskedShapes is freezeCoarsest without the shapes that nobody asked for, which must not fail a build.
func (c *compilation) freezeAskedShapes(ctx context.Context) error {
	all := c.shapes
	c.shapes = slices.DeleteFunc(slices.Clone(all), isFound)
	err := c.freezeCoarsest(ctx)
	if err != nil {
		c.shapes = all // another form may have room for them
	}
	return err
}
