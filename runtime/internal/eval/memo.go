package eval

import "github.com/glue-cardest/glue/internal/model/algebra"

// memoEntry names a product by its bundle, and by which of the tables that matter to it are in the sub-plan.
type memoEntry struct {
	rels    algebra.Rels
	bundle  uint32
	epoch   uint32
	product *product
}

// memo is a hash table of products that is emptied without touching its memory.
type memo struct {
	entries  []memoEntry
	used     int
	epoch    uint32
	products []product
}

func (m *memo) reset() {
	m.products = m.products[:0]
	m.epoch, m.used = m.epoch+1, 0
	if m.entries == nil || m.epoch == 0 {
		m.entries, m.epoch = make([]memoEntry, 64), 1
	}
}

// slot returns a product's entry, which is of an earlier epoch if the product is not there.
func (m *memo) slot(bundle uint32, rels algebra.Rels) *memoEntry {
	hash := (uint64(rels) + uint64(bundle)*0xbf58476d1ce4e5b9) * 0x9e3779b97f4a7c15
	for i := hash>>44 ^ hash>>32; ; i++ {
		if e := &m.entries[i&uint64(len(m.entries)-1)]; e.epoch != m.epoch || e.rels == rels && e.bundle == bundle {
			return e
		}
	}
}

// put keeps a product, and marks it as one that must not change.
func (m *memo) put(bundle uint32, rels algebra.Rels, v *product) {
	m.used++
	if 4*m.used > len(m.entries) {
		old := m.entries
		m.entries = make([]memoEntry, 2*len(old))
		for _, e := range old {
			if e.epoch == m.epoch {
				*m.slot(e.bundle, e.rels) = e
			}
		}
	}
	if v.state == owned {
		v.state = borrowed
	}
	e := m.slot(bundle, rels)
	e.rels, e.bundle, e.epoch, e.product = rels, bundle, m.epoch, v
}

// clone returns a product that shares v's data, and lasts until the reset.
func (m *memo) clone(v *product) *product {
	if len(m.products) == cap(m.products) {
		// Products in use stay in the old memory, as a stack's vectors do.
		m.products = make([]product, len(m.products), 2*len(m.products)+64)
	}
	m.products = m.products[:len(m.products)+1]
	// Field by field: a wider load would stall on the stores that have just made v.
	c := &m.products[len(m.products)-1]
	c.data, c.scale, c.bound, c.steps, c.state = v.data, v.scale, v.bound, v.steps, v.state
	return c
}
