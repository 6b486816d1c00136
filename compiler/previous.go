package compiler

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/closure"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/compiler/internal/pass/migrate"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/region"
	"github.com/glue-cardest/glue/schema"
)

// ErrSchemaChanged is returned by no function of this package, since [Update] and [Check] take a changed schema.
var ErrSchemaChanged = errors.New("the schema has changed")

// previous is the artifact that an update or a check starts from.
type previous struct {
	data       []byte
	file       *fbs.ModelT
	schema     *schema.Schema // its tables, for a source that declares none
	size       int64
	compressed bool

	// Once the source is open, Model is what is left of it in the source's schema.
	*migrate.Model
	dropped    []*fbs.RelationT
	redeclared bool // the schema is not the one that it was made from
	survey
}

// resume runs passes that start from an artifact.
func resume(ctx context.Context, data []byte, c *compilation, passes []pass) (*Result, error) {
	file, err := artifact.Load(data)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it only gives memory back
	// It checks how the parts refer to each other.
	if _, err := region.New(file.Model); err != nil {
		return nil, err
	}
	c.old = &previous{data: data, file: file.Model, schema: migrate.Schema(file.Model), size: file.Size, compressed: file.Compressed}
	if err := cmp.Or(c.old.schema.Validate(), c.readRecipe()); err != nil {
		return nil, corrupt(err)
	}
	return compile(ctx, c, passes)
}

func corrupt(err error) error { return fmt.Errorf("%w: %w", artifact.ErrCorrupt, err) }

func (c *compilation) readRecipe() error {
	r := &recipe{}
	if err := json.Unmarshal([]byte(c.old.file.Recipe), r); err != nil {
		return fmt.Errorf("its recipe: %w", err)
	}
	if _, ok := presets[r.Preset]; !ok || len(r.Leaves) != len(c.old.file.Relations) || len(r.Used) != len(r.Leaves) ||
		r.Budget < 0 || r.Regions < 0 || r.Regions > maxRegions ||
		slices.ContainsFunc(append([]Leaf{r.Leaf}, r.Leaves...), func(l Leaf) bool { return leafKinds[l] == nil }) {
		return errors.New("its recipe does not fit the model")
	}
	if c.options.Budget > 0 {
		r.Budget = c.options.Budget
	}
	c.recipe, c.settings = r, r.settings()
	return nil
}

// reopen opens the source, and carries the build's choices and the model over to its schema.
func (c *compilation) reopen(ctx context.Context) (err error) {
	if err := c.open(ctx); err != nil {
		return err
	}
	if err := c.schema.Validate(); err != nil {
		return err
	}
	match := migrate.Names(c.old.file, c.schema)
	c.old.redeclared = c.schema != c.old.schema && schemaHash(c.schema) != c.recipe.Schema
	c.carryChoices(match)
	c.declared = nil
	if c.old.redeclared {
		c.recipe.Schema, c.declared = schemaHash(c.schema), keys.DeclarePairs(c.schema, c.recipe.Joins, c.warn)
		c.declareFound(c.recipe.Found)
	} else if err := c.carryKeys(match); err != nil {
		return err
	}
	c.exclude(c.stillExcluded())
	if c.extending {
		if err := c.discoverNew(ctx, match); err != nil {
			return err
		}
	}
	c.db = dataset.Unread(c.schema)
	if c.graph, err = keys.Index(ctx, c.db, c.declared); err != nil {
		return err
	}
	c.old.Model = match.Translate(c.graph, c.excluded, c.recipe.Asked, c.old.redeclared)
	for old, table := range match.Tables {
		if table < 0 {
			c.old.dropped = append(c.old.dropped, c.old.file.Relations[old])
		} else {
			c.db.Tables[table].Rows = int(rowsOf(c.old.file.Relations[old]))
		}
	}
	c.old.survey = newSurvey(len(c.schema.Tables))
	return c.restore(ctx)
}

// carryKeys declares the old model's links.
func (c *compilation) carryKeys(match *migrate.Match) error {
	for _, l := range c.old.file.Links {
		key, ok := match.Key(migrate.KeyOf(l.Relation, l.Columns))
		at := slices.IndexFunc(c.declared, func(d keys.Declared) bool { return d.Domain == int(l.Domain) })
		if !ok || at >= 0 && !keys.SameTypes(c.schema, key, c.declared[at].Key) {
			return corrupt(errors.New("its keys are not those of its schema"))
		}
		c.declared = append(c.declared, keys.Declared{Key: key, Domain: int(l.Domain)})
	}
	return nil
}

// carryChoices renumbers the recipe.
func (c *compilation) carryChoices(match *migrate.Match) {
	was, r := *c.recipe, c.recipe
	if c.old.file.Version == 1 { // it does not say which joins and shapes are the workload's
		was.Joins, r.Asked = c.undeclaredJoins(match), len(c.old.file.Shapes)
		if len(slices.Compact(slices.Clone(was.Leaves))) == 1 {
			r.Leaf = was.Leaves[0]
		}
	}
	if len(c.options.Namespaces)+len(c.options.Tables) > 0 && c.server != nil {
		r.Namespaces, r.Tables = c.options.Namespaces, c.options.Tables
	}
	r.Leaves, r.Used = slices.Repeat([]Leaf{r.Leaf}, len(c.schema.Tables)), make([][]int, len(c.schema.Tables))
	r.Partial, r.Joins, r.Added, r.Unsettled = c.partial, nil, map[int]int{}, map[int]float32{}
	for old, table := range match.Tables {
		if table < 0 {
			continue
		}
		r.Leaves[table], r.Added[table] = was.Leaves[old], was.Added[old]
		if was.Unsettled[old] > 0 {
			r.Unsettled[table] = was.Unsettled[old]
		}
		for _, column := range was.Used[old] {
			if now := migrate.At(match.Columns[old], column); now >= 0 {
				r.Used[table] = append(r.Used[table], now)
			}
		}
	}
	r.Found = c.carryFound(match, was.Found)
	for _, pair := range was.Joins {
		a, hasA := match.Key(pair[0])
		b, hasB := match.Key(pair[1])
		if hasA && hasB {
			r.Joins = append(r.Joins, [2]schema.Key{a, b})
		}
	}
}

// undeclaredJoins returns the old model's joins that the schema's foreign keys do not imply.
func (c *compilation) undeclaredJoins(match *migrate.Match) (pairs [][2]schema.Key) {
	implied := keys.DeclarePairs(c.schema, nil, func(string) {})
	domainOf := func(old schema.Key) int {
		key, _ := match.Key(old)
		if at := slices.IndexFunc(implied, func(d keys.Declared) bool { return keys.Order(key, d.Key) != nil }); at >= 0 {
			return implied[at].Domain
		}
		return -1
	}
	first := map[uint32]schema.Key{}
	for _, l := range c.old.file.Links {
		key := migrate.KeyOf(l.Relation, l.Columns)
		if centre, ok := first[l.Domain]; !ok {
			first[l.Domain] = key
		} else if domainOf(key) < 0 || domainOf(key) != domainOf(centre) {
			pairs = append(pairs, [2]schema.Key{centre, key})
		}
	}
	return pairs
}

// restore numbers the keys of the rows that have been read, and thaws the owners of the hubs, the tree and the shapes.
func (c *compilation) restore(ctx context.Context) (err error) {
	if c.graph, err = keys.Index(ctx, c.db, c.declared, c.scope.heldKeys()...); err != nil {
		return err
	}
	for i, d := range c.graph.Domains {
		was, unit := c.old.Domains[i], len(c.graph.Tables)+i
		var owner *keys.Link
		if was == nil {
			owner = d.Links[0]
		} else if was.Owner >= 0 {
			owner = c.graph.Links[was.Owner]
		}
		switch {
		case c.scope == nil || !c.scope.open[unit]:
			d.Owner = owner
		case d.Owner != owner: // its rows say that another owns it now
			c.scope.relearned[unit] = true
			if d.Owner != nil {
				c.scope.relearned[d.Owner.Table] = true
			}
		}
	}
	c.graph.Connect()
	c.shapes, err = c.thawShapes(c.old.Shapes, c.old.Asked)
	c.follow(c.old.Forest)
	return err
}

// thawShapes thaws some shapes, of which the first few are the workload's.
func (c *compilation) thawShapes(frozen []*fbs.ShapeT, asked int) (shapes []*closure.Shape, err error) {
	for i, f := range frozen {
		shape, err := closure.Thaw(c.graph, f)
		if err != nil {
			return nil, corrupt(err)
		}
		shape.Asked, shapes = i < asked, append(shapes, shape)
	}
	return shapes, nil
}

// division returns the old division of a table or, after those, of a domain. It is nil for one region.
func (p *previous) division(unit int) *fbs.DivisionT {
	if domain := unit - len(p.Relations); domain >= 0 && p.Domains[domain] != nil {
		return p.Domains[domain].Division
	} else if domain < 0 && p.Relations[unit] != nil {
		return p.Relations[unit].Division
	}
	return nil
}

func rowsOf(r *fbs.RelationT) (rows int64) {
	for i := 0; r != nil && i < len(r.Sizes); i++ {
		rows += int64(r.Sizes[i])
	}
	return rows
}
