package histogram

import (
	"math"
	"sort"
	"strings"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// Piece is a share of the buckets Lo to Hi-1. A share below 1 is of one bucket.
type Piece struct {
	Lo, Hi uint32
	Share  float32
}

// Cover is the buckets that a set of values takes, in ascending order.
type Cover []Piece

// Share returns how much of a bucket is covered.
func (c Cover) Share(bucket uint32) float32 {
	lo, hi := 0, len(c)
	for lo < hi {
		if mid := (lo + hi) / 2; c[mid].Hi <= bucket {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	if lo < len(c) && c[lo].Lo <= bucket {
		return c[lo].Share
	}
	return 0
}

// add appends a piece to the cover that starts at c[start].
func (c Cover) add(start int, p Piece) Cover {
	if p.Lo >= p.Hi || p.Share <= 0 {
		return c
	}
	if last := len(c) - 1; last >= start {
		switch prior := &c[last]; {
		case prior.Hi == p.Hi:
			prior.Share = min(1, prior.Share+p.Share)
			return c
		case prior.Hi == p.Lo && prior.Share == 1 && p.Share == 1:
			prior.Hi = p.Hi
			return c
		}
	}
	return append(c, p)
}

// place is a slot and the bucket that it is in.
type place struct{ bucket, slot uint32 }

// AppendCover appends the cover of a set to dst. If the set holds a value above
// the greatest, it takes at least the share beyond of the greatest's bucket.
func (a *Axis) AppendCover(dst Cover, s valueset.Set, beyond float32) Cover {
	start := len(dst)
	var done place
	for _, v := range s.Intervals {
		lo, hi := a.locate(v.Lo, false), a.locate(v.Hi, true)
		if lo.slot < done.slot {
			lo = done
		}
		if lo.slot >= hi.slot {
			continue
		}
		done = hi
		if lo.slot > a.Slots[lo.bucket] {
			end := min(hi.slot, a.Slots[lo.bucket+1])
			dst = dst.add(start, a.part(lo.bucket, end-lo.slot))
			lo = place{lo.bucket + 1, end}
		}
		dst = dst.add(start, Piece{lo.bucket, hi.bucket, 1})
		if lo.bucket <= hi.bucket {
			dst = dst.add(start, a.part(hi.bucket, hi.slot-a.Slots[hi.bucket]))
		}
	}
	null := uint32(a.Buckets() - 1)
	if beyond > 0 && null > 0 && done.bucket < null && a.Exceeds(s) {
		dst = dst.add(start, Piece{null - 1, null, beyond})
	}
	if s.Null {
		dst = dst.add(start, Piece{null, null + 1, 1})
	}
	return dst
}

func (a *Axis) part(bucket, slots uint32) Piece {
	return Piece{bucket, bucket + 1, float32(slots) / float32(a.Distinct(int(bucket)))}
}

// Exceeds reports whether a set holds a value above the greatest.
func (a *Axis) Exceeds(s valueset.Set) bool {
	if len(s.Intervals) == 0 || a.Listed() == 0 {
		return len(s.Intervals) > 0
	}
	_, above, _ := a.Value(a.Listed() - 1).Cuts(a.Type)
	return valueset.Compare(s.Intervals[len(s.Intervals)-1].Hi, above) > 0
}

// Values returns the number of distinct values in a cover, NULL left out.
func (a *Axis) Values(c Cover) float64 {
	total := 0.0
	for _, p := range c {
		total += float64(p.Share) * float64(a.Slots[min(int(p.Hi), len(a.Slots)-1)]-a.Slots[p.Lo])
	}
	return total
}

// Rank returns the number of listed values below a cut.
func (a *Axis) Rank(c valueset.Cut) int {
	switch {
	case c.Side == valueset.Top:
		return a.Listed()
	case a.Type == schema.Text:
		return sort.Search(a.Listed(), func(i int) bool {
			text := a.textAt(i)
			if c.Side == valueset.AfterPrefix && strings.HasPrefix(text, c.Text) {
				return false
			}
			return text > c.Text || c.Side == valueset.Before && text == c.Text
		})
	}
	lo, hi := 0, len(a.keys)
	for lo < hi {
		if mid := int(uint(lo+hi) >> 1); a.keys[mid] < c.Key {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// locate returns the first slot above a lower cut, or the first slot not touched
// by the values below an upper cut.
func (a *Axis) locate(c valueset.Cut, upper bool) place {
	i := a.Rank(c)
	next := a.bucket[i]
	if i == 0 || a.bucket[i-1]+1 == next {
		return place{next, a.Slots[next]}
	}
	gap := next - 1
	slots := a.Distinct(int(gap))
	var slot uint32
	switch at := a.position(i, c, upper, slots); {
	case at < 0:
	case at >= float64(slots):
		slot = slots
	case upper:
		slot = uint32(at) + 1
	default:
		slot = uint32(at)
	}
	if slot == slots {
		return place{next, a.Slots[next]}
	}
	return place{gap, a.Slots[gap] + slot}
}

// position places the value next to a cut (below an upper cut, else above) in the
// gap before listed value i, from 0 up to slots. It is outside that range where
// the value is one of the gap's ends.
func (a *Axis) position(i int, c valueset.Cut, upper bool, slots uint32) float64 {
	var share float64
	if a.Type == schema.Text {
		lo, hi := a.textAt(i-1), a.textAt(i)
		switch {
		case upper && c.Side == valueset.After && c.Text == lo:
			return -1
		case !upper && c.Side == valueset.Before && c.Text == hi:
			return float64(slots)
		}
		share = a.alphabet.between(lo, hi, c.Text, c.Side == valueset.AfterPrefix)
	} else {
		lo, hi, k := a.keys[i-1], a.keys[i], c.Key
		if upper {
			k--
		}
		switch {
		case k == lo:
			return -1
		case k == hi:
			return float64(slots)
		case a.Type == schema.Decimal:
			share = (value.KeyFloat(k) - value.KeyFloat(lo)) / (value.KeyFloat(hi) - value.KeyFloat(lo))
		default:
			share = (float64(k-lo) - 0.5) / float64(hi-lo-1)
		}
	}
	if math.IsNaN(share) { // a gap that ends at an infinity
		share = 0.5
	}
	return min(max(share*float64(slots), 0), float64(slots)-0.5)
}
