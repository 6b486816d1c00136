package closure

import (
	"cmp"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
)

const (
	// maxPasses is the tables of the longest cycle that is sought.
	maxPasses = 4
	// maxLinks bounds the keys of a table that cycles pass through, and breadth the ways
	// on that are tried at a hub. Together they keep the search linear in the tables.
	maxLinks, breadth = 12, 6
	// maxCycleRows bounds a cycle's tables, which measuring it holds in memory several times.
	maxCycleRows = 1 << 22
)

// pass is a way through a table, from one of its keys to another.
type pass struct{ in, out *keys.Link }

func (p pass) reversed() pass { return pass{p.out, p.in} }

// cycle is passes, each of which joins the next, and the last the first.
type cycle []pass

// join returns the join of a pass with the next.
func (c cycle) join(i int) keys.Edge { return keys.Edge{A: c[i].out, B: c[(i+1)%len(c)].in} }

// opened returns the cycle turned so that one of its joins comes last.
func (c cycle) opened(i int) cycle { return slices.Concat(c[i+1:], c[:i+1]) }

// shape returns the shape that closes with the last join.
func (c cycle) shape() *Shape {
	s := &Shape{Left: c[0].in.Columns[0], Right: c[len(c)-1].out.Columns[0], found: true}
	for i, p := range c {
		s.Tables = append(s.Tables, p.in.Table)
		if i > 0 {
			s.Steps = append(s.Steps, c.join(i-1))
		}
	}
	return s
}

// signature is the same for a cycle wherever it starts, and in both directions.
func (c cycle) signature() (least [2 * maxPasses]int32) {
	for start := range c {
		var forward, backward [2 * maxPasses]int32
		for i := range c {
			ahead, behind := c[(start+i)%len(c)], c[(start+len(c)-i)%len(c)]
			forward[2*i], forward[2*i+1] = int32(ahead.in.Index+1), int32(ahead.out.Index+1)
			backward[2*i], backward[2*i+1] = int32(behind.out.Index+1), int32(behind.in.Index+1)
		}
		if start == 0 || slices.Compare(forward[:], least[:]) < 0 {
			least = forward
		}
		if slices.Compare(backward[:], least[:]) < 0 {
			least = backward
		}
	}
	return least
}

// owners returns 1 if an end of a join owns its hub, and else 0.
func owners(e keys.Edge) int {
	if owner := e.A.Domain.Owner; e.A == owner || e.B == owner {
		return 1
	}
	return 0
}

// isUniform reports whether all of a cycle's passes are between the same two keys.
func (c cycle) isUniform() bool {
	return !slices.ContainsFunc(c, func(p pass) bool { return p != c[0] && p != c[0].reversed() })
}

// isGraph reports whether a cycle is of the edges of one table that refers to another twice.
func (c cycle) isGraph() bool { return c.isUniform() && c[0].in.Domain == c[0].out.Domain }

// oddity is the higher the less likely a query is to have a cycle: 2 for each table, and 2 for each
// many-to-many join. In a cycle of one table's edges all joins count 2, or 1 in a graph.
func (c cycle) oddity() int {
	oddity := 2 * len(c)
	switch {
	case !c.isUniform():
		for i := range c {
			oddity += 2 - 2*owners(c.join(i))
		}
		return oddity
	case c.isGraph():
		return oddity + 1
	}
	return oddity + 2
}

// closing returns the join that is best left out of the chain, as it multiplies the
// tuples most. It returns -1 if all are on composite keys.
func (c cycle) closing() int {
	best := -1
	for i := range c {
		if e := c.join(i); len(e.A.Columns) == 1 &&
			(best < 0 || cmp.Or(owners(e)-owners(c.join(best)), e.A.Domain.Keys-c.join(best).A.Domain.Keys) < 0) {
			best = i
		}
	}
	return best
}

// passes returns the ways through the tables, those from a hub's owner and then the largest first.
func passes(g *keys.Graph) (all []pass) {
	for table, links := range g.LinksOf {
		links = links[:min(len(links), maxLinks)]
		for _, in := range links {
			for _, out := range links {
				overlap := slices.ContainsFunc(in.Columns, func(c int) bool { return slices.Contains(out.Columns, c) })
				if !overlap && len(in.KeyOf) > in.Nulls && len(out.KeyOf) > out.Nulls && g.Tables[table].Rows <= maxCycleRows {
					all = append(all, pass{in, out})
				}
			}
		}
	}
	slices.SortStableFunc(all, func(p, q pass) int {
		return cmp.Or(owners(keys.Edge{A: q.in})-owners(keys.Edge{A: p.in}), len(q.in.KeyOf)-len(p.in.KeyOf))
	})
	return all
}

// search lists the cycles of a schema's graph.
type search struct {
	from  map[[2]*keys.Domain][]pass // by the hubs that they join; to nil, for any hub
	seen  map[[2 * maxPasses]int32]bool
	found []cycle
}

// cycles returns the cycles of two to four tables, each ending with its closing join, the likeliest first.
func cycles(g *keys.Graph) []cycle {
	all, s := passes(g), search{from: map[[2]*keys.Domain][]pass{}, seen: map[[2 * maxPasses]int32]bool{}}
	for _, p := range all {
		for _, hubs := range [][2]*keys.Domain{{p.in.Domain, p.out.Domain}, {p.in.Domain, nil}} {
			if len(s.from[hubs]) < breadth {
				s.from[hubs] = append(s.from[hubs], p)
			}
		}
	}
	for _, p := range all {
		if p.in.Index < p.out.Index {
			s.extend(append(make(cycle, 0, maxPasses), p))
		}
	}
	slices.SortStableFunc(s.found, func(a, b cycle) int { return a.oddity() - b.oddity() })
	return s.found
}

// extend adds the cycles that start with a path.
func (s *search) extend(path cycle) {
	home := path[0].in.Domain
	s.each(path, home, s.add)
	if len(path) < maxPasses-1 {
		s.each(path, nil, s.extend)
	}
}

// each visits a path with one more pass, to a hub or to any. The path's first table is always tried.
func (s *search) each(path cycle, to *keys.Domain, visit func(cycle)) {
	end, own := path[len(path)-1].out, [2]pass{path[0], path[0].reversed()}
	for i, ways := range [2][]pass{own[:], s.from[[2]*keys.Domain{end.Domain, to}]} {
		for _, p := range ways {
			fits := p.in.Domain == end.Domain && (to == nil || p.out.Domain == to)
			if fits && !isOneRow(keys.Edge{A: end, B: p.in}) && (i == 0 || !slices.Contains(own[:], p)) {
				visit(append(path, p))
			}
		}
	}
}

// isOneRow reports whether a join only leads from a row to itself.
func isOneRow(e keys.Edge) bool { return e.A == e.B && owners(e) > 0 }

func (s *search) add(c cycle) {
	signature, closing := c.signature(), c.closing()
	if closing >= 0 && !isOneRow(c.join(len(c)-1)) && !s.seen[signature] {
		s.seen[signature] = true
		s.found = append(s.found, c.opened(closing))
	}
}
