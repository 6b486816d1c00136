package compiler

import (
	"fmt"
	"math"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/internal/model/leaf"
	"github.com/glue-cardest/glue/schema"
)

const (
	// comparedRanges is how many ranges of a column, of about equal rows, are compared.
	comparedRanges = 32
	// fewValues is the most values of a column that are compared one by one.
	fewValues = 64
)

// changedRows returns how many of a loaded table's rows must have come, gone or changed, by its
// number of rows and its columns' histograms, and the column that shows more than that number does.
func (c *compilation) changedRows(table int) (most float64, column string, err error) {
	old, t := c.old.Relations[table], c.db.Tables[table]
	most = math.Abs(float64(int64(t.Rows) - rowsOf(old)))
	frozen, err := leaf.New(old)
	if err == nil {
		frozen.Decode()
	}
	for i := 0; i < len(old.Columns) && err == nil; i++ {
		was := old.Columns[i]
		if was == nil {
			continue
		}
		var h *histogram.Histogram
		h, err = c.histogramOf(frozen, was, i)
		rows := math.Abs(float64(t.Columns[i].Counts()[0]) - float64(was.Nulls))
		if h != nil {
			rows = moved(rangeChanges(h, t.Columns[i], float64(was.Nulls)))
		}
		if rows > most {
			most, column = rows, was.Name
		}
	}
	if err != nil {
		return 0, "", corrupt(fmt.Errorf("table %s: %w", old.Name, err))
	}
	return most, column, nil
}

// histogramOf returns the old rows of a column, wherever the model has them, or nil.
func (c *compilation) histogramOf(frozen *leaf.Leaf, was *fbs.ColumnT, column int) (*histogram.Histogram, error) {
	// Only the buckets' totals are read, so any number of regions that is enough will do.
	decode := func(h *fbs.HistogramT) (*histogram.Histogram, error) {
		return histogram.Decode(schema.Type(was.Kind), h, 2*(maxRegions+1), kernel.Make(2*(maxRegions+1)), 1)
	}
	switch {
	case was.Profile != nil:
		return histogram.Decode(schema.Type(was.Kind), was.Profile, 1, kernel.Make(1), 1)
	case was.Placement == fbs.PlacementHub:
		return decode(was.Histogram)
	case was.Placement == fbs.PlacementKey && c.old.Directories[int(was.Link)] != nil:
		return decode(c.old.Directories[int(was.Link)])
	case was.Histogram != nil:
		decoded, err := frozen.DecodeColumn(column, 1)
		return decoded.Histogram, err
	}
	return nil, nil
}

// moved returns the fewest rows that must come, go or move to make some changes in counts.
func moved(changes []float64) float64 {
	gained, lost := 0.0, 0.0
	for _, n := range changes {
		gained, lost = gained+max(n, 0), lost-min(n, 0)
	}
	return math.Max(gained, lost)
}

// rangeChanges returns by how many rows each range of a column, and NULL, differs from a histogram.
// A frequent value is a range by itself, as is each of few values, so that a new one beside it shows.
func rangeChanges(h *histogram.Histogram, c *dataset.Column, nulls float64) (changes []float64) {
	counts, next, before := c.Counts(), uint32(1), 0.0
	end := func(code uint32, upTo float64) {
		rows := 0.0
		for ; next <= code; next++ {
			rows += float64(counts[next])
		}
		changes, before = append(changes, rows-(upTo-before)), upTo
	}
	for i := range h.Listed() {
		below, upTo := h.Below[h.Bucket(i)], h.Below[h.Bucket(i)+1]
		alone := h.Buckets() <= fewValues && h.Buckets() == h.Listed()+1 || upTo-below >= h.Total()/comparedRanges || i == 0
		if !alone && upTo-before < h.Total()/comparedRanges && i < h.Listed()-1 {
			continue
		}
		code, exact := c.Floor(h.Value(i))
		if alone && exact {
			end(code-1, below)
		} else if alone {
			end(code, below)
		}
		end(code, upTo)
	}
	end(uint32(c.Len()), before)
	return append(changes, float64(counts[0])-nulls)
}
