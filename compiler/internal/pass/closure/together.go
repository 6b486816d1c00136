package closure

import (
	"cmp"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/schema"
)

const (
	// maxCompared bounds the columns of a table that are tried against others.
	maxCompared = 24
	// triedRows is the rows that two columns are tried on, of which leastTried must have both values.
	triedRows, leastTried = 512, 64
	// Two columns are close if a row's values are nearer to each other than to another row's this often.
	closeShare = 0.85
	// They are ordered if values of different rows are in one order orderedMiss times as often as a row's own.
	orderedMiss = 8
	// They are often equal if this share of the rows have one value in both.
	tiedShare = 0.02
	// maxPairs bounds the pairs that are kept. Counters are ordered in many ways that no query asks
	// about, so only maxNumberPairs are of numbers, and maxTablePairs of those of one table.
	maxPairs, maxNumberPairs, maxTablePairs = 48, 12, 3
)

// pair is two columns that move together, in one row or in a row and its parent.
type pair struct {
	Shape
	isTime, tied bool
	closeness    float64
}

// movingTogether returns the comparisons of the columns that most need measuring, as far
// as some work goes, and the work that they take.
func movingTogether(g *keys.Graph, work int64) (shapes []*Shape, spent int64) {
	var pairs []pair
	for table := range g.Tables {
		pairs = append(pairs, pairsOf(g, Shape{Tables: []int{table}})...)
	}
	for _, e := range g.Edges {
		if e.A == e.A.Domain.Owner {
			pairs = append(pairs, pairsOf(g, Shape{Tables: []int{e.B.Table, e.A.Table}, Steps: []keys.Edge{{A: e.B, B: e.A}}, found: true})...)
		}
	}
	slices.SortStableFunc(pairs, func(p, q pair) int {
		switch {
		case p.isTime && !q.isTime:
			return -1
		case q.isTime && !p.isTime:
			return 1
		}
		return cmp.Or(g.Tables[q.Tables[0]].Rows-g.Tables[p.Tables[0]].Rows, cmp.Compare(q.closeness, p.closeness))
	})
	kept, numbers, numbersOf := 0, 0, make([]int, len(g.Tables))
	for _, p := range pairs {
		comparisons, cost := p.shapes(g)
		if spent+cost > work || kept == maxPairs || !p.isTime && (numbers == maxNumberPairs || numbersOf[p.Tables[0]] == maxTablePairs) {
			continue
		}
		shapes, spent, kept = append(shapes, comparisons...), spent+cost, kept+1
		if !p.isTime {
			numbers++
			numbersOf[p.Tables[0]]++
		}
	}
	return shapes, spent
}

// shapes returns a shape for each operator that a pair needs, and the work of measuring them.
func (p *pair) shapes(g *keys.Graph) (shapes []*Shape, work int64) {
	for op := range schema.GreaterOrEqual + 1 {
		if s := p.Shape; op > schema.NotEqual || p.tied {
			s.Op = op
			shapes, work = append(shapes, &s), work+s.cost(g)
		}
	}
	return shapes, work
}

// pairsOf returns the columns of a shape's first and last table that move together.
func pairsOf(g *keys.Graph, s Shape) (pairs []pair) {
	first, last := s.Tables[0], s.Tables[len(s.Steps)]
	lefts, rights := compared(g, first), compared(g, last)
	if len(lefts) == 0 || len(rights) == 0 {
		return nil
	}
	var rows [2][]uint32
	for row, partner := range s.partners(g) {
		rows[0], rows[1] = append(rows[0], row), append(rows[1], partner)
		if len(rows[0]) == triedRows {
			break
		}
	}
	values := make([][]uint64, len(rights))
	for i, right := range rights {
		values[i] = valuesAt(g.Tables[last].Columns[right], rows[1])
	}
	for _, left := range lefts {
		column := g.Tables[first].Columns[left]
		own := valuesAt(column, rows[0])
		for i, right := range rights {
			if column.Type != g.Tables[last].Columns[right].Type || len(s.Steps) == 0 && right <= left {
				continue
			}
			s.Left, s.Right = left, right
			p := pair{Shape: s, isTime: isTime(column)}
			together := p.try(own, values[i])
			if together {
				pairs = append(pairs, p)
			}
		}
	}
	return pairs
}

func isTime(c *dataset.Column) bool { return c.Type == schema.Date || c.Type == schema.Timestamp }

// compared returns a table's times, and then its numbers that name no row.
func compared(g *keys.Graph, table int) []int {
	var times, numbers []int
	for i, c := range g.Tables[table].Columns {
		isKey := slices.ContainsFunc(g.LinksOf[table], func(l *keys.Link) bool { return slices.Contains(l.Columns, i) }) ||
			slices.ContainsFunc(g.Schema.Tables[table].Unique, func(key []int) bool { return slices.Equal(key, []int{i}) })
		switch {
		case c.Len() <= 2:
		case isTime(c):
			times = append(times, i)
		case (c.Type == schema.Integer || c.Type == schema.Decimal) && !isKey:
			numbers = append(numbers, i)
		}
	}
	return slices.Concat(times, numbers)[:min(len(times)+len(numbers), maxCompared)]
}

// valuesAt returns the keys of a column's values in some rows, and 0 for NULL.
func valuesAt(c *dataset.Column, rows []uint32) []uint64 {
	values := make([]uint64, len(rows))
	for i, row := range rows {
		if code := c.Codes[row]; code != 0 {
			values[i] = c.Keys[code-1]
		}
	}
	return values
}

// try reports whether some rows' values are close or ordered, beside those of different rows.
func (p *pair) try(left, right []uint64) bool {
	var rows, nearer, farther float64
	var own, mixed [3]float64 // the rows whose left value is less, equal and greater
	var other uint64
	for i, x := range left {
		y := right[i]
		if x == 0 || y == 0 {
			continue
		}
		if other != 0 {
			rows++
			own[1+cmp.Compare(x, y)]++
			mixed[1+cmp.Compare(x, other)]++
			switch gap, usual := max(x, y)-min(x, y), max(x, other)-min(x, other); {
			case gap < usual:
				nearer++
			case gap > usual:
				farther++
			}
		}
		other = y
	}
	p.tied, p.closeness = own[1] > tiedShare*rows, nearer/max(1, nearer+farther)
	isClose := nearer+farther >= max(leastTried, rows/2) && p.closeness >= closeShare
	return isClose || rows >= leastTried && (mixed[0] >= orderedMiss*(own[0]+2) || mixed[2] >= orderedMiss*(own[2]+2))
}
