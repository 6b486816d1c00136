package compiler

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/closure"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/decompose"
	"github.com/glue-cardest/glue/compiler/internal/pass/divide"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/region"
	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/schema"
)

// ErrSchemaChanged is wrapped by the error for a source whose schema is not the artifact's.
var ErrSchemaChanged = errors.New("the schema has changed")

// previous is the artifact that an update or a check starts from.
type previous struct {
	*fbs.ModelT
	trees []*divide.Tree // by unit
}

// resume runs passes that start from an artifact.
func resume(ctx context.Context, data []byte, c *compilation, passes []pass) (*Result, error) {
	model, err := runtime.Load(data) // it checks how the parts refer to each other
	if err != nil {
		return nil, err
	}
	c.known = &schema.Schema{Tables: model.Schema()}
	if err := model.Close(); err != nil {
		return nil, err
	}
	file, err := artifact.Load(data)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it only gives memory back
	c.old = &previous{ModelT: file.Model}
	if err := c.restoreRecipe(); err != nil {
		return nil, fmt.Errorf("%w: its recipe: %w", artifact.ErrCorrupt, err)
	}
	return compile(ctx, c, passes)
}

func (c *compilation) restoreRecipe() error {
	r := &recipe{}
	if err := json.Unmarshal([]byte(c.old.Recipe), r); err != nil {
		return err
	}
	if _, ok := presets[r.Preset]; !ok || len(r.Leaves) != len(c.known.Tables) || len(r.Used) != len(r.Leaves) ||
		r.Budget < 0 || r.Regions < 0 || r.Regions > maxRegions {
		return errors.New("it does not fit the model")
	}
	c.excluded = marks(c.known, nil)
	for i, t := range c.old.Relations {
		if leafKinds[r.Leaves[i]] == nil || slices.ContainsFunc(r.Used[i], func(c int) bool { return c < 0 || c >= len(t.Columns) }) {
			return errors.New("it does not fit table " + t.Name)
		}
		for j, column := range t.Columns {
			c.excluded[i][j] = column.Placement == fbs.PlacementExcluded
		}
	}
	for _, l := range c.old.Links {
		key := keys.Declared{Key: schema.Key{Table: int(l.Relation)}, Domain: int(l.Domain)}
		for _, column := range l.Columns {
			key.Columns = append(key.Columns, int(column))
		}
		c.declared = append(c.declared, key)
	}
	if c.options.Budget > 0 {
		r.Budget = c.options.Budget
	}
	if len(c.options.Namespaces)+len(c.options.Tables) == 0 {
		c.options.Namespaces, c.options.Tables = r.Namespaces, r.Tables
	}
	c.recipe, c.settings = r, r.settings()
	return nil
}

// compareSchema refuses a source whose tables, columns or keys are not the artifact's.
func (c *compilation) compareSchema() error {
	if c.schema == c.known {
		return nil
	}
	difference := schemaDifference(c.known, c.schema)
	if difference == "" && schemaHash(c.schema) != c.recipe.Schema {
		difference = "its keys are not the same"
	}
	if difference != "" {
		return fmt.Errorf("%w since the build: %s; rebuild the artifact with gluec build", ErrSchemaChanged, difference)
	}
	return nil
}

func schemaDifference(was, now *schema.Schema) string {
	names := func(s *schema.Schema) (all []string) {
		for _, t := range s.Tables {
			all = append(all, "table "+t.QualifiedName())
			for _, c := range t.Columns {
				all = append(all, fmt.Sprintf("column %s.%s (%s)", t.QualifiedName(), c.Name, c.Type))
			}
		}
		return all
	}
	before, after := names(was), names(now)
	if at := slices.IndexFunc(after, func(name string) bool { return !slices.Contains(before, name) }); at >= 0 {
		return after[at] + " is new"
	}
	if at := slices.IndexFunc(before, func(name string) bool { return !slices.Contains(after, name) }); at >= 0 {
		return before[at] + " is gone"
	}
	if !slices.Equal(before, after) {
		return "its tables or columns are in another order"
	}
	return ""
}

// restore numbers the keys anew, and thaws the hubs' owners, the tree, the shapes and the divisions.
func (c *compilation) restore(ctx context.Context) error {
	atlas, err := region.New(c.old.ModelT)
	if err != nil {
		return err
	}
	if c.graph, err = keys.Index(ctx, c.db, c.declared); err != nil {
		return err
	}
	for i, d := range c.graph.Domains {
		d.Owner = nil
		if c.old.Domains[i].Owner >= 0 {
			d.Owner = c.graph.Links[c.old.Domains[i].Owner]
		}
	}
	c.graph.Connect()
	var forest []decompose.Node
	for _, n := range c.old.Tree {
		forest = append(forest, decompose.Node{Table: int(n.Relation), Left: int(n.Left), Right: int(n.Right), Dependence: float64(n.Dependence), Cost: float64(n.Cost)})
	}
	for _, frozen := range c.old.Shapes {
		shape, err := closure.Thaw(c.graph, frozen)
		if err != nil {
			return fmt.Errorf("%w: %w", artifact.ErrCorrupt, err)
		}
		c.shapes = append(c.shapes, shape)
	}
	c.follow(forest)
	return c.thawDivisions(atlas)
}

func (c *compilation) thawDivisions(atlas *region.Atlas) error {
	for i, r := range c.old.Relations {
		if _, err := atlas.Table(i); err != nil {
			return err
		}
		if err := c.thaw(i, r.Division, c.graph.Tables[i].Columns); err != nil {
			return err
		}
	}
	for i, d := range c.old.Domains {
		if _, err := atlas.Unowned(i); err != nil {
			return err
		}
		if err := c.thaw(-1, d.Division, c.graph.Domains[i].Parts); err != nil {
			return err
		}
	}
	return nil
}

// thaw adds a unit's division, which the atlas has checked.
func (c *compilation) thaw(table int, frozen *fbs.DivisionT, columns []*dataset.Column) error {
	if frozen == nil {
		frozen = &fbs.DivisionT{Nodes: []byte{0}}
	}
	for _, f := range frozen.Features {
		if !c.guide.Computes(table, f) || !(f.Weight >= 0 && f.Weight < 1e9) ||
			f.Kind == fbs.FeatureKindClosure && !slices.Contains(c.shapes[f.Subject].Tables, table) {
			return fmt.Errorf("%w: a division has a column that cannot be computed", artifact.ErrCorrupt)
		}
	}
	tree, err := divide.Thaw(frozen, columns, maxRegions)
	if err != nil {
		return fmt.Errorf("%w: a division: %w", artifact.ErrCorrupt, err)
	}
	c.old.trees = append(c.old.trees, tree)
	return nil
}
