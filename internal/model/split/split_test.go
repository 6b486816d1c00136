package split

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

func TestNodesReadsWhatAppendWrote(t *testing.T) {
	want := []Node{{Feature: 1, Bound: []byte{7}}, {Equal: true, Bound: []byte{}}, {Region: true}, {Region: true}, {Region: true}}
	d := &fbs.DivisionT{Features: make([]*fbs.FeatureT, 2)}
	for _, n := range want {
		Append(d, n)
	}
	got, err := Nodes(d, 3)
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("error %v, difference:\n%s", err, diff)
	}
	if _, err := Nodes(d, 2); err == nil {
		t.Error("three regions passed a limit of two")
	}
}

func TestNodesRefusesMalformedStreams(t *testing.T) {
	for name, d := range map[string]fbs.DivisionT{
		"no nodes":        {},
		"missing child":   {Nodes: []byte{1, 0}, Bounds: []byte{0}},
		"second root":     {Nodes: []byte{0, 0}},
		"unknown feature": {Nodes: []byte{3, 0, 0}, Bounds: []byte{0}},
		"short bound":     {Nodes: []byte{1, 0, 0}, Bounds: []byte{2, 1}},
		"spare bound":     {Nodes: []byte{0}, Bounds: []byte{0}},
	} {
		d.Features = make([]*fbs.FeatureT, 1)
		if _, err := Nodes(&d, 10); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestValuesRoundTrip(t *testing.T) {
	for _, want := range []valueset.Literal{
		{},
		{Type: schema.Text, Valid: true},
		{Type: schema.Text, Text: "\x00é", Valid: true},
		{Type: schema.Integer, Key: value.IntKey(-1 << 63), Valid: true},
		{Type: schema.Decimal, Key: value.FloatKey(2.5), Valid: true},
	} {
		if got, err := DecodeValue(want.Type, EncodeValue(want)); err != nil || got != want {
			t.Errorf("%v came back as %v, %v", want, got, err)
		}
	}
}

func TestMostCountEndsACode(t *testing.T) {
	for code := range uint32(30 * Doubling) {
		if n := MostCount(code); uint32(CountCode(n)) > code || uint32(CountCode(n+1)) <= code {
			t.Fatalf("code %d does not end at %v", code, n)
		}
	}
}
