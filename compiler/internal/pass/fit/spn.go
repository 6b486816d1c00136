package fit

import (
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/divide"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/rdc"
	"github.com/glue-cardest/glue/internal/model/leaf"
	"github.com/glue-cardest/glue/schema"
)

const (
	// groupingRows is the size of the sample on which RDC groups the columns.
	groupingRows = 1024
	// maxGrouped bounds the columns that are tried for sum nodes, and maxSums the nodes.
	maxGrouped = 48
	maxSums    = 8
	// maxWidth is the most cells of a region. More cost bytes faster than they remove dependence.
	maxWidth = 4
	// cellRows is the size of the sample that cells are learned on.
	cellRows = 1 << 15
)

// dependent is the RDC, within regions, from which two columns share a sum node.
const dependent = 0.2

// sumNode divides every region into cells, for one group of columns.
type sumNode struct {
	columns []int
	width   int
	cellOf  []uint16 // by row
	sizes   []uint32
}

// groups returns the sets of columns that still depend on each other within regions.
func (t *table) groups(seed uint64) (groups [][]int) {
	rows := min(t.Rows, groupingRows)
	bases := map[int]*rdc.Basis{}
	for _, c := range t.modelled[:min(len(t.modelled), maxGrouped)] {
		bases[c] = rdc.NewBasis(t.residuals(c, rows), seed+uint64(c))
		group := []int{c}
		groups = slices.DeleteFunc(groups, func(other []int) bool {
			joins := slices.ContainsFunc(other, func(o int) bool { return rdc.Score(bases[c], bases[o]) > max(dependent, rdc.Noise(rows)) })
			if joins {
				group = append(group, other...)
			}
			return joins
		})
		slices.Sort(group)
		groups = append(groups, group)
	}
	groups = slices.DeleteFunc(groups, func(g []int) bool { return len(g) < 2 })
	return groups[:min(len(groups), maxSums)]
}

// residuals returns the first rows' ranks in a column, less their regions' mean.
func (t *table) residuals(c, rows int) []float32 {
	column := t.Columns[c]
	ranks := feature.Ranks(column)
	sums, counts := make([]float64, len(t.regions.Sizes)), make([]float64, len(t.regions.Sizes))
	for row, r := range t.regions.Of[:min(t.Rows, 4*cellRows)] {
		sums[r] += float64(ranks[column.Codes[row]])
		counts[r]++
	}
	values := make([]float32, rows)
	for row := range values {
		r := t.regions.Of[row]
		values[row] = float32(float64(ranks[column.Codes[row]]) - sums[r]/counts[r])
	}
	return values
}

// learnSums divides each region into disjoint boxes, once for each group of columns.
func (t *table) learnSums(groups [][]int, cells int) {
	regions, width := len(t.regions.Sizes), maxWidth
	for width > 2 && width*regions > min(cells, leaf.MaxCells) {
		width /= 2
	}
	for _, columns := range groups {
		s := divide.Draw(min(t.Rows, cellRows), nil, cellRows)
		values := make([]feature.Values, len(columns))
		for i, c := range columns {
			values[i] = feature.Codes(t.Columns[c].Codes)
			codes, target := s.AddFeature(values[i]), s.Quantiles()
			for item, code := range codes {
				if code > 0 && t.Columns[c].Type == schema.Text {
					target[item] = feature.Scatter(t.Columns[c].Text(int(code-1)), 0)
				}
			}
			s.AddTarget(target, 1)
		}
		trees := divide.Subdivide(s, func(row uint32) int { return int(t.regions.Of[row]) }, regions, divide.Limits{Regions: width, Exhaustive: true})
		numbers := make([][]uint16, regions)
		for r, tree := range trees {
			numbers[r] = tree.Numbers()
		}
		node := &sumNode{columns, width, make([]uint16, t.Rows), make([]uint32, width*regions)}
		for row, r := range t.regions.Of {
			node.cellOf[row] = r*uint16(width) + numbers[r][trees[r].Find(values, uint32(row))]
			node.sizes[node.cellOf[row]]++
		}
		t.sums = append(t.sums, node)
	}
}

// sumOf returns the index of a column's sum node, or -1.
func (t *table) sumOf(column int) int {
	return slices.IndexFunc(t.sums, func(n *sumNode) bool { return slices.Contains(n.columns, column) })
}
