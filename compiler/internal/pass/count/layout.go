// Package count puts every row and key in its region, and counts what the
// regions share. All its results are sums over rows.
package count

import (
	"context"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/pass/divide"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/internal/format/cells"
)

// Division is a unit's tree and the region of each of its items.
type Division struct {
	*divide.Tree
	Unit *feature.Unit
	Of   []uint16
	// Weights has each region's share of the unit's weight.
	Weights []float32
}

// Regions is the region of each row of a table, or of each key of a hub.
type Regions struct {
	Of    []uint16
	Sizes []uint32
}

// Layout is a database divided. In an update, a table or a domain may have no division. Such
// a table then has no Rows and its links no Matrices, and such a domain has the hub that was held, if any.
type Layout struct {
	*keys.Graph
	Divisions []*Division // of every table, and then of every domain's unowned keys
	Rows      []Regions   // by table
	Hubs      []Regions   // by domain; key 0, NULL, has the last region
	// Matrices has each link's rows by hub region and table region; nil for an identity.
	Matrices []*cells.Matrix
}

// Lay counts the regions and the fanout matrices of some divisions. Held has, by domain, the hubs of those without one.
func Lay(ctx context.Context, g *keys.Graph, divisions []*Division, held ...Regions) (l *Layout, err error) {
	l = &Layout{Graph: g, Divisions: divisions, Rows: make([]Regions, len(g.Tables))}
	for i, d := range divisions[:len(g.Tables)] {
		if d != nil {
			l.Rows[i] = sized(d.Of, d.Regions())
		}
	}
	l.Hubs, err = parallel.Map(ctx, g.Domains, func(d *keys.Domain) Regions {
		if l.Unowned(d) == nil {
			return held[d.Index]
		}
		return l.hub(d)
	})
	if err != nil {
		return nil, err
	}
	l.Matrices, err = parallel.Map(ctx, g.Links, func(link *keys.Link) *cells.Matrix {
		if link.IsIdentity() || divisions[link.Table] == nil {
			return nil
		}
		rows := l.Rows[link.Table]
		return cells.Tally(l.HubOfRows(link), len(l.Hubs[link.Domain.Index].Sizes), rows.Of, len(rows.Sizes))
	})
	return l, err
}

func sized(of []uint16, regions int) Regions {
	r := Regions{of, make([]uint32, regions)}
	for _, region := range of {
		r.Sizes[region]++
	}
	return r
}

// Unowned returns the division of the keys that a domain's owner lacks.
func (l *Layout) Unowned(d *keys.Domain) *Division { return l.Divisions[len(l.Tables)+d.Index] }

func (l *Layout) hub(d *keys.Domain) Regions {
	of, regions := make([]uint16, d.Keys+1), 0
	if d.Owner != nil {
		rows := l.Rows[d.Owner.Table]
		for row, key := range d.Owner.KeyOf {
			of[key] = rows.Of[row]
		}
		regions = len(rows.Sizes)
	}
	if unowned := l.Unowned(d); unowned.Unit.Size > 0 {
		for i, key := range unowned.Unit.Keys {
			of[key] = uint16(regions) + unowned.Of[i]
		}
		regions += unowned.Regions()
	}
	of[0] = uint16(regions)
	return sized(of, regions+1)
}

// HubOfRows returns the hub region of each of a link's rows.
func (l *Layout) HubOfRows(link *keys.Link) []uint16 {
	hub, of := l.Hubs[link.Domain.Index].Of, make([]uint16, len(link.KeyOf))
	for row, key := range link.KeyOf {
		of[row] = hub[key]
	}
	return of
}

// Fanouts returns a link's mean fanout by hub region.
func (l *Layout) Fanouts(link *keys.Link) []float32 {
	hub := l.Hubs[link.Domain.Index]
	sums, means := make([]float64, len(hub.Sizes)), make([]float32, len(hub.Sizes))
	for key, rows := range link.Fanout {
		sums[hub.Of[key]] += float64(rows)
	}
	for h, rows := range sums {
		means[h] = float32(rows / float64(max(1, hub.Sizes[h])))
	}
	return means
}
