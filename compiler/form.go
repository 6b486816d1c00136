package compiler

import (
	"context"
	"errors"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/catalog"
)

// layoutFactor is about how many times the packed form's bytes the plain form takes.
const layoutFactor = 6

// freeze makes the artifact, in the form that was asked for.
func (c *compilation) freeze(ctx context.Context) error {
	if c.isUnchanged() {
		c.result.Artifact = slices.Clone(c.old.data)
		c.listChanges(c.old.Relations, make([][]fbs.LeafKind, len(c.old.Relations)))
		return nil
	}
	if c.options.Plain && c.recipe.Budget > 0 {
		return c.freezePlainWithin(ctx, c.recipe.Budget)
	}
	if err := c.pack(ctx); err != nil || !c.options.Plain {
		return err
	}
	return c.layOut()
}

// isUnchanged reports whether an update of a folder's model has found nothing to do, not even to its form.
func (c *compilation) isUnchanged() bool {
	return c.scope != nil && !slices.Contains(c.scope.open, true) && c.server == nil && c.old.file.Origin == nil &&
		c.old.file.Version == artifact.Version && !c.old.redeclared && c.old.compressed && !c.options.Plain
}

// freezePlainWithin shrinks the model until it fits a budget with its layout. If none
// does, it leaves the layout to whoever opens the artifact.
func (c *compilation) freezePlainWithin(ctx context.Context, budget int64) error {
	c.settings.budget = budget / layoutFactor
	for least := false; !least; {
		err := c.pack(ctx)
		if short, ok := errors.AsType[*BudgetError](err); ok {
			c.settings.budget, least = short.Least, true
			err = c.pack(ctx)
		}
		if err != nil {
			return err
		}
		packed := float64(len(c.result.Artifact))
		if err := c.layOut(); err != nil {
			return err
		}
		size := float64(len(c.result.Artifact))
		if size <= float64(budget) {
			return nil
		}
		c.settings.budget = int64(packed * min(float64(budget)/size, 1-4*slack))
	}
	c.settings.budget = budget
	if err := c.pack(ctx); err != nil {
		return err
	}
	c.warn("the budget has no room for the layout that estimates read, so opening the artifact will make it")
	return nil
}

// layOut turns the artifact into its plain form.
func (c *compilation) layOut() error {
	file, err := artifact.Load(c.result.Artifact)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it only gives memory back
	c.result.Artifact, err = file.Plain(catalog.LayOut)
	return err
}
