package leaf

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/glue-cardest/glue/internal/model/kernel"
)

// Distinct counts and comparisons of columns need a column's distribution among the rows
// that pass some terms on the others. These methods give all of it in one pass.

// CanCondition reports whether Presence and Runs take some terms. A partial sample cannot say that much.
func (l *Leaf) CanCondition(terms []Term) bool {
	return len(terms) == 0 || l.sample == nil || l.sample.whole
}

// Presence sets, by bucket of a column, the rows that pass some terms and are present, and
// the hazard that any is. Chances has each region's chance that a row is present, and is overwritten.
func (l *Leaf) Presence(rows, risks []float32, c *Column, terms []Term, chances []float32, s *Scratch) {
	if l.sample != nil && len(terms) > 0 {
		l.sample.presence(rows, risks, c, terms, chances, s)
		return
	}
	if byCell := l.condition(chances, c, terms, s); byCell != nil {
		c.presence(rows, risks, chances, byCell, s)
		return
	}
	c.Presence(rows, risks, 0, chances, s.vector(0, c.Width()))
}

// presence is Leaf.Presence where each cell has a selectivity. The rows of one bucket
// and region get one chance, as they do under any other filter.
func (c *Column) presence(rows, risks, chances, byCell []float32, s *Scratch) {
	starts, cells := c.cells.Cells()
	room := kernel.Pad(len(cells.Index))
	counts, shares := s.vector(2, room), s.vector(3, room)
	s.ends = slices.Grow(s.ends[:0], len(rows))[:len(rows)]
	shift, n := bits.TrailingZeros(uint(c.sum.width)), 0
	for b := range rows {
		rows[b] = 0
		for k, end := int(starts[b]), int(starts[b+1]); k < end; n++ {
			var all, passing float32
			region := cells.Index[k] >> shift
			for ; k < end && cells.Index[k]>>shift == region; k++ {
				count := cells.Counts.At(k)
				all, passing = all+count, passing+count*byCell[cells.Index[k]]
			}
			passing *= chances[region]
			rows[b] += passing
			counts[n], shares[n] = all, passing/max(all, 1)
		}
		s.ends[b] = n
	}
	clear(shares[n:kernel.Pad(n)])
	kernel.Hazard(shares[:kernel.Pad(n)], shares)
	n = 0
	for b, end := range s.ends {
		for risks[b] = 0; n < end; n++ {
			risks[b] += counts[n] * shares[n]
		}
	}
}

// condition multiplies v by each region's selectivity under the terms that a column is
// independent of. It returns each cell's under the rest, or nil if there are none.
func (l *Leaf) condition(v []float32, c *Column, terms []Term, s *Scratch) (byCell []float32) {
	s.others = s.others[:0]
	for _, t := range terms {
		if c.sum == nil || t.Column.sum != c.sum {
			s.others = append(s.others, t)
		}
	}
	if len(s.others) > 0 {
		l.Apply(v[:c.Width()], v, s.others, s)
	}
	if len(s.others) == len(terms) {
		return nil
	}
	return c.sum.byCell(kernel.Ones(c.sum.cells), terms, s)
}

// Runs returns the rows of a column that pass some terms, as cells by region, for each run of
// buckets from one bound up to the next. It sets starts to where each run's cells start, and
// multiplies weights by what each region's cells are still to be multiplied by. There are under 256 runs.
func (l *Leaf) Runs(starts, bounds []uint32, c *Column, terms []Term, weights []float32, s *Scratch) *kernel.Cells {
	if l.sample != nil && len(terms) > 0 {
		return l.sample.runs(starts, bounds, c, terms, s)
	}
	byCell := l.condition(weights, c, terms, s)
	if byCell == nil {
		return c.Runs(starts, bounds)
	}
	cells := c.cells.Runs(starts, bounds)
	first, end := int(starts[0]), int(starts[len(bounds)-1])
	index, counts := s.takeCells(end - first)
	shift := bits.TrailingZeros(uint(c.sum.width))
	for k, cell := range cells.Index[first:end] {
		index[k], counts[k] = cell>>shift, cells.Counts.At(first+k)*byCell[cell]
	}
	for i := range bounds {
		starts[i] -= uint32(first)
	}
	return &s.cells
}

func (s *Scratch) takeCells(n int) (index []uint16, counts []float32) {
	s.index, counts = slices.Grow(s.index[:0], n)[:n], s.vector(3, n)
	s.cells = kernel.Cells{Index: s.index, Counts: kernel.FloatCounts(counts)}
	return s.index, counts
}

// passing yields the rows that all terms touch, each with its region.
func (s *sample) passing(passed []uint64) iter.Seq2[int, uint16] {
	return func(yield func(int, uint16) bool) {
		for w, word := range passed {
			for ; word != 0; word &= word - 1 {
				row := w*64 + bits.TrailingZeros64(word)
				if !yield(row, s.regionOf[row]) {
					return
				}
			}
		}
	}
}

// shareOf returns how much of a row passes, which is all unless it is among the partial ones.
func shareOf(row int, partial []uint64, terms []Term) float32 {
	if partial[row/64]>>(row%64)&1 == 0 {
		return 1
	}
	return partOf(row, terms)
}

func partOf(row int, terms []Term) float32 {
	share := float32(1)
	for _, t := range terms {
		share *= t.Cover.Share(uint32(t.Column.codes[row]))
	}
	return share
}

func (s *sample) presence(rows, risks []float32, c *Column, terms []Term, chances []float32, scratch *Scratch) {
	hazards := scratch.vector(0, c.Width())
	kernel.Hazard(hazards, chances)
	clear(rows)
	clear(risks)
	passed, partial := s.scan(terms, scratch)
	for row, region := range s.passing(passed) {
		chance, hazard := chances[region], hazards[region]
		if share := shareOf(row, partial, terms); share < 1 {
			chance *= share
			hazard = float32(-math.Log1p(-float64(chance)))
		}
		rows[c.codes[row]] += chance
		risks[c.codes[row]] += hazard
	}
}

// runs sorts the passing rows by run.
func (s *sample) runs(starts, bounds []uint32, c *Column, terms []Term, scratch *Scratch) *kernel.Cells {
	outside := len(bounds) - 1
	scratch.runOf = slices.Grow(scratch.runOf[:0], c.Buckets())[:c.Buckets()]
	runOf := scratch.runOf
	for b := range runOf {
		runOf[b] = uint8(outside)
	}
	for run := range outside {
		for b := bounds[run]; b < bounds[run+1]; b++ {
			runOf[b] = uint8(run)
		}
	}
	var next [256]uint32
	passed, partial := s.scan(terms, scratch)
	for row := range s.passing(passed) {
		next[runOf[c.codes[row]]]++
	}
	total := uint32(0)
	for run, n := range next[:outside+1] {
		starts[run], next[run], total = total, total, total+n
	}
	index, counts := scratch.takeCells(int(total))
	for row, region := range s.passing(passed) {
		at := &next[runOf[c.codes[row]]]
		index[*at], counts[*at] = region, shareOf(row, partial, terms)
		*at++
	}
	return &scratch.cells
}
