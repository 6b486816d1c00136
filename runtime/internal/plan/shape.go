package plan

import (
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// maxMatchSteps bounds the search for one shape in a query of many self-joins.
const maxMatchSteps = 4096

// match is an occurrence of a measured shape in the query.
type match struct {
	shape *catalog.Shape
	rels  [coding.MaxShapeTables]int
	steps int
	// residual is the inequality that the shape must close with, or nil for a cycle.
	residual *Residual
	// block is where a share's comparison applies. One of its tables may be on that block's left side.
	block int
}

func (m *match) col(r schema.Ref) logic.Col {
	return logic.Col{Column: &m.shape.Tables[r.Rel].Columns[r.Column], Rel: m.rels[r.Rel]}
}

// matchCycle lets one measured shape account for one leftover equality, and reports whether any could.
func (b *builder) matchCycle() bool { return b.matchShape(nil) }

func (b *builder) matchShape(r *Residual) bool {
	if r != nil && b.matchShare(r, 0) {
		return true
	}
	for _, shape := range b.Query.Catalog.Shapes {
		if shape.IsShare || (shape.Closing.Op == schema.Equal) != (r == nil) {
			continue
		}
		m := match{shape: shape, residual: r}
		if b.extend(&m, 0, 0) {
			m.residual = nil
			b.matches = append(b.matches, m)
			return true
		}
	}
	return false
}

// extend tries each table that is not used yet in the shape's place at.
func (b *builder) extend(m *match, at int, used algebra.Rels) bool {
	if at == len(m.shape.Tables) {
		return b.closes(m)
	}
rels:
	for _, rel := range b.ranked {
		if used.Has(rel) || int(b.same[rel]) != rel || b.Query.Rels[rel].Table != m.shape.Tables[at] || m.steps > maxMatchSteps {
			continue
		}
		m.rels[at] = rel
		m.steps++
		for _, e := range m.shape.Equalities {
			if max(e.Left.Rel, e.Right.Rel) == at && !b.equals(m.col(e.Left), m.col(e.Right)) {
				continue rels
			}
		}
		if b.extend(m, at+1, used|1<<rel) {
			return true
		}
	}
	return false
}

// closes reports whether the query has the shape's last condition. For a cycle it
// then takes that column out of its class, if doing so leaves less to guess.
func (b *builder) closes(m *match) bool {
	left, right := m.col(m.shape.Closing.Left), m.col(m.shape.Closing.Right)
	if r := m.residual; r != nil {
		return r.Op == m.shape.Closing.Op && r.A.Col == left && r.B.Col == right ||
			r.Op == m.shape.Closing.Op.Flip() && r.A.Col == right && r.B.Col == left
	}
	x, y := b.memberOf(left.Rel, left.Column), b.memberOf(right.Rel, right.Column)
	if x == y || !b.equals(left, right) || b.members[x].detached || b.members[y].detached {
		return false
	}
	m.steps += maxMatchSteps / 16 // covering again is the costly step
	before := len(b.leftovers)
	b.members[x].detached = true
	b.chooseHubs()
	if len(b.leftovers) < before {
		return true
	}
	b.members[x].detached = false
	b.chooseHubs()
	return false
}

// addFactors applies the corrections of every shape that was found.
func (b *builder) addFactors() {
	b.shareGuesses()
	for i := range b.matches {
		m := &b.matches[i]
		scale := m.shape.Scale
		if m.shape.IsShare {
			scale *= b.settleShare(m)
		}
		for at, vector := range m.shape.Factors {
			if node := int(b.NodeOf[m.rels[at]]); !m.shape.IsShare || b.Nodes[node].Block == m.block {
				b.Nodes[node].HasFactors = true
				b.Factors, scale = append(b.Factors, Factor{Node: node, Vector: vector, Scale: scale}), 1
			}
		}
	}
}

// addOverlaps corrects each hub where a unique key that does not own it meets one
// other link, so that an unfiltered foreign-key join is exact there too.
func (b *builder) addOverlaps() {
	for n := range b.Nodes {
		hub := &b.Nodes[n]
		if hub.Table != nil || !hub.Domain.HasOverlaps {
			continue
		}
		var links [2]*catalog.Link
		found := 0
		for a := hub.FirstArc; a != None; a = b.Arcs[a].Next {
			if l := b.Arcs[a].Link; l != nil {
				links[found%2] = l
				found++
			}
		}
		if found != 2 {
			continue
		}
		if links[0].Overlaps == nil || links[1].Overlaps != nil && links[1].Index < links[0].Index {
			links[0], links[1] = links[1], links[0]
		}
		if overlaps := links[0].Overlaps; overlaps != nil && overlaps[links[1].InDomain] != nil {
			hub.HasFactors, hub.Overlapping = true, links[0]
			b.Factors = append(b.Factors, Factor{Node: n, Vector: overlaps[links[1].InDomain], Scale: 1})
		}
	}
}
