package histogram

import (
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

func integers(numbers ...int64) (out []valueset.Literal) {
	for _, n := range numbers {
		out = append(out, valueset.Literal{Type: schema.Integer, Key: value.IntKey(n), Valid: true})
	}
	return out
}

func decimals(numbers ...float64) (out []valueset.Literal) {
	for _, f := range numbers {
		out = append(out, valueset.Literal{Type: schema.Decimal, Key: value.FloatKey(f), Valid: true})
	}
	return out
}

func texts(words ...string) (out []valueset.Literal) {
	for _, w := range words {
		out = append(out, valueset.Literal{Type: schema.Text, Text: w, Valid: true})
	}
	return out
}

func encode(listed []valueset.Literal, gaps []uint32) *fbs.HistogramT {
	var (
		keys  []uint64
		words [][]byte
	)
	for _, v := range listed {
		if v.Type == schema.Text {
			words = append(words, []byte(v.Text))
		} else {
			keys = append(keys, v.Key)
		}
	}
	return EncodeAxis(listed[0].Type, keys, words, gaps)
}

var samples = [][]valueset.Literal{
	integers(7),
	integers(math.MinInt64, -1, 5, math.MaxInt64),
	decimals(-12.5, 0, 0.01, 19.99),
	decimals(math.Inf(-1), 1.0/3, 1e300, math.NaN()),
	texts("", "a", "ab", "b\x00\xff"),
	texts(strings.Repeat("x", 200), strings.Repeat("x", 200)+"a", strings.Repeat("x", 201), "y"),
}

func TestAxisRoundTrip(t *testing.T) {
	for _, listed := range samples {
		a, err := DecodeAxis(listed[0].Type, encode(listed, []uint32{3, 0, 1}[:len(listed)-1]))
		if err != nil {
			t.Fatalf("%v: %v", listed, err)
		}
		var values []valueset.Literal
		var distinct []uint32
		for i := range a.Listed() {
			values = append(values, a.Value(i))
		}
		for b := range a.Buckets() {
			distinct = append(distinct, a.Distinct(b))
		}
		want := []uint32{1, 3, 1, 1, 1, 1, 1}
		if len(listed) == 1 {
			want = want[5:]
		}
		if !slices.Equal(values, listed) || !slices.Equal(distinct, want) {
			t.Errorf("%v became %v, in buckets of %v", listed, values, distinct)
		}
	}
	if prices := encode(samples[2], nil); len(prices.Values) >= 2*8 {
		t.Errorf("four prices take %d bytes", len(prices.Values))
	}
}

func TestAxisOfNoValues(t *testing.T) {
	a, err := DecodeAxis(schema.Date, EncodeAxis(schema.Date, nil, nil, nil))
	if err != nil {
		t.Fatal(err)
	}
	if got := a.AppendCover(nil, valueset.All(), 1); !slices.Equal(got, Cover{{0, 1, 1}}) || a.Values(got) != 0 || !a.Exceeds(valueset.NotNull()) {
		t.Errorf("everything has the cover %v, want just NULL's bucket", got)
	}
}

func TestMalformedAxesAreRefused(t *testing.T) {
	type frozen = fbs.HistogramT
	for name, h := range map[string]*frozen{
		"absent":            nil,
		"more than written": {Listed: math.MaxUint32, Values: []byte{1}},
		"a repeated value":  {Listed: 2, Values: []byte{1, 0}, Gaps: []byte{0}},
		"a spare value":     {Listed: 1, Values: []byte{1, 1}},
		"a missing gap":     {Listed: 3, Values: []byte{1, 1, 1}, Gaps: []byte{0}},
		"a spare gap":       {Listed: 1, Values: []byte{1}, Gaps: []byte{0}},
		"a huge gap":        {Listed: 2, Values: []byte{1, 9}, Gaps: binary.AppendUvarint(nil, 1<<32)},
		"a huge scale":      {Listed: 1, Values: []byte{1}, Scale: maxScale + 1},
	} {
		if _, err := DecodeAxis(schema.Integer, h); !errors.Is(err, cells.ErrMalformed) {
			t.Errorf("%s: got error %v", name, err)
		}
	}
	for name, h := range map[string]*frozen{
		"descending":       {Listed: 2, Values: []byte{0, 1, 0, 1}, Text: []byte("ba"), Gaps: []byte{0}},
		"sharing too much": {Listed: 2, Values: []byte{0, 1, 2, 1}, Text: []byte("ab"), Gaps: []byte{0}},
		"missing bytes":    {Listed: 1, Values: []byte{0, 3}, Text: []byte("ab")},
		"spare bytes":      {Listed: 1, Values: []byte{0, 1}, Text: []byte("ab")},
	} {
		if _, err := DecodeAxis(schema.Text, h); !errors.Is(err, cells.ErrMalformed) {
			t.Errorf("text, %s: got error %v", name, err)
		}
	}
}

func TestAlteredAxesAreRefusedOrSound(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for round := range 5000 {
		listed := samples[1+round%(len(samples)-1)]
		h := encode(listed, []uint32{3, 0, 200})
		if stream := [][]byte{h.Values, h.Gaps, h.Text}[r.IntN(3)]; len(stream) > 0 {
			stream[r.IntN(len(stream))] = byte(r.Uint32())
		}
		a, err := DecodeAxis(listed[0].Type, h)
		if err != nil {
			continue
		}
		below, above, _ := listed[r.IntN(len(listed))].Cuts(a.Type)
		checkCover(t, a, a.AppendCover(nil, new(valueset.Arena).Compared(schema.Op(r.IntN(6)), below, above), 0.5))
	}
}

func checkCover(t *testing.T, a *Axis, c Cover) {
	t.Helper()
	for i, p := range c {
		if p.Lo >= p.Hi || int(p.Hi) > a.Buckets() || i > 0 && p.Lo < c[i-1].Hi || !(p.Share > 0 && p.Share <= 1) || p.Share < 1 && p.Hi > p.Lo+1 {
			t.Fatalf("%v is no cover of %d buckets", c, a.Buckets())
		}
	}
}
