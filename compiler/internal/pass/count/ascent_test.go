package count

import (
	"slices"
	"testing"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

func numbers(t schema.Type, of func(row int) int) *dataset.Column {
	c := &dataset.Column{Type: t, Codes: make([]uint32, 1000)}
	for row := range c.Codes {
		c.Keys = append(c.Keys, value.IntKey(int64(of(row))))
	}
	c.Keys = slices.Compact(slices.Sorted(slices.Values(c.Keys)))
	for row := range c.Codes {
		c.Codes[row] = uint32(1 + slices.Index(c.Keys, value.IntKey(int64(of(row)))))
	}
	return c
}

func TestAscents(t *testing.T) {
	serial := numbers(schema.Integer, func(row int) int { return 2 * row })
	day := numbers(schema.Date, func(row int) int { return row / 10 })
	halfNew := numbers(schema.Integer, func(row int) int { return row * (row % 2) })
	scattered := numbers(schema.Date, func(row int) int { return row * 37 % 101 })
	born := numbers(schema.Date, func(row int) int { return 100000 / (1001 - row) })
	for name, c := range map[string]struct {
		columns []*dataset.Column
		want    []Ascent
	}{
		"by a serial number":  {[]*dataset.Column{scattered, serial, day, halfNew}, []Ascent{{}, {255, 2000}, {255, 100}, {128, 1000}}},
		"by the latest date":  {[]*dataset.Column{halfNew, day}, []Ascent{{128, 1000}, {255, 100}}},
		"dates that thin out": {[]*dataset.Column{born, halfNew}, []Ascent{{}, {}}},
	} {
		if got := Ascents(&dataset.Table{Rows: 1000, Columns: c.columns}); !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestProfileCountsTheRowsBelowEachValue(t *testing.T) {
	of := func(row int) int { return max(row, 300) * 3 }
	h, err := histogram.Decode(schema.Integer, Profile(numbers(schema.Integer, of)), 1, []float32{1}, 1)
	if err != nil || h.Listed() != 7 || h.Total() != 1000 {
		t.Fatalf("%+v, %v", h, err)
	}
	for i := range h.Listed() {
		if v := value.KeyInt(h.Value(i).Key); h.Below[h.Bucket(i)+1] != float64(v/3+1) {
			t.Errorf("%g rows up to %d", h.Below[h.Bucket(i)+1], v)
		}
	}
}
