package compiler

import (
	"cmp"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/fit"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/format/coding"
)

// keptLink returns the link of a table that is not open. Only which of its rows another table matches can change.
func (c *compilation) keptLink(l *count.Layout, link *keys.Link) *fbs.LinkT {
	kept := *c.old.Links[link.Index]
	if c.scope.held[link.Domain.Index] != nil && !kept.Identity {
		kept.Unmatched = l.Unmatched(link)
	}
	return &kept
}

// keptCells counts the cells of the matrices that are kept.
func (c *compilation) keptCells() (cells int) {
	for _, l := range c.old.Links {
		if l == nil || l.Matrix == nil || c.scope.open[l.Relation] {
			continue
		}
		for _, b := range l.Matrix.Columns {
			cells += int(^b >> 7) // a varint ends in a byte below 128
		}
	}
	return cells
}

// completeHeld gives the links of held hubs their exact fanouts, and the leftovers that they had.
func (c *compilation) completeHeld(m *fbs.ModelT) error {
	for i := 0; c.scope != nil && i < len(c.scope.held); i++ {
		if h := c.scope.held[i]; h != nil {
			for _, l := range c.graph.Domains[i].Links {
				m.Links[l.Index].Leftover = c.old.Links[l.Index].Leftover
			}
			if err := h.Recount(c.graph.Domains[i], m, func(l *keys.Link) bool { return c.scope.open[l.Table] }); err != nil {
				return corrupt(err)
			}
		}
	}
	return nil
}

// keptShape returns a shape that cannot be measured, as not all its tables are open. A
// region of one that is gets the mean of the factors that its rows had.
func (c *compilation) keptShape(l *count.Layout, index int) *fbs.ShapeT {
	kept := *c.old.Shapes[index]
	kept.Relations = slices.Clone(kept.Relations)
	for i, was := range kept.Relations {
		if !c.scope.open[was.Relation] {
			continue
		}
		regions := l.Rows[was.Relation]
		sums := make([]float64, len(regions.Sizes))
		for row, before := range c.scope.before[was.Relation] {
			sums[regions.Of[row]] += float64(coding.DecodeFactor(was.Factors[before]))
		}
		now := &fbs.ShapeRelationT{Relation: was.Relation}
		for r, sum := range sums {
			now.Factors = append(now.Factors, coding.EncodeFactor(sum/float64(max(1, regions.Sizes[r]))))
		}
		kept.Relations[i] = now
	}
	return &kept
}

// isBehind reports whether a table's rows may not be where its division would now send them.
func (c *compilation) isBehind(l *count.Layout, table int) (behind bool) {
	d := l.Divisions[table]
	if d == nil {
		return c.readsEdited(table)
	}
	for i, used := range d.Used() {
		if used {
			c.reads(d.Features[i:i+1], func(other, column int) {
				behind = behind || c.old.loaded[other] == nil || column != feature.Keys && !c.old.loaded[other][column]
			})
		}
	}
	return behind
}

// carryOver gives each table its kind of leaf, and the leaf itself if no row has changed or moved.
func (c *compilation) carryOver(f *fitting, o *fit.Options) {
	for i, r := range f.model.Relations {
		old := c.old.Relations[i]
		if !c.scope.relearned[i] && rowsOf(old) > 0 && int(old.Leaf) < len(fbs.EnumNamesLeafKind) {
			o.Leaves[i] = []fbs.LeafKind{old.Leaf}
		}
		switch {
		case !c.scope.open[i]:
			o.Leaves[i], f.keeps = nil, true
		case c.keepsLeaf(i, r):
			o.Leaves[i], r.Leaf, r.Sums, r.Sampled, f.keeps = nil, old.Leaf, old.Sums, old.Sampled, true
			for j, column := range r.Columns {
				was := old.Columns[j]
				column.Placement, column.Link, column.Sum, column.Histogram, column.Sample = was.Placement, was.Link, was.Sum, was.Histogram, was.Sample
			}
		case old != nil:
			for _, column := range old.Columns {
				if column != nil {
					f.replaced += histogramBytes(column.Histogram) + float64(artifact.PackedSize(column.Sample))
				}
			}
		}
	}
	for i, d := range c.old.Domains {
		if d != nil && c.scope.open[len(c.schema.Tables)+i] {
			f.replaced += histogramBytes(d.Keys) + float64(artifact.PackedSize(d.Exact))
			for _, l := range c.graph.Domains[i].Links {
				f.replaced += float64(artifact.PackedSize(c.old.Links[l.Index].Exact))
			}
		}
	}
}

// keepsLeaf reports whether an open table's leaf is still true. A column that is priced in a hub changes with the hub's regions.
func (c *compilation) keepsLeaf(table int, now *fbs.RelationT) bool {
	old := c.old.Relations[table]
	return !c.scope.everything && !c.old.edited[table] && c.old.Altered[table] == "" && now.Assignment != 0 && now.Assignment == old.Assignment &&
		!slices.ContainsFunc(old.Columns, func(column *fbs.ColumnT) bool {
			return column.Placement == fbs.PlacementHub && c.scope.held[c.graph.Links[column.Link].Domain.Index] == nil
		})
}

func histogramBytes(h *fbs.HistogramT) float64 {
	if h == nil {
		return 0
	}
	rows := cmp.Or(h.Rows, &fbs.CellsT{})
	return float64(artifact.PackedSize(h.Values, h.Text, h.Gaps, rows.Lengths, rows.Columns, rows.Counts))
}
