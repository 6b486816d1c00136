package count

import (
	"math"
	"sort"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/internal/model/distinct"
)

const (
	// groupedRows is about how many rows are read in whole keys, and groupRows the most of any one.
	groupedRows, groupRows = 1 << 12, 1 << 8
	// A column comes in clumps if leastTies of a key's rows repeat a value, and tieFactor times as many as of any rows.
	leastTies, tieFactor = 0.1, 5
)

// groups is the rows of some of a link's keys. Each stands for so many of the link's.
type groups struct {
	rows    [][]uint32
	weights []float64
}

func groupsOf(link *keys.Link) (g groups) {
	if link.Distinct == len(link.KeyOf)-link.Nulls {
		return g
	}
	// The keys of the first rows are a sample by size, which is how a row sees them.
	places, planned := map[uint32]int{}, 0
	for _, key := range link.KeyOf {
		at, seen := places[key]
		if key != 0 && !seen {
			at, places[key] = len(g.rows), len(g.rows)
			g.rows, g.weights, planned = append(g.rows, nil), append(g.weights, 0), planned+int(min(link.Fanout[key], groupRows))
		}
		if key != 0 {
			g.weights[at]++
		}
		if planned >= groupedRows {
			break
		}
	}
	wanted := make([]bool, len(link.Fanout))
	for key := range places {
		wanted[key] = true
	}
	for row, key := range link.KeyOf {
		if wanted[key] {
			at := places[key]
			g.rows[at] = append(g.rows[at], uint32(row))
			wanted[key] = len(g.rows[at]) < groupRows
		}
	}
	return g
}

// variety returns the share of the rows whose key has several values in a column, from 0 to 255.
func (g groups) variety(c *dataset.Column) byte {
	varied, all := 0.0, 0.0
	for i, rows := range g.rows {
		first := uint32(0)
		for _, row := range rows {
			if code := c.Codes[row]; first == 0 {
				first = code
			} else if code != 0 && code != first {
				varied += g.weights[i]
				break
			}
		}
		all += g.weights[i]
	}
	return byte(math.Ceil(51*varied/max(1, all)) * 5)
}

// likeness returns how alike the rows of a key must be, to have as few values of a column as they do.
func (g groups) likeness(c *dataset.Column) float64 {
	values, seen := 0.0, map[uint32]bool{}
	for i, rows := range g.rows {
		clear(seen)
		for _, row := range rows {
			seen[c.Codes[row]] = true
		}
		values += g.weights[i] * float64(len(seen)) / float64(len(rows))
	}
	const steps = 100
	return float64(sort.Search(steps, func(step int) bool {
		expected := 0.0
		for i, rows := range g.rows {
			expected += g.weights[i] * distinct.Trials(float64(len(rows)), float64(step)/steps) / float64(len(rows))
		}
		return expected <= values
	})) / steps
}

// Variety returns, by column and link of a table, the share of the rows whose key has several values, from 0 to 255.
func (l *Layout) Variety(table int) [][]byte {
	out := make([][]byte, len(l.Tables[table].Columns))
	for _, link := range l.LinksOf[table] {
		g := groupsOf(link)
		for i, c := range l.Tables[table].Columns {
			out[i] = append(out[i], g.variety(c))
		}
	}
	return out
}
