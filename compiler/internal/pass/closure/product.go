package closure

import (
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
)

// product counts the tuples that the runtime takes a cycle to have, as it does: across the fanout matrices.
type product struct {
	*Shape
	layout *count.Layout
	valued []float64 // by region of the last table, the share of the rows with a value to close on
}

func newProduct(s *Shape, l *count.Layout) *product {
	last := s.Tables[len(s.Steps)]
	regions := l.Rows[last]
	p := &product{s, l, make([]float64, len(regions.Sizes))}
	for row, code := range l.Tables[last].Columns[s.Right].Codes {
		p.valued[regions.Of[row]] += float64(min(code, 1))
	}
	for r, size := range regions.Sizes {
		p.valued[r] /= float64(max(1, size))
	}
	return p
}

func (p *product) expected(margins []margin, at int, scale float64) []float64 {
	ahead, behind := p.valued, slices.Repeat([]float64{scale}, len(margins[0].factors))
	for i := len(p.Steps); i > at; i-- {
		ahead = p.carry(ahead, margins[i].factors, p.Steps[i-1].B, p.Steps[i-1].A)
	}
	for i, e := range p.Steps[:at] {
		behind = p.carry(behind, margins[i].factors, e.A, e.B)
	}
	for r, size := range p.layout.Rows[p.Tables[at]].Sizes {
		behind[r] *= ahead[r] * margins[at].factors[r] * float64(size)
	}
	return behind
}

// carry turns the tuples that a row of each region of one table has into those of a row of the next.
func (p *product) carry(tuples, factors []float64, from, to *keys.Link) []float64 {
	hub, sizes := p.layout.Hubs[from.Domain.Index].Sizes, p.layout.Rows[to.Table].Sizes
	byKey, out := make([]float64, len(hub)), make([]float64, len(sizes))
	p.eachCell(from, func(h, r int, rows float64) { byKey[h] += rows * tuples[r] * factors[r] })
	for h, size := range hub {
		byKey[h] /= float64(max(1, size))
	}
	p.eachCell(to, func(h, r int, rows float64) { out[r] += rows * byKey[h] })
	for r, size := range sizes {
		out[r] /= float64(max(1, size))
	}
	return out
}

// eachCell visits a link's rows by hub region and table region, but for those whose key is NULL.
func (p *product) eachCell(l *keys.Link, visit func(h, r int, rows float64)) {
	if l.IsIdentity() {
		for r, size := range p.layout.Rows[l.Table].Sizes {
			visit(r, r, float64(size))
		}
		return
	}
	for h := range len(p.layout.Hubs[l.Domain.Index].Sizes) - 1 {
		for _, cell := range p.layout.Matrices[l.Index].Row(h) {
			visit(h, int(cell.Column), float64(cell.Count))
		}
	}
}
