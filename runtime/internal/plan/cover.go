package plan

import (
	"cmp"
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

// spoke is a table's link whose columns are all in equalities.
type spoke struct {
	rel  int
	link *catalog.Link
	hub  int // the spokes of one hub share a number; None if the link is not used
	seen bool
}

// cover is a choice of hubs that enforces the equalities without a cycle.
type cover struct {
	spokes    []spoke
	hubs      int
	spare     bool                  // a link was left out, as it would close a cycle
	connected [algebra.MaxRels]int8 // union-find over tables
	leftovers [][2]int              // pairs of members that are equal, but not by any hub
}

// coverEqualities covers the classes, and lets measured shapes account for the cycles.
func (b *builder) coverEqualities() {
	b.matches = b.matches[:0]
	for b.chooseHubs(); len(b.leftovers) > 0 && b.matchCycle(); {
	}
}

// chooseHubs takes the widest domains first, and drops the equalities that those imply.
func (b *builder) chooseHubs() {
	b.findSpokes()
	for m := range b.members {
		b.members[m].implied = m
	}
	for _, rel := range b.ranked {
		b.connected[rel] = int8(rel)
	}
	b.hubs, b.spare = 0, false
	b.implyGiven()
	for i := range b.spokes {
		if first := &b.spokes[i]; !first.seen {
			for j := i + 1; j < len(b.spokes) && b.spokes[j].link.Domain == first.link.Domain; j++ {
				b.tryJoining(first, &b.spokes[j])
			}
		}
	}
	b.findLeftovers()
}

func (b *builder) findSpokes() {
	b.spokes = b.spokes[:0]
	for _, rel := range b.ranked {
		if b.first[rel] == None {
			continue
		}
	links:
		for _, link := range b.Query.Rels[rel].Table.Links {
			for _, column := range link.Columns {
				if m := b.memberOf(rel, column); m == None || b.members[m].detached {
					continue links
				}
			}
			b.spokes = append(b.spokes, spoke{rel: rel, link: link, hub: None})
		}
	}
	// In a cycle the last domain is left over: let that be the least selective.
	slices.SortStableFunc(b.spokes, func(x, y spoke) int {
		if p, q := x.link, y.link; p.Domain != q.Domain {
			return cmp.Or(len(q.Columns)-len(p.Columns), cmp.Compare(q.Domain.Total, p.Domain.Total), p.Domain.Index-q.Domain.Index)
		}
		return count(y.link.Identity) - count(x.link.Identity)
	})
}

// tryJoining puts s on the hub of first, if their keys are equal and that adds no cycle.
func (b *builder) tryJoining(first, s *spoke) {
	for i, column := range s.link.Columns {
		if b.classOf(s.rel, column) != b.classOf(first.rel, first.link.Columns[i]) {
			return
		}
	}
	s.seen = true
	if len(b.given) > 0 && b.isImplied(s, first.rel, first.link) {
		b.spare = true
		return
	}
	x, y := b.component(first.rel), b.component(s.rel)
	if x == y {
		b.spare = true
		return
	}
	b.connected[y] = int8(x)
	if first.hub == None {
		first.hub = b.hubs
		b.hubs++
	}
	s.hub = first.hub
	for i, column := range s.link.Columns {
		b.members[b.impliedRoot(b.memberOf(s.rel, column))].implied = b.impliedRoot(b.memberOf(first.rel, first.link.Columns[i]))
	}
}

func (b *builder) component(rel int) int {
	for int(b.connected[rel]) != rel {
		rel = int(b.connected[rel])
	}
	return rel
}

func (b *builder) impliedRoot(m int) int {
	for b.members[m].implied != m {
		m = b.members[m].implied
	}
	return m
}

func (b *builder) isJoined(m int) bool { return b.rels.Has(b.members[m].Rel) && !b.members[m].detached }

// findLeftovers pairs up the parts of each class that the hubs left apart, two
// columns of one row before any others.
func (b *builder) findLeftovers() {
	b.leftovers = b.leftovers[:0]
	for {
		best := [2]int{None, None}
		for x := range b.members {
			if !b.isJoined(x) || b.members[x].implied != x {
				continue
			}
			for y := range b.members {
				if b.members[y].class == b.members[x].class && b.isJoined(y) && b.impliedRoot(y) != x {
					best = b.closestPair(b.members[x].class)
					break
				}
			}
			if best[0] != None {
				break
			}
		}
		if best[0] == None {
			return
		}
		b.leftovers = append(b.leftovers, best)
		b.members[b.impliedRoot(best[0])].implied = b.impliedRoot(best[1])
	}
}

// closestPair returns the two members of a class, not yet implied equal, that are best compared.
func (b *builder) closestPair(class int) [2]int {
	best, bestScore := [2]int{None, None}, 0
	for x := range b.members {
		for y := range b.members {
			p, q := &b.members[x], &b.members[y]
			if p.class != class || q.class != class || !b.isJoined(x) || !b.isJoined(y) || b.impliedRoot(x) == b.impliedRoot(y) {
				continue
			}
			score := count(p.Rel != q.Rel)<<1 | count(p.Column.KeyDomain() == nil || p.Column.KeyDomain() != q.Column.KeyDomain())
			score = ((score<<6|int(b.rank[p.Rel]))<<6|int(b.rank[q.Rel]))<<1 | count(p.Column.Index > q.Column.Index)
			if best[0] == None || score < bestScore {
				best, bestScore = [2]int{x, y}, score
			}
		}
	}
	return best
}

// addNodes makes the nodes of the tables and the chosen hubs.
func (b *builder) addNodes() {
	b.Resized, b.CompositeKeys = slices.ContainsFunc(b.Query.Rels, func(r logic.Rel) bool { return r.Scale != 1 }), false
	for _, rel := range b.ranked {
		if r := &b.Query.Rels[rel]; int(b.same[rel]) == rel {
			b.NodeOf[rel] = int16(b.addNode(Node{Table: r.Table, Regions: &r.Table.Regions, Block: int(b.blockOf[rel])}))
			for _, key := range r.Table.Frozen.Unique {
				b.CompositeKeys = b.CompositeKeys || len(key.Columns) > 1
			}
		}
	}
	for _, rel := range b.ranked {
		b.NodeOf[rel] = b.NodeOf[b.same[rel]]
		b.Nodes[b.NodeOf[rel]].Rels |= 1 << rel
	}
	firstHub := len(b.Nodes)
	for _, s := range b.spokes {
		if s.hub == len(b.Nodes)-firstHub { // hubs are numbered in the order of their first spokes
			b.addHub(s.link.Domain, int(b.blockOf[s.rel]), false)
		}
	}
	for _, s := range b.spokes {
		if s.hub != None {
			b.connect(int(b.NodeOf[s.rel]), firstHub+s.hub, s.link, None)
		}
	}
}
