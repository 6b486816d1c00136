package compiler

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/pass/closure"
	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
)

// skeleton returns all of a layout's model but its leaves and directories.
func (c *compilation) skeleton(ctx context.Context, l *count.Layout) (*fbs.ModelT, error) {
	recipe, err := json.Marshal(c.recipe)
	if err != nil {
		return nil, err
	}
	m := &fbs.ModelT{Recipe: string(recipe), Origin: c.origin, Relations: make([]*fbs.RelationT, len(l.Tables))}
	for _, n := range c.guide.Forest {
		m.Tree = append(m.Tree, &fbs.TreeNodeT{
			Relation: int32(n.Table), Left: uint32(max(n.Left, 0)), Right: uint32(max(n.Right, 0)), Dependence: float32(n.Dependence), Cost: float32(n.Cost),
		})
	}
	for _, d := range l.Domains {
		frozen := &fbs.DomainT{Owner: -1, Sizes: l.Hubs[d.Index].Sizes}
		if d.Owner != nil {
			frozen.Owner = int32(d.Owner.Index)
		}
		if unowned := l.Unowned(d); unowned.Regions() > 1 && unowned.Unit.Size > 0 {
			frozen.Division = unowned.Freeze(d.Parts)
		}
		m.Domains = append(m.Domains, frozen)
	}
	if m.Links, err = parallel.Map(ctx, l.Links, l.Link); err != nil {
		return nil, err
	}
	if m.Shapes, err = parallel.Map(ctx, c.shapes, func(s *closure.Shape) *fbs.ShapeT { return s.Measure(l, c.recipe.Seed) }); err != nil {
		return nil, err
	}
	return m, parallel.Each(ctx, len(l.Tables), func(i int) { m.Relations[i] = c.relation(l, i) })
}

func (c *compilation) relation(l *count.Layout, index int) *fbs.RelationT {
	declared, t := &c.schema.Tables[index], l.Tables[index]
	r := &fbs.RelationT{
		Space: declared.Namespace, Name: declared.Name, Omitted: declared.Omitted, Fingerprint: t.Fingerprint,
		Sizes: l.Rows[index].Sizes, Pairs: count.Pairs(t),
	}
	r.Assignment = assignment(l, index)
	if len(r.Sizes) > 1 {
		r.Division = l.Divisions[index].Freeze(t.Columns)
	}
	if c.identities != nil {
		r.Identity = c.identities[index]
	}
	clustering, ascents := l.Clustering(index), count.Ascents(t)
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
			frozen.Ascent, frozen.Stride = ascents[i].Share, ascents[i].Stride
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
