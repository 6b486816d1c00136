package fit

import (
	"encoding/binary"

	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/format/coding"
)

// exact is the keys of a directory that have their own fanouts, as frozen streams.
type exact struct {
	buckets []byte
	fanouts [][]byte // by link of the domain
}

// unusual is a key whose fanouts are not its region's, and the loss of taking them to be.
type unusual struct {
	key  uint32
	loss float64
}

// addExact adds to each rung of a directory the loss of giving keys their regions'
// mean fanouts, and offers it again with the exact fanouts of the keys that it lists.
func (f *Fit) addExact(d *keys.Domain, c *column) {
	hub := f.Hubs[d.Index]
	usual := make([][]int64, len(d.Links))
	for i, l := range d.Links {
		rows := make([]uint64, len(hub.Sizes))
		for key, n := range l.Fanout {
			rows[hub.Of[key]] += uint64(n)
		}
		for h, n := range rows {
			usual[i] = append(usual[i], coding.UsualFanout(n, uint64(hub.Sizes[h])))
		}
	}
	candidates, total := f.unusualKeys(d, c.worth, usual)
	for i := range c.rungs {
		c.rungs[i].loss += total
	}
	for _, r := range c.rungs {
		r.exact = &exact{fanouts: make([][]byte, len(d.Links))}
		bucket, next, taken := 0, 0, 0
		for _, u := range candidates {
			for bucket+1 < len(r.starts) && r.starts[bucket+1] <= u.key {
				bucket++
			}
			if alone := r.starts[bucket] == u.key && (bucket+1 == len(r.starts) || r.starts[bucket+1] == u.key+1); !alone {
				continue
			}
			r.exact.buckets = binary.AppendUvarint(r.exact.buckets, uint64(bucket-next))
			for i, l := range d.Links {
				if !l.IsIdentity() {
					r.exact.fanouts[i] = binary.AppendUvarint(r.exact.fanouts[i], coding.Zigzag(int64(l.Fanout[u.key])-usual[i][hub.Of[u.key]]))
				}
			}
			r.loss, next, taken = r.loss-u.loss, bucket+1, taken+1
		}
		if taken > 0 && taken <= coding.MaxExactKeys {
			r.axisBytes += float64(artifact.PackedSize(append(r.exact.fanouts, r.exact.buckets)...))
			c.rungs = append(c.rungs, r)
		}
	}
}

func (f *Fit) unusualKeys(d *keys.Domain, worth float64, usual [][]int64) (out []unusual, total float64) {
	means := make([][]float32, len(d.Links))
	for i, l := range d.Links {
		means[i] = f.Fanouts(l)
	}
	for key := 1; key <= d.Keys; key++ {
		u, differs, h := unusual{key: uint32(key)}, false, f.Hubs[d.Index].Of[key]
		for i, l := range d.Links {
			if rows := float64(l.Fanout[key]); int64(rows) != usual[i][h] {
				u.loss += (rows/float64(max(1, len(l.KeyOf))) + 1/float64(d.Keys)) * miss(probeRows*float64(means[i][h]), probeRows*rows)
				differs = true
			}
		}
		if differs {
			u.loss *= worth / float64(len(d.Links))
			out, total = append(out, u), total+u.loss
		}
	}
	return out, total
}
