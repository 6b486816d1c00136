package count

import (
	"context"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/internal/format/cells"
)

// Caps bounds a layout's size, and with it an estimate's time.
type Caps struct {
	Regions int // of one division
	Matrix  int // cells of one matrix
	Total   int // cells of all
	// A matrix with more than Free cells must gain Price for each of them.
	Free  int
	Price float64
}

// shrink is the share of a division's regions that one step of coarsening keeps.
const shrink = 0.9

// coarsening is a choice of how many regions each division keeps.
type coarsening struct {
	*Layout
	regions []int
	parts   [][]uint16 // by division and present region
}

// Coarsen undoes the splits that gained least for the cells they cost, until the layout is within caps.
func (l *Layout) Coarsen(ctx context.Context, caps Caps) (*Layout, error) {
	c := coarsening{l, make([]int, len(l.Divisions)), make([][]uint16, len(l.Divisions))}
	for i, d := range l.Divisions {
		if d != nil {
			c.keep(i, min(d.Regions(), caps.Regions))
		}
	}
	for ctx.Err() == nil && c.step(caps) {
	}
	divisions, same := make([]*Division, len(l.Divisions)), true
	for i, d := range l.Divisions {
		divisions[i] = d
		if d == nil || c.regions[i] == d.Regions() {
			continue
		}
		tree, parts := d.Prune(c.regions[i])
		divisions[i], same = &Division{tree, d.Unit, make([]uint16, len(d.Of)), make([]float32, tree.Regions())}, false
		for item, region := range d.Of {
			divisions[i].Of[item] = parts[region]
		}
		for region, weight := range d.Weights {
			divisions[i].Weights[parts[region]] += weight
		}
	}
	if same {
		return l, ctx.Err()
	}
	return Lay(ctx, l.Graph, divisions, l.Hubs...)
}

func (c *coarsening) keep(division, regions int) {
	c.regions[division] = regions
	_, c.parts[division] = c.Divisions[division].Prune(regions)
}

// step coarsens one side of the largest matrix that the caps call for, and reports whether there was one.
func (c *coarsening) step(caps Caps) bool {
	sizes, total := make([]int, len(c.Links)), 0
	for i, link := range c.Links {
		sizes[i] = c.cells(link)
		total += sizes[i]
	}
	links := slices.SortedStableFunc(slices.Values(c.Links), func(a, b *keys.Link) int { return sizes[b.Index] - sizes[a.Index] })
	for _, link := range links {
		forced := sizes[link.Index] > caps.Matrix || total > caps.Total
		if !forced && sizes[link.Index] <= caps.Free {
			break
		}
		if side, price := c.cheapest(link, sizes[link.Index]); side >= 0 && (forced || price < caps.Price) {
			c.keep(side, fewer(c.regions[side]))
			return true
		}
	}
	return false
}

func fewer(regions int) int { return max(1, int(shrink*float64(regions))) }

// cheapest returns the division to coarsen for a smaller matrix, or -1, and the gain that each cell saved costs.
func (c *coarsening) cheapest(link *keys.Link, size int) (best int, bestPrice float64) {
	sides := []int{link.Table, len(c.Tables) + link.Domain.Index}
	if owner := link.Domain.Owner; owner != nil {
		sides = append(sides, owner.Table)
	}
	best = -1
	for _, side := range sides {
		was, lost := c.regions[side], 0.0
		if was <= 1 {
			continue
		}
		for _, gain := range c.Divisions[side].Gains[fewer(was)-1 : was-1] {
			lost += gain
		}
		c.keep(side, fewer(was))
		price := lost * c.importance(side) / (float64(size-c.cells(link)) + 0.1)
		c.keep(side, was)
		if best < 0 || price < bestPrice {
			best, bestPrice = side, price
		}
	}
	return best, bestPrice
}

// importance is how many tables' queries a division serves.
func (c *coarsening) importance(division int) float64 {
	if division >= len(c.Tables) {
		d := c.Domains[division-len(c.Tables)]
		return float64(c.Divisions[division].Unit.Size) / float64(max(1, d.Keys))
	}
	tables := 1.0
	for _, link := range c.LinksOf[division] {
		if link == link.Domain.Owner {
			tables += float64(len(link.Domain.Links)-1) / 2
		}
	}
	return tables
}

// cells returns the cells that a link's matrix would have.
func (c *coarsening) cells(link *keys.Link) int {
	m := c.Matrices[link.Index]
	if m == nil {
		return 0
	}
	var hubs []uint16
	if owner := link.Domain.Owner; owner != nil {
		hubs = c.parts[owner.Table]
	}
	unowned := c.parts[len(c.Tables)+link.Domain.Index]
	// A coarse region is a run of fine ones, so a run's rows can be merged as they come.
	together := func(h int) bool {
		if h < len(hubs) {
			return hubs[h] == hubs[h-1]
		}
		return unowned != nil && h > len(hubs) && h < len(m.Ends)-1 && unowned[h-len(hubs)] == unowned[h-1-len(hubs)]
	}
	return merged(m, together, c.parts[link.Table], c.regions[link.Table])
}

func merged(m *cells.Matrix, together func(row int) bool, parts []uint16, columns int) (n int) {
	seen, run := make([]int32, columns), int32(1)
	for row := range m.Ends {
		if row > 0 && !together(row) {
			run++
		}
		for _, cell := range m.Row(row) {
			if seen[parts[cell.Column]] != run {
				seen[parts[cell.Column]] = run
				n++
			}
		}
	}
	return n
}
