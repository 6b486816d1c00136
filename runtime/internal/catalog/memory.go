package catalog

import (
	"fmt"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

const (
	// maxExpanded bounds the memory of the parts that have been loaded. A link or a
	// column of a few bytes takes vectors as long as its table's regions, so the
	// artifact's size is no bound.
	maxExpanded = 2 << 30
	// streamFactor is about the most memory that a byte of a stream decodes to.
	streamFactor = 32
)

// expand reserves memory for a part, and only then reads it from the artifact.
func (c *Catalog) expand(memory int64, read func() error) error {
	if c.expanded.Add(memory) > maxExpanded {
		c.expanded.Add(-memory)
		return fmt.Errorf("%w: the parts in use would expand past the limit of %d MiB", artifact.ErrCorrupt, maxExpanded>>20)
	}
	return c.file.Read(read)
}

func vectorMemory(regions int) int64 { return 4 * int64(kernel.Pad(regions)) }

func cellCount(m *fbs.CellsT) int {
	if m == nil {
		return 0
	}
	return max(len(m.Columns), len(m.Lengths))
}

// memory is about the most that loading the domain takes.
func (d *Domain) memory() int64 {
	const vectorsPerLink = 6 // fanouts, rows, exact keys and the matrices' indexes
	vectors := int64(vectorsPerLink)
	if len(d.Links) <= maxPaired {
		vectors += int64(len(d.Links))
	}
	total := (strata + 3) * vectorMemory(len(d.Counts))
	for _, l := range d.Links {
		f := l.frozenLink
		total += vectors * (vectorMemory(len(d.Counts)) + vectorMemory(len(l.Table.Counts)))
		total += streamFactor * int64(2*cellCount(f.Matrix)+cellCount(f.Classes)+cellCount(f.Unmatched)+len(f.Exact))
	}
	return total
}

// memory is about the most that loading the column takes. A key has only its domain's directory.
func (c *Column) memory() int64 {
	f, regions := c.Frozen, len(c.Table.Counts)
	if c.Link != nil {
		regions = len(c.Link.Domain.Counts)
	}
	const boundsMemory = 32 // a region's, for a plugged leaf
	total := histogramMemory(f.Histogram, len(f.Sample), regions) + boundsMemory*int64(regions)
	if sums := c.Table.Frozen.Sums; f.Sum > 0 && uint64(f.Sum) <= uint64(len(sums)) {
		total += histogramMemory(f.Histogram, 0, len(sums[f.Sum-1].Sizes))
	}
	return total
}

func histogramMemory(h *fbs.HistogramT, sampled, regions int) int64 {
	if h == nil {
		return 0
	}
	cells, listed := cellCount(h.Rows)+sampled, int(min(int64(h.Listed), int64(len(h.Values))))
	buckets := listed + min(listed, len(h.Gaps)) + 1
	return streamFactor*int64(len(h.Values)+cells) + 2*int64(len(h.Text)) + histogram.Memory(buckets, cells, regions)
}
