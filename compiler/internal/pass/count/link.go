package count

import (
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/coding"
)

// maxCompared is the most links of a domain whose unmatched rows are counted; the pairs grow with its square.
const maxCompared = 16

// Link returns a link's frozen form.
func (l *Layout) Link(link *keys.Link) *fbs.LinkT {
	out := &fbs.LinkT{Relation: uint32(link.Table), Domain: uint32(link.Domain.Index), Identity: link.IsIdentity()}
	for _, c := range link.Columns {
		out.Columns = append(out.Columns, uint32(c))
	}
	if out.Identity {
		return out
	}
	hub := l.Hubs[link.Domain.Index]
	classes := make([]uint16, len(link.Fanout))
	for key, rows := range link.Fanout {
		classes[key] = uint16(coding.FanoutClass(rows))
	}
	classes[0] = uint16(coding.FanoutClass(uint32(link.Nulls)))
	out.Matrix = l.Matrices[link.Index].Encode()
	out.Classes = cells.Tally(hub.Of, len(hub.Sizes), classes, coding.FanoutClasses).Encode()
	out.Unmatched = l.Unmatched(link)
	return out
}

// IsCompared reports whether a domain's links have their unmatched rows counted, which takes the keys of all but an identity.
func IsCompared(d *keys.Domain) bool { return len(d.Links) <= maxCompared }

// Unmatched returns that field of a link's frozen form.
func (l *Layout) Unmatched(link *keys.Link) *fbs.CellsT {
	if link.IsIdentity() || !IsCompared(link.Domain) {
		return nil
	}
	hub := l.Hubs[link.Domain.Index]
	b := cells.NewBuilder(len(hub.Sizes))
	for _, other := range link.Domain.Links {
		for key, rows := range link.Fanout {
			if rows > 0 && other.Fanout[key] == 0 && !other.IsIdentity() {
				b.Add(uint32(hub.Of[key]), rows)
			}
		}
		b.EndRow()
	}
	return b.Encode()
}
