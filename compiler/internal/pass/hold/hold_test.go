package hold

import (
	"slices"
	"testing"

	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/schema"
)

// domain has the keys a and c in region 0, and b in region 1.
func domain() *fbs.DomainT {
	directory := histogram.EncodeAxis(schema.Text, nil, [][]byte{[]byte("a"), []byte("b"), []byte("c")}, []uint32{0, 0})
	directory.Rows = cells.Tally([]uint32{0, 1, 2, 3}, 4, []uint16{0, 1, 0, 2}, 3).Encode()
	return &fbs.DomainT{Sizes: []uint32{2, 1, 1}, Keys: directory}
}

func TestOpenNeedsAnOwnerAndEveryKey(t *testing.T) {
	if h := Open(schema.Text, domain()); !slices.Equal(h.Of, []uint16{2, 0, 1, 0}) || string(h.Keys.Text(2)) != "c" {
		t.Errorf("%+v", h)
	}
	for name, spoil := range map[string]func(*fbs.DomainT){
		"no owner":    func(d *fbs.DomainT) { d.Owner = -1 },
		"a gap":       func(d *fbs.DomainT) { d.Keys.Gaps = []byte{0, 3} },
		"other sizes": func(d *fbs.DomainT) { d.Sizes[0] = 3 },
	} {
		d := domain()
		spoil(d)
		if Open(schema.Text, d) != nil {
			t.Errorf("a hub with %s is held", name)
		}
	}
}

func TestRecountListsTheKeysThatHaveBecomeUnusual(t *testing.T) {
	frozen := domain()
	frozen.Exact = []byte{0} // a
	m := &fbs.ModelT{Domains: []*fbs.DomainT{frozen}, Links: []*fbs.LinkT{{Identity: true}, {Exact: []byte{2}}, {}}}
	d := &keys.Domain{Links: []*keys.Link{{Index: 0}, {Index: 1}, {Index: 2, Fanout: []uint32{0, 1, 9, 5}}}}
	if err := Open(schema.Text, frozen).Recount(d, m, func(l *keys.Link) bool { return l.Index == 2 }); err != nil {
		t.Fatal(err)
	}
	// In the counted link a has two rows fewer than usual, and c two more.
	if !slices.Equal(frozen.Exact, []byte{0, 1}) || !slices.Equal(m.Links[1].Exact, []byte{2, 0}) || !slices.Equal(m.Links[2].Exact, []byte{3, 4}) {
		t.Errorf("the keys %v have %v and %v", frozen.Exact, m.Links[1].Exact, m.Links[2].Exact)
	}
}
