package count

import (
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/schema"
)

// profileRanges is how many ranges of equal rows a profile has. Rows that leave any
// one place shift the counts below half of their ends, so a few show it.
const profileRanges = 8

// Profile returns a coarse histogram of a column, in one region.
func Profile(c *dataset.Column) *fbs.HistogramT {
	var keys []uint64
	var texts [][]byte
	var gaps []uint32
	counts, rows := c.Counts(), cells.NewBuilder(1)
	bucket := func(n uint32) {
		if n > 0 {
			rows.Add(0, n)
		}
		rows.EndRow()
	}
	values := uint64(len(c.Codes)) - uint64(counts[0])
	last, below, between := 0, uint64(0), uint32(0)
	for code := 1; code <= c.Len(); code++ {
		before := below
		below += uint64(counts[code])
		if code > 1 && below*profileRanges/values == before*profileRanges/values {
			between += counts[code]
			continue
		}
		if code > 1 {
			gaps = append(gaps, uint32(code-last-1))
		}
		if between > 0 {
			bucket(between)
		}
		bucket(counts[code])
		last, between = code, 0
		if c.Type == schema.Text {
			texts = append(texts, c.Text(code-1))
		} else {
			keys = append(keys, c.Keys[code-1])
		}
	}
	bucket(counts[0])
	profile := histogram.EncodeAxis(c.Type, keys, texts, gaps)
	profile.Rows = rows.Encode()
	return profile
}
