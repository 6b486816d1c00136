package eval

import (
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/distinct"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/runtime/internal/bind"
	"github.com/glue-cardest/glue/runtime/internal/plan"
)

// maxRuns bounds the runs of a column's values that a leaf prices together with the table's filter.
const maxRuns = 96

// addValues adds the values of a column that have a row in the result.
func (e *Evaluator) addValues(out *distinct.Profile, g plan.Group, kept float64) {
	n, h := &e.p.Nodes[g.Node], g.Column.Histogram
	mark, cover, f := e.mark(), histogram.Cover(nil), &noFilter
	if n.Filter != plan.None {
		// The filter on the column itself picks buckets; it does not thin them.
		if c := e.filterAt(n.Filter).Find(g.Column); c != nil {
			cover = c.Cover
			e.replace(n.Filter, e.store.Vary(n.Filter, bind.Change{Omit: g.Column}))
		}
		f = e.filterAt(n.Filter)
	}
	if n.Table == nil || !f.Split && (len(f.Terms) == 0 || n.Table.Frozen.Leaf == fbs.LeafKindHistogram) {
		present := e.presence(g.Node, kept)
		e.addBuckets(out, h, 0, h.Buckets(), cover, &present)
	} else {
		e.replace(n.Filter, bind.Filter{})
		joined := e.presence(g.Node, kept)
		if e.canCondition(n, f) {
			chances, rows, risks := e.chances(&joined), e.take(kernel.Pad(h.Buckets())), e.take(kernel.Pad(h.Buckets()))
			kernel.Scale(chances, chances, float32(f.Weight))
			n.Table.Leaf.Presence(rows[:h.Buckets()], risks[:h.Buckets()], g.Column.Leaf, f.Terms, chances, &e.leaf)
			e.addPresent(out, h, 0, h.Buckets(), cover, rows, risks)
		} else {
			e.addRuns(out, g, cover, &joined)
		}
	}
	e.undo(mark)
}

var noFilter bind.Filter

// canCondition reports whether a table's leaf gives a column's distribution under a filter in one pass.
func (e *Evaluator) canCondition(n *plan.Node, f *bind.Filter) bool {
	return !f.Split && len(f.Terms) == len(f.Constraints) && e.plugin(n.Table) == nil && n.Table.Leaf.CanCondition(f.Terms)
}

// addRuns is addBuckets where the leaf knows how the column depends on the filtered
// ones: it asks, for each run of values, which share of their rows pass.
func (e *Evaluator) addRuns(out *distinct.Profile, g plan.Group, cover histogram.Cover, joined *product) {
	n, h := &e.p.Nodes[g.Node], g.Column.Histogram
	step := h.Listed()/maxRuns + 1
	for lo := 0; lo < h.Listed()+step; lo += step {
		mark, top := e.mark(), e.top
		set, first, end := valueset.Set{Null: true}, h.Buckets()-1, h.Buckets()
		if lo < h.Listed() {
			hi, to := min(lo+step, h.Listed()), valueset.Cut{Side: valueset.Top}
			from, _, _ := h.Value(lo).Cuts(h.Type)
			if hi < h.Listed() {
				to, _, _ = h.Value(hi).Cuts(h.Type)
			}
			set, first, end = e.store.Arena.Between(from, to), h.Bucket(lo), h.Bucket(hi)
		}
		e.extra[0] = bind.Constraint{Column: g.Column, Set: set}
		filter, present := e.store.Vary(n.Filter, bind.Change{Omit: g.Column, Extra: e.extra[:1]}), start(len(joined.data))
		e.filter(&present, n, &filter, existing)
		e.run[0] = histogram.Piece{Lo: uint32(first), Hi: uint32(end), Share: 1}
		shares := e.take(len(joined.data))
		h.Shares(shares, e.run[:])
		for r, share := range shares {
			shares[r] = min(1, present.data[r]/max(share, 1.0/maxBound))
		}
		kernel.Mul(shares, shares, joined.data)
		present.data, present.scale = shares, present.scale*joined.scale
		e.addBuckets(out, h, first, end, cover, &present)
		e.top = top
		e.undo(mark)
	}
}

// addBuckets adds the values, of some buckets and unless it is nil of a cover, that have a row present.
func (e *Evaluator) addBuckets(out *distinct.Profile, h *histogram.Histogram, first, end int, cover histogram.Cover, present *product) {
	if len(cover) > 0 {
		first = max(first, int(cover[0].Lo))
		end = max(first, min(end, int(cover[len(cover)-1].Hi)))
	}
	rows, risks := e.take(kernel.Pad(end-first)), e.take(kernel.Pad(end-first))
	if present.state == unit && present.scale >= 1 {
		for i := range end - first {
			rows[i] = float32(h.Below[first+i+1] - h.Below[first+i])
		}
		kernel.Scale(risks, rows, kernel.Sure)
	} else {
		h.Presence(rows[:end-first], risks[:end-first], first, e.chances(present), e.take(len(present.data)))
	}
	e.addPresent(out, h, first, end, cover, rows, risks)
}

// addPresent is addBuckets, given each bucket's rows that are present and the hazard that any is.
func (e *Evaluator) addPresent(out *distinct.Profile, h *histogram.Histogram, first, end int, cover histogram.Cover, rows, risks []float32) {
	clear(rows[end-first:])
	clear(risks[end-first:])
	values := e.take(len(rows))
	// A gap's values share its rows evenly.
	gaps, hazards := h.Buckets() > h.Listed()+1, e.take(len(rows))
	if gaps {
		clear(hazards[end-first:])
		for i, n := range rows[:end-first] {
			hazards[i] = n / float32(max(1, h.Below[first+i+1]-h.Below[first+i]))
		}
		kernel.Hazard(hazards, hazards)
		for b := first; b < end; b++ {
			if slots := h.Distinct(b); slots > 1 {
				risks[b-first] = hazards[b-first] * float32(h.Below[b+1]-h.Below[b]) / float32(slots)
			}
		}
	}
	kernel.Chance(values, risks)
	for b := first; b < end && gaps; b++ {
		values[b-first] *= float32(h.Distinct(b))
	}
	if cover != nil {
		clear(hazards)
		for _, piece := range cover {
			for b := max(first, int(piece.Lo)); b < min(end, int(piece.Hi)); b++ {
				hazards[b-first] = piece.Share
			}
		}
		kernel.Mul(values, values, hazards)
		kernel.Mul(rows, rows, hazards)
	}
	for i, n := range rows {
		if n < values[i] {
			values[i] = n
		}
	}
	e.addAll(out, values, rows)
}
