package closure

import (
	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/internal/format/coding"
)

// model draws the tuples that the runtime takes an inequality join to have, before any
// factor: at each table and hub, any row or key of a region stands for any other.
type model struct {
	*walker
	layout            *count.Layout
	regions           []groups  // each table's rows by region
	forward, backward []groups  // by step: the next table's rows by hub region, and the previous one's
	tuples            [][]drawn // through each table
}

// drawn is a tuple's regions, and the rows of the estimate that it stands for.
type drawn struct {
	regions  [coding.MaxShapeTables]uint16
	expected float64
}

func newModel(w *walker, l *count.Layout) *model {
	m := &model{walker: w, layout: l}
	for at, table := range w.Tables {
		var codes []uint32
		if at == 0 {
			codes = w.left
		}
		m.regions = append(m.regions, group(l.Rows[table].Of, len(l.Rows[table].Sizes), codes))
	}
	for _, e := range w.Steps {
		hubs := len(l.Hubs[e.A.Domain.Index].Sizes)
		m.backward, m.forward = append(m.backward, group(l.HubOfRows(e.A), hubs, nil)), append(m.forward, group(l.HubOfRows(e.B), hubs, nil))
	}
	return m
}

// leastDraws is the fewest tuples drawn through a region, however many regions there are.
const leastDraws = 96

// draw returns tuples through one of the tables, as many from each of its regions.
func (m *model) draw(at int) (tuples []drawn) {
	sizes := m.layout.Rows[m.Tables[at]].Sizes
	quota := max(leastDraws, walks/2/len(sizes))
	for r, size := range sizes {
		for i := 0; i < quota && size > 0; i++ {
			d := drawn{expected: float64(size) / float64(quota)}
			d.regions[at] = uint16(r)
			for i := at; i < len(m.Steps) && d.expected > 0; i++ {
				m.cross(&d, i, m.Steps[i].A, &m.forward[i], i+1)
			}
			for i := at - 1; i >= 0 && d.expected > 0; i-- {
				m.cross(&d, i+1, m.Steps[i].B, &m.backward[i], i)
			}
			if d.expected > 0 {
				d.expected *= m.rate(&d)
				tuples = append(tuples, d)
			}
		}
	}
	return tuples
}

func (m *model) expected(margins []margin, at int, scale float64) []float64 {
	sums := make([]float64, len(margins[at].closed))
	for i := range m.tuples[at] {
		d := &m.tuples[at][i]
		rows := d.expected * scale
		for place := range margins {
			rows *= margins[place].factors[d.regions[place]]
		}
		sums[d.regions[at]] += rows
	}
	return sums
}

func (m *model) anyRow(d *drawn, at int) uint32 {
	rows := m.regions[at].at(uint32(d.regions[at]))
	return uint32(rows[m.random.IntN(len(rows))])
}

func (m *model) cross(d *drawn, from int, by *keys.Link, next *groups, to int) {
	hub, key := m.layout.Hubs[by.Domain.Index], by.KeyOf[m.anyRow(d, from)]
	rows := next.at(uint32(hub.Of[key]))
	if key == 0 || len(rows) == 0 {
		d.expected = 0
		return
	}
	d.regions[to] = m.layout.Rows[m.Tables[to]].Of[uint32(rows[m.random.IntN(len(rows))])]
	d.expected *= float64(len(rows)) / float64(hub.Sizes[hub.Of[key]])
}

// rate returns the chance that the runtime gives a tuple of meeting the comparison.
func (m *model) rate(d *drawn) float64 {
	right := m.right[m.anyRow(d, len(m.Steps))]
	rows := m.regions[0].at(uint32(d.regions[0]))
	return meeting(rows, m.Op, right) / float64(len(rows))
}
