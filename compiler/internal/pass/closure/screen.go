package closure

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
)

// Work is counted, not timed, so that a build is repeatable. The costs were measured, in about nanoseconds.
const (
	groupCost = 10 // of putting a row in its group
	stepCost  = 25 // of a step of a walk
	lookCost  = 2  // of comparing two values
	rowCost   = 50 // of measuring a cycle, for each row of its tables
	walkCost  = 95 // and for each walk and table that it crosses

	// A build takes 1,000 or more for each value of the database, and cellWork of that goes to what
	// is sought. A small one, whose build is short anyway, has smallCellWork more, up to smallWork.
	cellWork, smallCellWork, smallWork = 80, 20_000, 320e6
)

// allowance returns the work that may go to shapes that no workload has.
func allowance(g *keys.Graph) int64 {
	var cells int64
	for _, t := range g.Tables {
		cells += int64(t.Rows) * int64(len(t.Columns))
	}
	return cells*cellWork + min(cells*smallCellWork, smallWork)
}

const (
	// maxCycles bounds the cycles that are kept.
	maxCycles = 64
	// A cycle is tried with leastTrials to mostTrials walks, until they have or should have closed plenty of times.
	leastTrials, mostTrials, plenty = 256, 4096, 512
	// looks bounds the rows that are compared at the end of a walk.
	looks = 32
	// leastMiss is the factor by which chance must misjudge a cycle, and sigmas how surely.
	leastMiss, sigmas = 1.5, 3
	// From an oddity of odd, which a graph's 4-cycles are just below, few queries have a cycle. It must miss by oddMiss to be worth its bytes.
	odd, oddMiss = 10, 3
	// A cycle is implied if its chain closes this often. It then comes after all others,
	// since a column that repeats its parent's makes many such, and is known without them.
	implied = 0.995
)

// screen tries cycles on a few walks each.
type screen struct {
	rows   map[*keys.Link]*groups // by key
	random *rand.Rand
	spent  int64
	// With simple, a tuple that has a row twice does not count. Any two keys of a table make a 4-cycle
	// that closes by going there and back, and outside a graph those would crowd out all others.
	simple bool
	path   []uint32 // the rows of the last walk, but for its end
	ends   []uint32
}

// suspect is a cycle that closes far more or less often than by chance.
type suspect struct {
	*Shape
	oddity int
	miss   float64
}

// missedCycles returns the cycles that are not known yet and most need measuring, as far as some work goes.
func missedCycles(g *keys.Graph, known map[string]bool, work int64) (shapes []*Shape) {
	s := screen{rows: map[*keys.Link]*groups{}, random: rand.New(rand.NewPCG(0, 0))}
	var suspects []suspect
	for _, c := range cycles(g) {
		if s.spent > work/5 {
			break
		}
		if c.isKnown(g, known) {
			continue
		}
		rate, miss := s.try(c)
		if miss < leastMiss || miss < oddMiss && c.oddity() >= odd {
			continue
		}
		found := suspect{c.shape(), c.oddity(), miss}
		if rate >= implied {
			found.oddity += 4 * maxPasses
		}
		suspects = append(suspects, found)
	}
	slices.SortStableFunc(suspects, func(a, b suspect) int { return cmp.Or(a.oddity-b.oddity, cmp.Compare(b.miss, a.miss)) })
	work -= s.spent
	for _, found := range suspects {
		if cost := found.cost(g); cost <= work && len(shapes) < maxCycles {
			shapes, work = append(shapes, found.Shape), work-cost
		}
	}
	return shapes
}

// isKnown reports whether a cycle is a known shape, wherever that closes, or the join on a composite key.
func (c cycle) isKnown(g *keys.Graph, known map[string]bool) bool {
	for i := range c {
		if len(c[i].out.Columns) == 1 && known[c.opened(i).shape().name()] {
			return true
		}
	}
	return len(c) == 2 && isCovered(manyToMany(g, c[0].in.Table, c[1].in.Table), c.join(0), keys.Edge{A: c[0].in, B: c[1].out})
}

// cost returns the work of measuring a found shape.
func (s *Shape) cost(g *keys.Graph) (work int64) {
	if s.isShare() || len(s.Steps) == 0 {
		return int64(min(g.Tables[s.Tables[0]].Rows, sharedRows)*len(s.Tables)+g.Tables[s.Tables[len(s.Steps)]].Rows/8) * groupCost
	}
	for _, table := range s.Tables {
		work += int64(g.Tables[table].Rows)*rowCost + int64(s.walks(g)*len(s.Steps))*walkCost
	}
	return work
}

// try returns the share of a chain's tuples that close it, and the factor by which that differs
// from the share that would if its ends were independent. Without evidence the factor is 1.
func (s *screen) try(c cycle) (rate, miss float64) {
	first, last := c[0].in, c[len(c)-1].out
	s.simple = len(c) == maxPasses && !c.isGraph()
	var tuples, closed, expected, hits, due float64
	for trial := 0; trial < leastTrials || trial < mostTrials && hits+due < plenty; trial++ {
		row := uint32(s.random.IntN(len(first.KeyOf)))
		key := first.KeyOf[row]
		ends, weight := s.walk(c, row)
		s.spent += int64(len(c)*stepCost + len(ends)*lookCost)
		if key == 0 || len(ends) == 0 {
			continue
		}
		met, chance := 0.0, float64(last.Fanout[key])/float64(len(last.KeyOf))
		for _, end := range ends {
			if last.KeyOf[end] == key {
				met++
			}
		}
		tuples, closed, expected = tuples+weight, closed+weight*met/float64(len(ends)), expected+weight*chance
		hits, due = hits+met, due+chance*float64(len(ends))
	}
	if math.Abs(hits-due) <= sigmas*math.Sqrt(hits+due) {
		return 0, 1
	}
	return closed / tuples, max(closed/expected, expected/closed)
}

// walk returns some rows of a chain's last table that a row of its first leads to, and the tuples that they stand for.
func (s *screen) walk(c cycle, row uint32) (ends []uint32, weight float64) {
	var rows []uint64
	s.path, s.ends, weight = s.path[:0], s.ends[:0], 1
	for i, p := range c[1:] {
		if s.rows[p.in] == nil {
			byKey := group(p.in.KeyOf, len(p.in.Fanout), nil)
			s.rows[p.in], s.spent = &byKey, s.spent+int64(len(p.in.KeyOf))*groupCost
		}
		key := c[i].out.KeyOf[row]
		rows = s.rows[p.in].at(key)
		if key == 0 || len(rows) == 0 || s.repeats(c, row) {
			return nil, 0
		}
		s.path = append(s.path, row)
		row, weight = uint32(rows[s.random.IntN(len(rows))]), weight*float64(len(rows))
	}
	for _, end := range rows[:min(len(rows), looks)] {
		if !s.repeats(c, uint32(end)) {
			s.ends = append(s.ends, uint32(end))
		}
	}
	return s.ends, weight
}

// repeats reports whether the next row of a walk is one that it has had, and may not have again.
func (s *screen) repeats(c cycle, row uint32) bool {
	for i := 0; s.simple && i < len(s.path); i++ {
		if s.path[i] == row && c[i].in.Table == c[len(s.path)].in.Table {
			return true
		}
	}
	return false
}
