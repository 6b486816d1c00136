package sqlquery

import (
	"slices"

	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

const (
	// DefaultShapes is how many shapes a [Cache] keeps, unless it is told otherwise.
	DefaultShapes = 1024
	// maxShapeBytes is the longest statement that is kept. Each of its constants takes some hundred bytes.
	maxShapeBytes = 16 << 10
)

// Cache is [Bind] with a memory for the shapes of statements. A statement that differs
// from an earlier one only in comments, and in constants that columns are compared with,
// needs neither the parser nor a new plan, and allocates nothing.
//
// A Cache belongs to one goroutine at a time.
type Cache struct {
	model   *runtime.Model
	scanner scanner
	entries map[string]*entry
	ring    []*entry // the hand passes over these to find one to drop
	hand    int
	limit   int
}

// entry is what is known of a shape. If it has pinned constants, their texts are added
// to the key, to find an entry that has a query.
type entry struct {
	key    string
	used   bool
	pinned []bool // by slot; nil in an entry that has a query

	query *runtime.Query
	edits uint64
	holes []hole
}

// NewCache returns a Cache that keeps at most so many shapes, of about 10 KiB each, and
// drops those least in use. If shapes is not positive, it keeps [DefaultShapes].
func NewCache(m *runtime.Model, shapes int) *Cache {
	if shapes <= 0 {
		shapes = DefaultShapes
	}
	return &Cache{model: m, entries: map[string]*entry{}, limit: shapes}
}

// Bind returns what the function [Bind] does, but the Query is the caller's only until
// the next call. Changing it, other than by [runtime.Query.Set], costs its place in the Cache.
func (c *Cache) Bind(sql string) (*runtime.Query, error) {
	if len(sql) > maxShapeBytes || c.entries == nil || !c.scanner.scan(sql) {
		return Bind(c.model, sql)
	}
	e := c.find(c.scanner.shape)
	if e != nil && e.pinned != nil {
		e = c.find(c.pinnedKey(sql, e.pinned))
	}
	if e == nil || !e.fill(sql, c.scanner.slots) {
		return c.learn(sql)
	}
	if e.query.Params() == 0 {
		if err := e.query.Bind(); err != nil {
			return nil, err
		}
	}
	return e.query, nil
}

func (c *Cache) find(key []byte) *entry {
	e := c.entries[string(key)]
	if e != nil {
		e.used = true
	}
	return e
}

// pinnedKey returns the scanned shape, followed by the constants that are pinned.
func (c *Cache) pinnedKey(sql string, pinned []bool) []byte {
	key := append(c.scanner.shape, 0, 0) //nolint:gocritic // the shape keeps its length
	for i, s := range c.scanner.slots {
		if pinned[i] {
			key = append(key, sql[s.start:s.end]...)
		}
		key = append(key, 0)
	}
	c.scanner.shape = key[:len(c.scanner.shape)]
	return key
}

// fill gives the query a statement's constants, and reports whether they fit it.
func (e *entry) fill(sql string, slots []slot) bool {
	q := logic.Of(e.query)
	if q.Edits != e.edits {
		return false
	}
	q.Stage = min(q.Stage, logic.Planned)
	clear(q.Params)
	for _, h := range e.holes {
		v, ok := h.read(sql, &slots[h.index])
		if !ok {
			return false
		}
		if h.value != nowhere {
			q.Values[h.value].Literal = v.Comparand()
		}
	}
	return true
}

// learn binds a scanned statement with the parser, and keeps its shape.
func (c *Cache) learn(sql string) (*runtime.Query, error) {
	b := &binder{model: c.model, tracer: tracer{text: sql, slots: slices.Clone(c.scanner.slots)}}
	q, err := b.bind(sql)
	if err != nil {
		return nil, err
	}
	// A constant that reaches no value may have been read in ways that nothing noted.
	pinned := slices.Repeat([]bool{true}, len(b.slots))
	for _, h := range b.holes {
		pinned[h.index] = h.slot.pinned
	}
	key := c.scanner.shape
	if known := c.entries[string(key)]; known != nil {
		for i, was := range known.pinned {
			pinned[i] = pinned[i] || was
		}
	}
	if slices.Contains(pinned, true) {
		c.put(entry{key: string(key), pinned: pinned})
		key = c.pinnedKey(sql, pinned)
	}
	for _, o := range b.conversions {
		if !slices.ContainsFunc(b.holes, func(h hole) bool { return h.origin == o }) {
			b.holes = append(b.holes, hole{nowhere, o})
		}
	}
	holes := slices.DeleteFunc(b.holes, func(h hole) bool { return pinned[h.index] })
	c.put(entry{key: string(key), query: q, edits: logic.Of(q).Edits, holes: holes})
	return q, nil
}

// put keeps an entry. When the Cache is full, it takes the place of one that has not been used since the hand last passed.
func (c *Cache) put(e entry) {
	place := c.entries[e.key]
	switch {
	case place != nil:
		e.used = place.used
	case len(c.ring) < c.limit:
		place = new(entry)
		c.ring = append(c.ring, place)
	default:
		for ; c.ring[c.hand].used; c.hand = (c.hand + 1) % c.limit {
			c.ring[c.hand].used = false
		}
		place, c.hand = c.ring[c.hand], (c.hand+1)%c.limit
		delete(c.entries, place.key)
	}
	*place = e
	c.entries[e.key] = place
}
