package histogram

import "github.com/glue-cardest/glue/internal/model/valueset"

// Bounds returns, for each region, one interval and perhaps NULL that hold all its values.
func (h *Histogram) Bounds(regions int) []valueset.Set {
	sets := make([]valueset.Set, regions)
	widen := func(bucket int, lo, hi valueset.Cut) {
		for _, c := range h.Counts.Row(bucket) {
			if s := &sets[c.Column]; s.Intervals == nil {
				s.Intervals = []valueset.Interval{{Lo: lo, Hi: hi}}
			} else {
				s.Intervals[0].Hi = hi
			}
		}
	}
	var before valueset.Cut
	for i := range h.Listed() {
		below, above, _ := h.Value(i).Cuts(h.Type)
		if i > 0 && h.Bucket(i-1)+1 < h.Bucket(i) {
			widen(h.Bucket(i)-1, before, below)
		}
		widen(h.Bucket(i), below, above)
		before = above
	}
	for _, c := range h.Counts.Row(h.Buckets() - 1) {
		sets[c.Column].Null = true
	}
	return sets
}
