package compiler

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/closure"
	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/hold"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/compiler/internal/pass/migrate"
)

const (
	// maxUnsettled is the share of a table's rows that updates may change while its hubs and shapes are held.
	maxUnsettled = 1.5
	// leastUnsettled is what an update counts for at least, since rows can change and leave every histogram as it was.
	leastUnsettled = 0.02
)

// scope is what an update does again. Its units are the tables, and then the domains.
//
// An artifact does not say which region a row is in, so a table is counted only if it is open: read
// whole, and sent down its division again. That moves the keys of the hubs that it owns, which
// opens those and all their tables. Its other hubs are held as they are, if they can be.
type scope struct {
	open, relearned []bool      // by unit
	named           []bool      // by table, for Options.Retest
	held            []*hold.Hub // by domain; nil unless it is not open and one of its tables is
	everything      bool        // not even a leaf is kept
	// before has, by table, the old region of each row of one that is open and has a shape that is kept.
	before [][]uint16
}

func (s *scope) heldRegions() (regions []count.Regions) {
	for i := 0; s != nil && i < len(s.held); i++ {
		regions = append(regions, cmp.Or(s.held[i], &hold.Hub{}).Regions)
	}
	return regions
}

func (s *scope) heldKeys() (known []dataset.Dictionary) {
	for i := 0; s != nil && i < len(s.held); i++ {
		known = append(known, cmp.Or(s.held[i], &hold.Hub{}).Keys)
	}
	return known
}

// settleScope decides what to do again, given the edited tables, reads what that takes, and closes the source.
func (c *compilation) settleScope(ctx context.Context, everything bool) error {
	tables, edited := len(c.schema.Tables), slices.Contains(c.old.edited, true)
	c.scope = &scope{
		open: make([]bool, len(c.old.Lost)), relearned: slices.Clone(c.old.Lost), named: make([]bool, tables),
		held: make([]*hold.Hub, len(c.graph.Domains)), everything: everything, before: make([][]uint16, tables),
	}
	for _, name := range c.options.Retest {
		table, err := findTable(c.schema, name)
		if err != nil {
			return fmt.Errorf("cannot retest: %w", err)
		}
		c.scope.named[table] = true
	}
	for unit, lost := range c.old.Lost {
		if lost || everything || edited && c.isExact() ||
			unit < tables && (c.old.edited[unit] || c.old.Altered[unit] != "" || edited && c.scope.named[unit]) {
			c.openUnit(unit)
		}
	}
	if err := c.testHeld(ctx); err != nil {
		return err
	}
	c.wantScope()
	defer c.closeSource()
	return c.load(ctx)
}

// openUnit opens a unit, and all that follows from that.
func (c *compilation) openUnit(unit int) {
	s, tables := c.scope, len(c.schema.Tables)
	if s.open[unit] {
		return
	}
	s.open[unit] = true
	if unit >= tables {
		s.held[unit-tables] = nil
		for _, l := range c.graph.Domains[unit-tables].Links {
			c.openUnit(l.Table)
		}
		return
	}
	for _, l := range c.graph.LinksOf[unit] {
		d, was := l.Domain.Index, c.old.Domains[l.Domain.Index]
		if !s.open[tables+d] && s.held[d] == nil && was != nil && l != l.Domain.Owner && len(l.Columns) == 1 {
			s.held[d] = hold.Open(l.Domain.Parts[0].Type, was)
		}
		if s.held[d] == nil || l == l.Domain.Owner {
			c.openUnit(tables + d)
		}
	}
	c.openShapes(unit, c.shapes[:c.old.Asked])
}

func (c *compilation) openShapes(table int, shapes []*closure.Shape) {
	for _, s := range shapes {
		for i := 0; slices.Contains(s.Tables, table) && i < len(s.Tables); i++ {
			c.openUnit(s.Tables[i])
		}
	}
}

// testHeld opens the hubs that no longer suit an edited table, and all around one that has changed too much.
func (c *compilation) testHeld(ctx context.Context) error {
	var tested []*keys.Link
	for table, edited := range c.old.edited {
		if !edited || c.old.Relations[table] == nil {
			continue
		}
		changed, _, err := c.changedRows(table)
		if err != nil {
			return err
		}
		c.recipe.Unsettled[table] += float32(max(leastUnsettled, changed/float64(max(1, rowsOf(c.old.Relations[table])))))
		tested = append(tested, c.graph.LinksOf[table]...)
		if c.recipe.Unsettled[table] > maxUnsettled {
			c.openShapes(table, c.shapes)
			for _, l := range c.graph.LinksOf[table] {
				c.openUnit(len(c.schema.Tables) + l.Domain.Index)
			}
		}
	}
	tested = slices.DeleteFunc(tested, func(l *keys.Link) bool { return c.scope.held[l.Domain.Index] == nil })
	for _, l := range tested {
		c.wantWhole(l.Domain.Owner.Table)
	}
	if err := c.load(ctx); err != nil {
		return err
	}
	for _, l := range tested {
		if h := c.scope.held[l.Domain.Index]; h != nil && !h.Suits(c.side(l), c.side(l.Domain.Owner), c.old.Links[l.Index]) {
			c.openUnit(len(c.schema.Tables) + l.Domain.Index)
		}
	}
	maps.DeleteFunc(c.recipe.Unsettled, func(table int, _ float32) bool { return c.isSettled(table) })
	return nil
}

func (c *compilation) side(l *keys.Link) hold.Side {
	columns := c.db.Tables[l.Table].Columns
	s := hold.Side{Key: columns[l.Columns[0]]}
	for i, column := range columns {
		if !c.excluded[l.Table][i] && (i != l.Columns[0] || l == l.Domain.Owner) {
			s.Columns = append(s.Columns, column)
		}
	}
	return s
}

// isSettled reports whether a table is open, and so are all its hubs and the tables of its shapes.
func (c *compilation) isSettled(table int) bool {
	return c.scope.open[table] && !c.hasKeptShape(table) &&
		!slices.ContainsFunc(c.graph.LinksOf[table], func(l *keys.Link) bool { return c.scope.held[l.Domain.Index] != nil })
}

func (c *compilation) hasKeptShape(table int) bool {
	return slices.ContainsFunc(c.shapes, func(s *closure.Shape) bool { return slices.Contains(s.Tables, table) && !c.areOpen(s.Tables) })
}

func (c *compilation) areOpen(tables []int) bool {
	return !slices.ContainsFunc(tables, func(t int) bool { return !c.scope.open[t] })
}

// wantScope marks what the open units are divided by and counted against.
func (c *compilation) wantScope() {
	for unit, open := range c.scope.open {
		if !open {
			continue
		}
		c.reads(migrate.Used(c.old.division(unit)), c.want)
		if unit >= len(c.schema.Tables) {
			continue
		}
		c.wantWhole(unit)
		if c.scope.relearned[unit] || c.old.edited[unit] && c.old.division(unit) == nil {
			c.wantAround(unit)
		}
	}
	for i, d := range c.graph.Domains {
		for _, l := range d.Links {
			if c.scope.held[i] != nil && count.IsCompared(d) && !c.old.Links[l.Index].Identity {
				c.want(l.Table, feature.Keys)
			}
		}
	}
}

// wantAround marks what a new division of a table may be chosen from: the owners of its
// hubs, and the keys of the tables up to two joins away. The other tables of its own hubs are open.
func (c *compilation) wantAround(table int) {
	for _, out := range c.graph.LinksOf[table] {
		for _, in := range out.Domain.Links {
			c.want(in.Table, feature.Keys)
			if in == in.Domain.Owner {
				c.wantWhole(in.Table)
			} else if out != out.Domain.Owner {
				continue
			}
			for _, next := range c.graph.LinksOf[in.Table] {
				for _, far := range next.Domain.Links {
					c.want(far.Table, feature.Keys)
				}
			}
		}
	}
}
