package closure

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/schema"
)

// groups is a table's rows in groups: group i is rows[starts[i]:starts[i+1]].
type groups struct {
	starts []uint32
	rows   []uint64 // the compared column's code, if the table has it, above the row
}

// group sorts rows by their group, and within it by code. Codes may be nil.
func group[T uint16 | uint32](of []T, count int, codes []uint32) groups {
	g := groups{make([]uint32, count+2), make([]uint64, len(of))}
	for _, i := range of {
		g.starts[int(i)+2]++
	}
	for i := range count {
		g.starts[i+2] += g.starts[i+1]
	}
	for row, i := range of {
		entry := uint64(row)
		if codes != nil {
			entry |= uint64(codes[row]) << 32
		}
		g.rows[g.starts[int(i)+1]] = entry
		g.starts[int(i)+1]++
	}
	for i := 0; i < count && codes != nil; i++ {
		slices.Sort(g.at(uint32(i)))
	}
	return g
}

func (g *groups) at(i uint32) []uint64 { return g.rows[g.starts[i]:g.starts[i+1]] }

// meeting returns how many of a group's rows have a code x for which "x op code" is true.
func meeting(rows []uint64, op schema.Op, code uint32) float64 {
	if code == 0 {
		return 0
	}
	below := func(code uint64) int {
		at, _ := slices.BinarySearch(rows, code<<32)
		return at
	}
	nulls, less, upTo := below(1), below(uint64(code)), below(uint64(code)+1)
	counts := [...]int{upTo - less, len(rows) - nulls - (upTo - less), less - nulls, upTo - nulls, len(rows) - upTo, len(rows) - less}
	return float64(counts[op])
}

// walker draws tuples of a shape's join, by walking from a row to both ends of the chain.
type walker struct {
	*Shape
	left, right       []uint32 // the compared columns, in one dictionary
	forward, backward []groups // by step: the next table's rows by key, and the previous one's
	random            *rand.Rand

	walked, hits float64 // the walks that through has made, and those with a tuple that closes
	chose        bool    // one of them had a choice
}

// tuple is a row of each of a shape's tables.
type tuple struct {
	rows   [coding.MaxShapeTables]uint32
	weight float64 // the tuples through its first row that it stands for
	closes float64 // the share of them that meet the comparison
	forced bool    // the walk had no choice
}

func newWalker(g *keys.Graph, s *Shape, seed uint64) *walker {
	left, right := g.Tables[s.Tables[0]].Columns[s.Left], g.Tables[s.Tables[len(s.Steps)]].Columns[s.Right]
	both := dataset.Union(&left.Dictionary, &right.Dictionary)
	w := &walker{Shape: s, left: left.CodesIn(&both), right: right.CodesIn(&both), random: rand.New(rand.NewPCG(seed, 0))}
	for i, e := range s.Steps {
		var before, after []uint32
		if i == 0 {
			before = w.left
		}
		if i == len(s.Steps)-1 {
			after = w.right
		}
		w.backward = append(w.backward, group(e.A.KeyOf, len(e.A.Fanout), before))
		w.forward = append(w.forward, group(e.B.KeyOf, len(e.B.Fanout), after))
	}
	return w
}

// walk draws a tuple through a row of the table at some place in the chain. At one
// end it counts the rows that close, where one drawn row would seldom do.
func (w *walker) walk(at int, row uint32) (t tuple) {
	t.rows[at], t.weight, t.forced = row, 1, true
	var first, last []uint64
	for i := at; i < len(w.Steps) && t.weight > 0; i++ {
		last = w.step(&t, &w.forward[i], w.Steps[i].A.KeyOf[t.rows[i]], i+1)
	}
	for i := at - 1; i >= 0 && t.weight > 0; i-- {
		first = w.step(&t, &w.backward[i], w.Steps[i].B.KeyOf[t.rows[i+1]], i)
	}
	if t.weight == 0 {
		return t
	}
	left, right := w.left[t.rows[0]], w.right[t.rows[len(w.Steps)]]
	switch {
	case len(last) > len(first):
		t.closes = meeting(last, w.Op.Flip(), left) / float64(len(last))
	case len(first) > 0:
		t.closes = meeting(first, w.Op, right) / float64(len(first))
	default:
		t.closes = meeting([]uint64{uint64(left) << 32}, w.Op, right)
	}
	return t
}

func (w *walker) step(t *tuple, g *groups, key uint32, to int) []uint64 {
	rows := g.at(key)
	if key == 0 || len(rows) == 0 {
		t.weight = 0
		return nil
	}
	t.rows[to] = uint32(rows[w.random.IntN(len(rows))])
	t.weight, t.forced = t.weight*float64(len(rows)), t.forced && len(rows) == 1
	return rows
}

// through returns about how many tuples a row has, and how many of them close the shape.
func (w *walker) through(at int, row uint32, walks int) (tuples, closed float64) {
	for i := range walks {
		t := w.walk(at, row)
		w.walked, w.hits, w.chose = w.walked+1, w.hits+math.Ceil(t.closes), w.chose || !t.forced
		if i == 0 && t.forced {
			return t.weight, t.weight * t.closes
		}
		tuples, closed = tuples+t.weight, closed+t.weight*t.closes
	}
	return tuples / float64(walks), closed / float64(walks)
}

// walksPerRow is how many tuples a row's own closure is taken from.
const walksPerRow = 4

// Shares returns, for each row of one of a shape's tables, the share of its tuples
// that close the shape, or -1 if it has none.
func (s *Shape) Shares(g *keys.Graph, table int, seed uint64) []float32 {
	w, at := newWalker(g, s, seed), slices.Index(s.Tables, table)
	shares := make([]float32, g.Tables[table].Rows)
	for row := range shares {
		shares[row] = -1
		tuples, closed := w.through(at, uint32(row), walksPerRow)
		if tuples > 0 {
			shares[row] = float32(closed / tuples)
		}
	}
	return shares
}
