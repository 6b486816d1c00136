package count

import (
	"math"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

const (
	// newestShare of a table's rows stand for those to come, and the others for the table.
	newestShare = 0.1
	// leastAscent is the least share of new rows past the greatest value that is no accident.
	leastAscent = 0.05
	// sparsestSerial is how many numbers a serial column may use up for each row.
	sparsestSerial = 16
	// slowestEnd is how many times slower than on average rows may have come of late, for
	// a date to be their time of arrival. Dates of birth, say, thin out towards their end.
	slowestEnd = 3
	// fewestOrdered is the least table in which an order of arrival is looked for.
	fewestOrdered = 20
)

// Ascent is how a column's values rise as its table grows.
type Ascent struct {
	// Share of the new rows pass the greatest value, from 0 to 255.
	Share byte
	// Stride is how far that value moves, as a key, while the table grows by its own size.
	Stride float32
}

// Ascents measures each column on a table's newest rows. The order in which rows came is that
// of a serial number, or else of the latest date. Without either, nothing ascends.
func Ascents(t *dataset.Table) []Ascent {
	ascents, clock := make([]Ascent, len(t.Columns)), clockOf(t)
	if clock == nil {
		return ascents
	}
	last, older := lastOlder(clock)
	newest := float64(t.Rows - older)
	for i, c := range t.Columns {
		if !isCounted(c) {
			continue
		}
		greatest, past := uint32(0), 0.0
		for row, code := range c.Codes {
			if clock.Codes[row] <= last {
				greatest = max(greatest, code)
			}
		}
		for _, code := range c.Codes {
			past += indicator(code > greatest)
		}
		if greatest > 0 && past >= max(2, leastAscent*newest) {
			ascents[i] = Ascent{byte(math.Round(255 * past / newest)), float32(span(c, greatest) * float64(t.Rows) / newest)}
		}
	}
	return ascents
}

// isCounted reports whether a column's keys are as far apart as its values.
func isCounted(c *dataset.Column) bool {
	return c.Len() > 1 && (c.Type == schema.Integer || c.Type == schema.Date || c.Type == schema.Timestamp)
}

// span returns how far a column's greatest key is from that of a code.
func span(c *dataset.Column, from uint32) float64 { return float64(c.Keys[c.Len()-1] - c.Keys[from-1]) }

// lastOlder returns the last code before the newest rows, and the rows up to it.
func lastOlder(clock *dataset.Column) (code uint32, rows int) {
	counts, rows := clock.Counts(), len(clock.Codes)
	for code = uint32(clock.Len()); code > 1 && float64(rows) > (1-newestShare)*float64(len(clock.Codes)); code-- {
		rows -= int(counts[code])
	}
	return code, rows
}

func clockOf(t *dataset.Table) (clock *dataset.Column) {
	var latest float64
	for _, c := range t.Columns {
		switch {
		case t.Rows < fewestOrdered || !isCounted(c):
		case c.Type == schema.Integer:
			if c.Len() == t.Rows && span(c, 1) <= sparsestSerial*float64(t.Rows) {
				return c
			}
		case keepsComing(c) && (clock == nil || lastDay(c) > latest):
			clock, latest = c, lastDay(c)
		}
	}
	return clock
}

func keepsComing(c *dataset.Column) bool {
	last, older := lastOlder(c)
	newest := 1 - float64(older)/float64(len(c.Codes))
	return int(c.Counts()[0]) < older/2 && span(c, last) <= slowestEnd*newest*span(c, 1)
}

func lastDay(c *dataset.Column) float64 {
	at := float64(value.KeyInt(c.Keys[c.Len()-1]))
	if c.Type == schema.Timestamp {
		return at / value.MicrosPerDay
	}
	return at
}
