package decompose

// exactRoots is where greedy joining hands over to the exact search, which
// then has at most 28,501 pairs to price, far below maxPairs.
const exactRoots = 10

// link is an edge between two roots, with the cost of joining them next.
type link struct {
	Edge
	cost float64
}

// joinGreedily adds the better of two greedy trees. Taking the preferred join
// anywhere suits the β term; growing a single tree keeps the α term at its
// least, which the first way loses once only large trees are left to join.
func (f *forest) joinGreedily(edges []Edge) {
	single := f.clone()
	single.contract(edges, true)
	f.contract(edges, false)
	if f.prefers(single.lastCost(), f.lastCost()) {
		*f = *single
	}
}

// contract joins roots pair by pair, in one pass over the edges a join, and
// leaves the last few to the exact search.
func (f *forest) contract(edges []Edge, singleTree bool) {
	links := make([]link, len(edges))
	for i, e := range edges {
		links[i] = f.price(e)
	}
	roots := len(endpoints(edges))
	strongest := make([]float64, len(f.nodes)+roots)
	for i := range strongest {
		strongest[i] = unlinked
	}
	for candidates := links; roots > exactRoots; roots-- {
		chosen := candidates[0]
		for _, l := range candidates {
			if f.prefers(l.cost, chosen.cost) {
				chosen = l
			}
		}
		var fresh int
		links, fresh = f.relink(links, f.join(chosen.A, chosen.B, chosen.Dependence), strongest)
		candidates = links
		if singleTree {
			candidates = links[fresh:]
		}
	}
	rest := make([]Edge, len(links))
	for i, l := range links {
		rest[i] = l.Edge
	}
	f.joinExactly(rest)
}

func (f *forest) price(e Edge) link {
	return link{e, f.cut(f.tables[e.A], f.tables[e.B], e.Dependence)}
}

// unlinked is below every dependence.
const unlinked = -1

// relink replaces the links of parent's children by links of parent, which
// start at index fresh. Strongest is scratch, all unlinked before and after.
func (f *forest) relink(links []link, parent int, strongest []float64) (_ []link, fresh int) {
	left, right := f.nodes[parent].Left, f.nodes[parent].Right
	kept := links[:0]
	for _, l := range links {
		a, b := l.A == left || l.A == right, l.B == left || l.B == right
		switch {
		case !a && !b:
			kept = append(kept, l)
		case !a:
			strongest[l.A] = max(strongest[l.A], l.Dependence)
		case !b:
			strongest[l.B] = max(strongest[l.B], l.Dependence)
		}
	}
	fresh = len(kept)
	for other, s := range strongest[:parent] {
		if s != unlinked {
			kept = append(kept, f.price(Edge{parent, other, s}))
			strongest[other] = unlinked
		}
	}
	return kept, fresh
}
