package catalog

import (
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/internal/model/leaf"
)

// The memory methods bound, from the lengths of the streams, what decoding them takes.

// streamFactor is about the most memory that a byte of a stream decodes to.
const streamFactor = 16

func vectorMemory(regions int) int64 { return 4 * int64(kernel.Pad(regions)) }

func cellCount(m *fbs.CellsT) int {
	if m == nil {
		return 0
	}
	return max(len(m.Columns), len(m.Lengths))
}

func (t *Table) memory() int64 {
	return int64(3+2*kernel.Lanes*len(t.Frozen.Sums))*vectorMemory(len(t.Counts)) + int64(min(len(t.Frozen.Sampled), 1))*2*int64(min(t.Total, leaf.MaxSampleRows))
}

func (s *Shape) memory() (total int64) {
	for _, t := range s.Tables {
		total += vectorMemory(len(t.Counts))
	}
	return total
}

func (d *directory) memory() int64 {
	total := d.histogramMemory(d.domain.Frozen.Keys, 0, len(d.domain.Counts))
	return total + int64(len(d.domain.Links))*(vectorMemory(len(d.domain.Frozen.Exact))+vectorMemory(len(d.domain.Counts)))
}

func (d *Domain) memory() int64 {
	const vectorsPerLink = 12 // fanouts, rows, exact keys and the matrices' indexes
	vectors := int64(vectorsPerLink)
	if len(d.Links) <= maxPaired {
		vectors += 3 * int64(len(d.Links))
	}
	total := 4 * vectorMemory(len(d.Counts))
	for _, l := range d.Links {
		f := l.frozenLink
		total += vectors * (vectorMemory(len(d.Counts)) + vectorMemory(len(l.Table.Counts)))
		total += streamFactor * int64(4*cellCount(f.Matrix)+4*cellCount(f.Classes)+cellCount(f.Unmatched))
	}
	return total
}

func (c *Column) memory() int64 {
	f, regions := c.Frozen, len(c.Table.Counts)
	if c.Link != nil {
		regions = len(c.Link.Domain.Counts)
	}
	total := c.histogramMemory(f.Histogram, len(f.Sample), regions)
	if sums := c.Table.Frozen.Sums; f.Sum > 0 && uint64(f.Sum) <= uint64(len(sums)) {
		total += c.histogramMemory(f.Histogram, 0, len(sums[f.Sum-1].Sizes))
	}
	return total
}

func (p *part) histogramMemory(h *fbs.HistogramT, sampled, regions int) int64 {
	if h == nil {
		return 0
	}
	cells, listed := cellCount(h.Rows)+sampled, int(min(int64(h.Listed), int64(len(h.Values))))
	buckets := listed + min(listed, len(h.Gaps)) + 1
	return streamFactor*int64(len(h.Values)+cells) + 2*int64(len(h.Text)) + histogram.Memory(buckets, cells, regions, p.catalog.room)
}
