package guide

import (
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/schema"
)

const (
	// maxRoutes bounds the joins of one unit that give hidden columns; the hub of
	// a hundred tables keeps those with most rows.
	maxRoutes = 24
	// maxNeighbours bounds the other tables' columns that are tried for one unit.
	maxNeighbours = 192
)

// Guide tells each unit what to divide by.
type Guide struct {
	*feature.Store
	Seed uint64
	// Excluded and Used say, by table and column, whose values must stay out of the
	// artifact, and which the workload filters on.
	Excluded, Used [][]bool
	// Closing lists, by table, the shapes whose closure is known for each of its rows.
	Closing [][]int
}

// route is a way from a unit into another table.
type route struct {
	out, in *keys.Link // out is nil for keys
}

func (r route) path(further ...*keys.Link) (path []uint32) {
	for _, l := range append([]*keys.Link{r.out, r.in}, further...) {
		if l != nil {
			path = append(path, uint32(l.Index))
		}
	}
	return path
}

// routes returns the joins of a unit, those through a hub to its own table too.
func (g *Guide) routes(u *feature.Unit) (routes []route) {
	if u.Table < 0 {
		for _, in := range u.Domain.Links {
			if in != u.Domain.Owner {
				routes = append(routes, route{nil, in})
			}
		}
	} else {
		for _, out := range g.LinksOf[u.Table] {
			for _, in := range out.Domain.Links {
				if in != out || !out.IsIdentity() {
					routes = append(routes, route{out, in})
				}
			}
		}
	}
	slices.SortStableFunc(routes, func(a, b route) int {
		switch {
		case a.isDirect() == b.isDirect():
			return len(b.in.KeyOf) - len(a.in.KeyOf)
		case a.isDirect():
			return -1
		}
		return 1
	})
	return routes[:min(len(routes), maxRoutes)]
}

// isDirect reports whether a route leads from a hub or to its owner, not past it to a sibling.
func (r route) isDirect() bool {
	return r.out == nil || r.out != r.in && (r.out == r.in.Domain.Owner || r.in == r.in.Domain.Owner || r.in.Domain.Owner == nil)
}

// fanouts returns the features that count what a unit's items join, one and two joins away.
func (g *Guide) fanouts(u *feature.Unit) (features []*feature.Feature) {
	for _, r := range g.routes(u) {
		if !r.in.IsIdentity() || r.in.Distinct < r.in.Domain.Keys {
			features = append(features, &feature.Feature{Kind: fbs.FeatureKindFanout, Path: r.path()})
		}
	}
	for _, r := range g.routes(u) {
		for _, next := range g.routes(&feature.Unit{Table: r.in.Table}) {
			if r.isDirect() && next.out != r.in && !next.in.IsIdentity() && len(features) < 2*maxRoutes {
				features = append(features, &feature.Feature{Kind: fbs.FeatureKindFanout, Path: r.path(next.out, next.in)})
			}
		}
	}
	return features
}

// cut is a node of the decomposition tree whose two sides a unit's table joins.
type cut struct {
	node int
	route
}

func (g *Guide) cuts(u *feature.Unit) (cuts []cut) {
	for node := len(g.Tables); node < len(g.Forest) && u.Table >= 0; node++ {
		under := g.TablesUnder(node)
		if !slices.Contains(under, u.Table) {
			continue
		}
		own := g.Side(node, u.Table)
		for _, e := range g.Edges {
			if e.B.Table == u.Table {
				e.A, e.B = e.B, e.A
			}
			if e.A.Table == u.Table && slices.Contains(under, e.B.Table) && !slices.Contains(own, e.B.Table) {
				cuts = append(cuts, cut{node, route{e.A, e.B}})
			}
		}
	}
	return cuts[max(0, len(cuts)-maxRoutes):]
}

func (c cut) feature() *feature.Feature {
	return &feature.Feature{Kind: fbs.FeatureKindSide, Subject: uint32(c.node), Path: c.path()}
}

// attributes returns a unit's visible columns, and the frequencies of its texts.
func (g *Guide) attributes(u *feature.Unit) (features []*feature.Feature) {
	for c, column := range u.Columns(g.Graph) {
		if u.Table >= 0 && g.Excluded[u.Table][c] ||
			u.Table < 0 && slices.ContainsFunc(u.Domain.Links, func(l *keys.Link) bool { return g.Excluded[l.Table][l.Columns[c]] }) {
			continue
		}
		features = append(features, &feature.Feature{Kind: fbs.FeatureKindAttribute, Subject: uint32(c)})
		if u.Table >= 0 && column.Type == schema.Text && column.Len() > 2 && column.Len() < u.Size/2 && g.WholeKey(u.Table, c) == nil {
			features = append(features, &feature.Feature{Kind: fbs.FeatureKindFrequency, Subject: uint32(c)})
		}
	}
	return features
}

// neighbours returns the columns of the tables that a unit joins directly, an equal number from each.
func (g *Guide) neighbours(u *feature.Unit) (features []*feature.Feature) {
	routes := slices.DeleteFunc(g.routes(u), func(r route) bool { return !r.isDirect() })
	for _, r := range routes {
		taken := 0
		for c := range g.Tables[r.in.Table].Columns {
			if !slices.Contains(r.in.Columns, c) && !g.Excluded[r.in.Table][c] && taken < 2*maxNeighbours/(len(routes)+1) {
				features = append(features, &feature.Feature{Kind: fbs.FeatureKindNeighbour, Subject: uint32(c), Path: r.path()})
				taken++
			}
		}
	}
	return features
}

// Share returns how much of the most regions a unit gets, from a half to all: more
// the greater the dependence across the cuts that it is on.
func (g *Guide) Share(u *feature.Unit) float64 {
	if u.Table < 0 {
		return g.unownedShare(u)
	}
	dependence := 0.0
	for _, c := range g.cuts(u) {
		dependence = max(dependence, g.Forest[c.node].Dependence)
	}
	return min(1, 0.5+dependence)
}

// unownedShare grows with the share of the joined rows whose keys the owner lacks.
func (g *Guide) unownedShare(u *feature.Unit) float64 {
	if u.Domain.Owner == nil {
		return 0.5
	}
	most := 0.0
	for _, l := range u.Domain.Links {
		rows := 0.0
		for _, key := range u.Keys {
			rows += float64(l.Fanout[key])
		}
		most = max(most, rows/float64(max(1, len(l.KeyOf))))
	}
	return min(0.25, 0.02+most)
}
