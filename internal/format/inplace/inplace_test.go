package inplace

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"
)

type sample struct {
	n      int
	small  []uint8
	long   []float32
	nested [][]uint16
	inner  *sample
	absent *sample
}

func (s *sample) list(c *Codec) {
	c.Int(&s.n)
	Array(c, &s.small)
	Array(c, &s.long)
	Arrays(c, &s.nested, 2)
	Optional(c, &s.inner, (*sample).list)
	Optional(c, &s.absent, (*sample).list)
}

var want = sample{
	n: 7, small: []uint8{1, 2, 3}, long: slices.Repeat([]float32{0.5}, 16), nested: [][]uint16{nil, {9}},
	inner: &sample{n: 1, small: []uint8{4}},
}

func TestArraysAreReadWhereTheyLie(t *testing.T) {
	part := Write(want.list)
	var got sample
	if err := Read(part, got.list); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("got %+v, %v", got, err)
	}
	clear(part[Align : Align+4]) // the long array starts on the second line
	if len(part)%Align != 0 || got.long[0] != 0 || got.long[1] != 0.5 {
		t.Errorf("a part of %d bytes, whose long array is %v", len(part), got.long)
	}
}

func TestShortAndMisalignedPartsAreRefused(t *testing.T) {
	part := Write(want.list)
	used := len(bytes.TrimRight(part, "\x00"))
	for n := range used {
		if err := Read(part[:n], new(sample).list); !errors.Is(err, ErrMalformed) {
			t.Fatalf("%d of %d bytes: %v", n, used, err)
		}
	}
	shifted := append(make([]byte, 1, len(part)+8), part...)
	if err := Read(shifted[1:], new(sample).list); !errors.Is(err, ErrMalformed) {
		t.Errorf("misaligned: %v", err)
	}
}

func TestChecks(t *testing.T) {
	if !Ascending([]float64{0, 1, 1}) || Ascending([]float64{0, math.NaN()}) || Ascending([]float64{-1}) || Ascending([]uint32{2, 1}) {
		t.Error("Ascending is wrong")
	}
	if !Below([]uint16{0, 4}, 5) || Below([]uint16{5, 0}, 5) || !Below([]uint8(nil), 0) {
		t.Error("Below is wrong")
	}
}
