package drift

import (
	"math"
	"testing"

	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/schema"
)

func number(n int64) protocol.Value { return protocol.Value{Kind: protocol.Int, Int: n} }

func is(op schema.Op, n int64) protocol.Cond {
	return protocol.Cond{Kind: protocol.Compare, Op: op, Values: []protocol.Value{number(n)}}
}

func of(kind protocol.CondKind, operands ...protocol.Cond) protocol.Cond {
	return protocol.Cond{Kind: kind, Operands: operands}
}

// thousand has 100 NULLs, 500 rows of 7, and 200 each from 10 to 20 and from 20 to 30, at most 30 of any one.
func thousand(rows, sampled float64) *View {
	return newView([]protocol.Analysis{{
		Rows: rows, Sampled: sampled, Nulls: 0.1, Frequent: []protocol.Share{{Value: number(7), Share: 0.5}}, Rarest: 0.03,
		Bounds: []protocol.Share{{Value: number(10)}, {Value: number(20), Share: 0.2}, {Value: number(30), Share: 0.2}},
	}}, schema.Integer)
}

func TestBounds(t *testing.T) {
	null := protocol.Cond{Kind: protocol.IsNull}
	for name, c := range map[string]struct {
		cond        protocol.Cond
		least, most float64
	}{
		"a frequent value": {is(schema.Equal, 7), 500, 500},
		"a rare one":       {is(schema.Equal, 15), 0, 30},
		"an absent one":    {is(schema.Equal, 99), 0, 0},
		"part of a range":  {of(protocol.And, is(schema.GreaterOrEqual, 10), is(schema.Less, 25)), 200, 400},
		"NULL or a range":  {of(protocol.Or, null, is(schema.Greater, 9)), 500, 500},
		"a negation":       {of(protocol.Not, is(schema.Greater, 9)), 500, 500},
		"not NULL":         {of(protocol.Not, null), 900, 900},
		"neither":          {of(protocol.Not, of(protocol.Or, is(schema.Equal, 7), is(schema.Greater, 30))), 400, 400},
		"not in NULL":      {of(protocol.Not, protocol.Cond{Kind: protocol.In, Values: []protocol.Value{number(7), {}}}), 0, 0},
	} {
		set := SetOf(&c.cond, schema.Integer, false, new(valueset.Arena))
		least, most := thousand(1000, 1000).Bounds(set)
		if least > c.least || least < c.least-3 || most > c.most+3 || most < c.most {
			t.Errorf("%s: from %v to %v rows, want %v to %v", name, least, most, c.least, c.most)
		}
	}
}

func TestBoundsAllowForTheSample(t *testing.T) {
	cond := is(schema.Equal, 7)
	least, most := thousand(1e6, 1e4).Bounds(SetOf(&cond, schema.Integer, false, new(valueset.Arena)))
	if deviation := 5e3; 5e5-least < deviations*deviation || most-5e5 < deviations*deviation || most-least > 16*deviation {
		t.Errorf("from %v to %v rows", least, most)
	}
}

func TestLostRows(t *testing.T) {
	for name, c := range map[string]struct {
		rows map[int64]uint32
		lost float64
	}{
		"the same":           {map[int64]uint32{7: 500, 10: 20, 30: 20}, 0},
		"a value has shrunk": {map[int64]uint32{7: 800}, 300},
		"a value is gone":    {map[int64]uint32{3: 250, 7: 500}, 250},
		"a smaller table":    {map[int64]uint32{7: 2000}, 500},
	} {
		var keys []uint64
		counts := cells.NewBuilder(1)
		for v := range int64(40) {
			if c.rows[v] > 0 {
				keys = append(keys, value.IntKey(v))
				counts.Add(0, c.rows[v])
				counts.EndRow()
			}
		}
		counts.EndRow()
		frozen := histogram.EncodeAxis(schema.Integer, keys, nil, nil)
		frozen.Rows = counts.Encode()
		h, err := histogram.Decode(schema.Integer, frozen, 1, []float32{1}, 1)
		if err != nil {
			t.Fatal(err)
		}
		if lost := lostRows(h, 0, thousand(1000, 1000)); math.Abs(lost-c.lost) > 3 {
			t.Errorf("%s: %v rows are lost, want %v", name, lost, c.lost)
		}
	}
}
