package compiler

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/hold"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
)

// skeleton returns all of a layout's model but its leaves and directories.
func (c *compilation) skeleton(ctx context.Context, l *count.Layout) (*fbs.ModelT, error) {
	recipe, err := json.Marshal(c.recipeFor(l))
	if err != nil {
		return nil, err
	}
	m := &fbs.ModelT{Recipe: string(recipe), Relations: make([]*fbs.RelationT, len(l.Tables)), Shapes: make([]*fbs.ShapeT, len(c.shapes))}
	if c.server != nil {
		m.Origin = c.server.Origin
	}
	for _, n := range c.guide.Forest {
		m.Tree = append(m.Tree, &fbs.TreeNodeT{
			Relation: int32(n.Table), Left: uint32(max(n.Left, 0)), Right: uint32(max(n.Right, 0)), Dependence: float32(n.Dependence), Cost: float32(n.Cost),
		})
	}
	for _, d := range l.Domains {
		m.Domains = append(m.Domains, c.domain(l, d))
	}
	m.Links, err = parallel.Map(ctx, l.Links, func(link *keys.Link) *fbs.LinkT {
		if l.Divisions[link.Table] == nil {
			return c.keptLink(l, link)
		}
		frozen := l.Link(link)
		frozen.Echoes = c.echoes(l, link)
		return frozen
	})
	if err != nil {
		return nil, err
	}
	err = parallel.Each(ctx, len(l.Domains), func(i int) {
		if d := l.Domains[i]; l.Unowned(d) != nil {
			hold.Leftovers(d, l.Hubs[i], c.side, m.Links)
		}
	})
	if err := cmp.Or(err, c.completeHeld(m)); err != nil {
		return nil, err
	}
	err = parallel.Each(ctx, len(c.shapes), func(i int) {
		if slices.ContainsFunc(c.shapes[i].Tables, func(t int) bool { return l.Divisions[t] == nil }) {
			m.Shapes[i] = c.keptShape(l, i)
		} else {
			m.Shapes[i] = c.shapes[i].Measure(l, c.recipe.Seed)
		}
	})
	if err != nil {
		return nil, err
	}
	return m, parallel.Each(ctx, len(l.Tables), func(i int) {
		if l.Divisions[i] == nil {
			kept := *c.old.Relations[i]
			m.Relations[i] = &kept
		} else {
			m.Relations[i] = c.relation(l, i)
		}
		m.Relations[i].Identity, m.Relations[i].Partitions = c.identity(i), c.partitions(i)
		if c.scope != nil && c.isBehind(l, i) {
			m.Relations[i].Assignment = 0
		}
	})
}

// echoes measures a link's echoes, or keeps them if an update has not read its hub's owner.
func (c *compilation) echoes(l *count.Layout, link *keys.Link) []uint32 {
	owner := link.Domain.Owner
	switch {
	case c.scope == nil || owner == nil || c.old.loaded[owner.Table] != nil && !slices.Contains(c.old.loaded[owner.Table], false):
		return l.Echoes(link, c.maySummarize)
	case c.old.Links[link.Index] != nil && c.old.Altered[link.Table] == "":
		return c.old.Links[link.Index].Echoes
	}
	return nil
}

func (c *compilation) domain(l *count.Layout, d *keys.Domain) *fbs.DomainT {
	unowned := l.Unowned(d)
	if unowned == nil {
		kept := *c.old.Domains[d.Index]
		return &kept
	}
	frozen := &fbs.DomainT{Owner: -1, Sizes: l.Hubs[d.Index].Sizes}
	if d.Owner != nil {
		frozen.Owner = int32(d.Owner.Index)
	}
	if unowned.Regions() > 1 && unowned.Unit.Size > 0 {
		frozen.Division = unowned.Freeze(d.Parts)
	}
	return frozen
}

// recipeFor completes the recipe with what a layout settles.
func (c *compilation) recipeFor(l *count.Layout) recipe {
	r := *c.recipe
	r.Asked, r.Added = 0, map[int]int{}
	for _, s := range c.shapes {
		if s.Asked {
			r.Asked++
		}
	}
	for t := 0; c.scope != nil && t < len(l.Tables); t++ {
		added := c.recipe.Added[t]
		if c.scope.relearned[t] {
			continue
		} else if l.Divisions[t] != nil {
			added += l.Divisions[t].Regions() - len(c.old.Relations[t].Sizes)
		}
		if added > 0 {
			r.Added[t] = added
		}
	}
	return r
}

func (c *compilation) relation(l *count.Layout, index int) *fbs.RelationT {
	declared, t := &c.schema.Tables[index], l.Tables[index]
	r := &fbs.RelationT{
		Space: declared.Namespace, Name: declared.Name, Omitted: declared.Omitted, Fingerprint: t.Fingerprint,
		Sizes: l.Rows[index].Sizes, Pairs: count.Pairs(t),
	}
	r.Assignment, r.Spans = assignment(l, index), l.Spans(index, c.maySummarize)
	if len(r.Sizes) > 1 {
		r.Division = l.Divisions[index].Freeze(t.Columns)
	}
	clustering, variety, ascents := l.Clustering(index), l.Variety(index), count.Ascents(t)
	for i, column := range t.Columns {
		frozen := &fbs.ColumnT{Name: declared.Columns[i].Name, Kind: byte(column.Type), Distinct: uint32(column.Len())}
		for _, code := range column.Codes {
			if code == 0 {
				frozen.Nulls++
			}
		}
		if !c.isExact() && slices.ContainsFunc(clustering[i], func(b byte) bool { return b > 0 }) {
			frozen.Clustering = clustering[i]
		}
		if !c.excluded[index][i] {
			frozen.Ascent, frozen.Stride, frozen.Variety = ascents[i].Share, ascents[i].Stride, variety[i]
			if key := l.WholeKey(index, i); key != nil && (!key.IsIdentity() || key.Distinct < key.Domain.Keys) { // or else the directory is one
				frozen.Profile = count.Profile(column)
			}
		}
		r.Columns = append(r.Columns, frozen)
	}
	for _, key := range uniqueKeys(l.Graph, index, r) {
		r.Unique = append(r.Unique, &fbs.UniqueKeyT{Columns: key})
	}
	return r
}

// maySummarize reports whether the model may say how a column relates to another. An exact one has no need to.
func (c *compilation) maySummarize(table, column int) bool {
	return !c.excluded[table][column] && !c.isExact()
}

// assignment hashes the region of each of a table's rows.
func assignment(l *count.Layout, table int) uint64 {
	hash := uint64(len(l.Rows[table].Sizes))
	for _, region := range l.Rows[table].Of {
		hash = (hash ^ uint64(region)) * 0x9e3779b97f4a7c15
		hash ^= hash >> 32
	}
	return hash
}

// uniqueKeys returns the declared keys that hold in the data and are never NULL, and the identity links.
func uniqueKeys(g *keys.Graph, table int, r *fbs.RelationT) (unique [][]uint32) {
	candidates := slices.Clone(g.Schema.Tables[table].Unique)
	for _, l := range g.LinksOf[table] {
		if l.IsIdentity() {
			candidates = append(candidates, l.Columns)
		}
	}
	for _, key := range candidates {
		var columns []uint32
		nulls := false
		for _, c := range slices.Sorted(slices.Values(key)) {
			columns, nulls = append(columns, uint32(c)), nulls || r.Columns[c].Nulls > 0
		}
		known := slices.ContainsFunc(unique, func(k []uint32) bool { return slices.Equal(k, columns) })
		if !nulls && !known && isUnique(g.Tables[table], key) {
			unique = append(unique, columns)
		}
	}
	return unique
}

// isUnique reports whether no two rows agree in some columns. For several it
// compares 64-bit hashes, so it may miss a unique key but never invents one.
func isUnique(t *dataset.Table, key []int) bool {
	if len(key) == 1 {
		return t.Columns[key[0]].Len() == t.Rows
	}
	hashes := make([]uint64, t.Rows)
	for _, c := range key {
		for row, code := range t.Columns[c].Codes {
			h := (hashes[row] ^ uint64(code)) * 0x9e3779b97f4a7c15
			hashes[row] = h ^ h>>32
		}
	}
	slices.Sort(hashes)
	return len(slices.Compact(hashes)) == t.Rows
}
