package histogram

import (
	"strings"

	"github.com/glue-cardest/glue/internal/model/valueset"
)

// Bounds returns, for each region, one interval and perhaps NULL that hold all its values.
// They outlive the histogram's memory.
func (h *Histogram) Bounds(regions int) []valueset.Set {
	sets := make([]valueset.Set, regions)
	widen := func(bucket int, lo, hi valueset.Cut) {
		for _, region := range h.Regions(bucket) {
			if s := &sets[region]; s.Intervals == nil {
				s.Intervals = []valueset.Interval{{Lo: lo, Hi: hi}}
			} else {
				s.Intervals[0].Hi = hi
			}
		}
	}
	var before valueset.Cut
	for i := range h.Listed() {
		v := h.Value(i)
		v.Text = strings.Clone(v.Text)
		below, above, _ := v.Cuts(h.Type)
		if i > 0 && h.Bucket(i-1)+1 < h.Bucket(i) {
			widen(h.Bucket(i)-1, before, below)
		}
		widen(h.Bucket(i), below, above)
		before = above
	}
	for _, region := range h.Regions(h.Buckets() - 1) {
		sets[region].Null = true
	}
	return sets
}
