package eval

import (
	"math"
	"slices"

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
	if n.Filter == plan.None {
		present := e.presence(g.Node, kept)
		e.addBuckets(out, h, 0, h.Buckets(), nil, &present)
		return
	}
	// The filter on the column itself picks buckets; it does not thin them.
	mark, cover := e.mark(), histogram.Cover(nil)
	if c := e.filterAt(n.Filter).Find(g.Column); c != nil {
		cover = c.Cover
		e.replace(n.Filter, e.store.Vary(n.Filter, bind.Change{Omit: g.Column}))
	}
	if f := e.filterAt(n.Filter); n.Table != nil && (f.Split || len(f.Terms) > 0 && n.Table.Frozen.Leaf != fbs.LeafKindHistogram) {
		e.replace(n.Filter, bind.Filter{})
		joined := e.presence(g.Node, kept)
		e.addRuns(out, g, cover, &joined)
	} else {
		present := e.presence(g.Node, kept)
		e.addBuckets(out, h, 0, h.Buckets(), cover, &present)
	}
	e.undo(mark)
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
	chances, hazards := e.take(len(present.data)), e.take(len(present.data))
	for r := range hazards {
		chances[r], hazards[r] = float32(min(1, present.at(r))), float32(hazard(present.at(r)))
	}
	passing, risks := e.weighed(0, h, first, end, chances), e.weighed(1, h, first, end, hazards)
	for b := first; b < end; b++ {
		share := 1.0
		if cover != nil {
			share = float64(cover.Share(uint32(b)))
		}
		rows, risk := float64(passing[b-first]), float64(risks[b-first])
		switch values, all := float64(h.Distinct(b)), h.Below[b+1]-h.Below[b]; {
		case share == 0 || rows == 0:
		case values == 1:
			out.Add(min(rows, -math.Expm1(-risk)), rows)
		default:
			out.Add(share*values*anyOf(all/values, rows/all), share*rows)
		}
	}
}

// weighed returns the rows of some buckets, each weighing as its region does, in one of two buffers.
func (e *Evaluator) weighed(buffer int, h *histogram.Histogram, first, end int, weights []float32) []float32 {
	rows := slices.Grow(e.byBucket[buffer][:0], end-first)[:end-first]
	h.Weigh(rows, first, weights)
	e.byBucket[buffer] = rows
	return rows
}
