package eval

import "github.com/glue-cardest/glue/runtime/internal/logic"

// memoKey names a product: what it is of, and which of the tables that matter to it are in the sub-plan.
type memoKey struct {
	what uint32
	rels logic.Rels
}

type memoEntry struct {
	memoKey
	epoch uint32
	product
}

// memo is a hash table that is emptied without touching its memory.
type memo struct {
	entries []memoEntry
	used    int
	epoch   uint32
}

func (m *memo) reset() {
	if m.epoch, m.used = m.epoch+1, 0; m.entries == nil || m.epoch == 0 {
		m.entries, m.epoch = make([]memoEntry, 64), 1
	}
}

func (m *memo) slot(k memoKey) *memoEntry {
	hash := (uint64(k.rels)*0x9e3779b97f4a7c15 + uint64(k.what)) * 0xbf58476d1ce4e5b9 >> 32
	for ; ; hash++ {
		if e := &m.entries[hash&uint64(len(m.entries)-1)]; e.epoch != m.epoch || e.memoKey == k {
			return e
		}
	}
}

func (m *memo) get(k memoKey) (product, bool) {
	e := m.slot(k)
	return e.product, e.epoch == m.epoch
}

// put keeps a product, and returns it marked as one that must not change.
func (m *memo) put(k memoKey, v product) product {
	if m.used++; 2*m.used > len(m.entries) {
		old := m.entries
		m.entries = make([]memoEntry, 2*len(old))
		for _, e := range old {
			if e.epoch == m.epoch {
				*m.slot(e.memoKey) = e
			}
		}
	}
	v.state = min(v.state, borrowed)
	*m.slot(k) = memoEntry{k, m.epoch, v}
	return v
}
