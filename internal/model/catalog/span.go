package catalog

import (
	"errors"
	"math"

	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/schema"
)

// maxSpans bounds a table's spans, whose factors take four times their bytes of heap.
const maxSpans = 64

// Span is two columns that are the ends of an interval in each row.
type Span struct {
	Low, High *Column
	Width     float64   // the mean
	Factors   []float32 // each region's mean over that; may be nil
}

func (t *Table) addSpans() error {
	for _, f := range t.Frozen.Spans {
		if !inRange([]uint32{f.Low, f.High}, len(t.Columns)) || len(t.Spans) == maxSpans {
			return errIndex
		}
		s := Span{Low: &t.Columns[f.Low], High: &t.Columns[f.High], Width: f.Width}
		if s.Low.Type != s.High.Type || s.Low.Type == schema.Text || !(s.Width >= 0) || math.IsInf(s.Width, 0) || len(f.Factors) != 0 && len(f.Factors) != len(t.Counts) {
			return errors.New("a span is malformed")
		}
		if len(f.Factors) > 0 {
			s.Factors = kernel.Make(len(f.Factors))
		}
		for r, code := range f.Factors {
			s.Factors[r] = coding.DecodeFactor(code)
		}
		t.Spans = append(t.Spans, s)
	}
	return nil
}

// SpanOf returns the span from one column to another, or nil.
func SpanOf(low, high *Column) *Span {
	for i := range low.Table.Spans {
		if s := &low.Table.Spans[i]; s.Low == low && s.High == high {
			return s
		}
	}
	return nil
}
