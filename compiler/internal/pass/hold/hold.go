// Package hold lets an update count a table against a hub as it is. A directory that lists
// every key says which region each is in, so the hub's other tables need not be divided again.
package hold

import (
	"encoding/binary"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/count"
	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/schema"
)

// Hub is a frozen domain's keys, numbered from 1, and their regions.
type Hub struct {
	count.Regions
	Keys dataset.Dictionary
}

// Open returns the hub of a domain with keys of a type, or nil unless it has an owner and its directory lists them all.
func Open(t schema.Type, d *fbs.DomainT) *Hub {
	if d.Owner < 0 || d.Keys == nil || len(d.Keys.Gaps) > 0 || len(d.Sizes) > kernel.MaxWidth {
		return nil
	}
	axis, err := histogram.DecodeAxis(t, d.Keys)
	if err != nil {
		return nil
	}
	rows, err := cells.Decode(d.Keys.Rows, axis.Buckets(), len(d.Sizes))
	if err != nil {
		return nil
	}
	h := &Hub{Regions: count.Regions{Of: make([]uint16, axis.Buckets()), Sizes: make([]uint32, len(d.Sizes))}}
	for bucket := range axis.Buckets() {
		row := rows.Row(bucket)
		if len(row) != 1 {
			return nil
		}
		h.Of[(bucket+1)%axis.Buckets()] = uint16(row[0].Column) // NULL is the last bucket, and key 0
		h.Sizes[row[0].Column]++
	}
	for i := range axis.Listed() {
		if v := axis.Value(i); t == schema.Text {
			h.Keys.Data = append(h.Keys.Data, v.Text...)
			h.Keys.Ends = append(h.Keys.Ends, uint64(len(h.Keys.Data)))
		} else {
			h.Keys.Keys = append(h.Keys.Keys, v.Key)
		}
	}
	if !slices.Equal(h.Sizes, d.Sizes) {
		return nil
	}
	return h
}

// Recount brings the exact fanouts of a frozen domain and its links up to date. The links that
// isCounted accepts have their rows; the others' streams are still those of the old domain.
func (h *Hub) Recount(d *keys.Domain, m *fbs.ModelT, isCounted func(*keys.Link) bool) error {
	frozen := m.Domains[d.Index]
	if len(frozen.Exact) == 0 {
		return nil
	}
	listed, err := h.exactKeys(frozen.Exact)
	if err != nil {
		return err
	}
	unusual := make([]bool, len(h.Of))
	differences := map[*fbs.LinkT][]uint64{} // by key, zigzag coded
	for _, l := range d.Links {
		link := m.Links[l.Index]
		switch {
		case link.Identity:
		case isCounted(l):
			differences[link] = h.differences(l)
		default:
			byKey, in := make([]uint64, len(h.Of)), cells.Reader{Data: link.Exact}
			for _, key := range listed {
				byKey[key] = in.Next()
			}
			differences[link] = byKey
			if !in.Done() {
				return cells.ErrMalformed
			}
		}
		for key, difference := range differences[link] {
			unusual[key] = unusual[key] || difference != 0
		}
	}
	// The old list had every unusual key, so a key that joins it has the usual fanouts in the other links.
	var wanted []int
	for key := 1; key < len(unusual); key++ {
		if unusual[key] {
			wanted = append(wanted, key)
		}
	}
	if len(wanted) <= coding.MaxExactKeys {
		listed = wanted
	}
	frozen.Exact = nil
	previous := 0
	for _, key := range listed {
		frozen.Exact, previous = binary.AppendUvarint(frozen.Exact, uint64(key-previous-1)), key
	}
	for link, byKey := range differences {
		link.Exact = make([]byte, 0, len(listed))
		for _, key := range listed {
			link.Exact = binary.AppendUvarint(link.Exact, byKey[key])
		}
	}
	return nil
}

func (h *Hub) exactKeys(stream []byte) (listed []int, err error) {
	in, key := cells.Reader{Data: stream}, 0
	for len(in.Data) > 0 {
		gap := in.Next()
		if gap >= uint64(len(h.Of)-1-key) {
			return nil, cells.ErrMalformed
		}
		key += int(gap) + 1
		listed = append(listed, key)
	}
	return listed, nil
}

// differences returns each key's fanout less its region's usual one, zigzag coded.
func (h *Hub) differences(l *keys.Link) []uint64 {
	rows, out := make([]uint64, len(h.Sizes)), make([]uint64, len(h.Of))
	for key, n := range l.Fanout {
		rows[h.Of[key]] += uint64(n)
	}
	for key := 1; key < len(out); key++ {
		out[key] = coding.Zigzag(int64(l.Fanout[key]) - coding.UsualFanout(rows[h.Of[key]], uint64(h.Sizes[h.Of[key]])))
	}
	return out
}
