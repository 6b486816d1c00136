package histogram

import (
	"encoding/binary"
	"math"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

const (
	// maxShared caps the bytes that a listed text takes from the one before, and
	// so the memory that a crafted stream can expand to.
	maxShared = 63
	// maxScale is one more than the most decimal places that are tried.
	maxScale = 10
)

// EncodeAxis freezes an axis, given its listed values in ascending order, as keys
// or as texts, and the number of distinct values between each and the next.
func EncodeAxis(t schema.Type, keys []uint64, texts [][]byte, gaps []uint32) *fbs.HistogramT {
	h := &fbs.HistogramT{Listed: uint32(len(keys) + len(texts))}
	for _, g := range gaps {
		h.Gaps = binary.AppendUvarint(h.Gaps, uint64(g))
	}
	h.Gaps = cells.Unless(h.Gaps, 0)
	if t == schema.Decimal {
		keys, h.Scale = scaleDecimals(keys)
	}
	previous := value.IntKey(0)
	for _, k := range keys {
		h.Values = binary.AppendUvarint(h.Values, k-previous)
		previous = k
	}
	var before []byte
	for _, text := range texts {
		shared := 0
		for shared < min(len(before), len(text), maxShared) && before[shared] == text[shared] {
			shared++
		}
		h.Values = binary.AppendUvarint(h.Values, uint64(shared))
		h.Values = binary.AppendUvarint(h.Values, uint64(len(text)-shared))
		h.Text = append(h.Text, text[shared:]...)
		before = text
	}
	return h
}

// scaleDecimals turns decimals of a few places into integers, which are far shorter.
func scaleDecimals(keys []uint64) ([]uint64, byte) {
	scaled := make([]uint64, len(keys))
scales:
	for scale := byte(1); scale <= maxScale; scale++ {
		for i, k := range keys {
			n := math.Round(value.KeyFloat(k) * math.Pow10(int(scale-1)))
			scaled[i] = value.IntKey(int64(n))
			if !(math.Abs(n) < 1<<53) || unscale(scaled[i], scale) != k {
				continue scales
			}
		}
		return scaled, scale
	}
	return keys, 0
}

func unscale(k uint64, scale byte) uint64 {
	return value.FloatKey(float64(value.KeyInt(k)) / math.Pow10(int(scale-1)))
}

// DecodeAxis reads the axis of a frozen histogram.
func DecodeAxis(t schema.Type, h *fbs.HistogramT) (*Axis, error) {
	if h == nil || uint64(h.Listed) > uint64(len(h.Values)) || h.Scale > maxScale {
		return nil, cells.ErrMalformed
	}
	a := &Axis{Type: t}
	decodeValues := a.decodeKeys
	if t == schema.Text {
		decodeValues = a.decodeTexts
	}
	if !decodeValues(h) || !a.decodeGaps(h) {
		return nil, cells.ErrMalformed
	}
	if t == schema.Text && a.Buckets() > a.Listed()+1 {
		a.alphabet = newAlphabet(a.text)
	}
	return a, nil
}

func (a *Axis) decodeKeys(h *fbs.HistogramT) bool {
	in := cells.Reader{Data: h.Values}
	a.keys = make([]uint64, h.Listed)
	k := value.IntKey(0)
	for i := range a.keys {
		k += in.Next()
		a.keys[i] = k
		if h.Scale > 0 {
			a.keys[i] = unscale(k, h.Scale)
		}
		if i > 0 && a.keys[i] <= a.keys[i-1] {
			return false
		}
	}
	return in.Done()
}

func (a *Axis) decodeTexts(h *fbs.HistogramT) bool {
	in, fresh := cells.Reader{Data: h.Values}, cells.Reader{Data: h.Text}
	a.ends = make([]uint32, 1, h.Listed+1)
	var text, before []byte
	for i := range h.Listed {
		shared, start := in.Next(), len(text)
		if shared > uint64(min(len(before), maxShared)) || start > math.MaxInt32/2 {
			return false
		}
		text = append(append(text, before[:shared]...), fresh.Bytes(in.Next())...)
		if i > 0 && string(text[start:]) <= string(before) {
			return false
		}
		before = text[start:]
		a.ends = append(a.ends, uint32(len(text)))
	}
	a.text = text
	return in.Done() && fresh.Done()
}

func (a *Axis) decodeGaps(h *fbs.HistogramT) bool {
	in := cells.Or(h.Gaps, 0)
	a.bucket = make([]uint32, 0, h.Listed+1)
	a.Slots = make([]uint32, 0, h.Listed+1)
	slots := uint64(0)
	for i := range h.Listed + 1 {
		a.bucket = append(a.bucket, uint32(len(a.Slots)))
		a.Slots = append(a.Slots, uint32(slots))
		slots++
		if i+1 >= h.Listed {
			continue
		}
		gap := in.Next()
		if gap > math.MaxInt32 || slots+gap > math.MaxUint32-2 {
			return false
		}
		if gap > 0 {
			a.Slots = append(a.Slots, uint32(slots))
			slots += gap
		}
	}
	return in.Done()
}
