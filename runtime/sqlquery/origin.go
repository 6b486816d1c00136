package sqlquery

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime/sqlquery/internal/constant"
	"github.com/glue-cardest/glue/schema"
)

// A Cache reuses a statement's query for others that differ only in constants. To
// know which may differ, the binder follows each from its place in the text to the
// query's values. One whose value decides anything on the way is pinned.

// tracer is what the binder notes for a Cache. Without slots it notes nothing.
type tracer struct {
	text  string
	slots []slot
	holes []hole
	// conversions may fail for another constant, even if nothing comes of them.
	conversions []*origin
}

// origin is how a constant comes of a slot.
type origin struct {
	slot    *slot
	index   int
	negated bool // the minus sign before it is part of it
	steps   []conversion
	kind    schema.Type // of the result
}

// conversion computes one constant from another.
type conversion func(constant.Value) (constant.Value, error)

// hole is a value of the query that comes of a slot.
type hole struct {
	value int
	*origin
}

// nowhere is the value of a hole that is only checked.
const nowhere = -1

// value returns a constant, on which what the binder does may then depend.
func (t *term) value() constant.Value {
	t.pin()
	return t.fixed
}

func (t *term) pin() {
	if t.origin != nil {
		t.origin.slot.pinned = true
	}
}

// slotAt returns the first slot that starts at or after a place, or -1.
func (tr *tracer) slotAt(at int32) int {
	i, _ := slices.BinarySearchFunc(tr.slots, int(at), func(s slot, at int) int { return s.start - at })
	if at < 0 || i == len(tr.slots) {
		return -1
	}
	return i
}

// trace gives a constant's term its origin, if the scan read the same value there as the parser.
func (tr *tracer) trace(node *pg.Node, t *term) *term {
	at := node.GetAConst().GetLocation()
	i := tr.slotAt(at)
	if i < 0 || t.form != constantTerm {
		return t
	}
	s := &tr.slots[i]
	o := &origin{slot: s, index: i, negated: s.kind != textSlot && tr.text[at:s.start] == "-", kind: t.fixed.Type}
	if v, ok := o.read(tr.text, s); ok && v == t.fixed && (o.negated || int(at) == s.start) {
		t.origin = o
	}
	return t
}

// pinAll pins the constants under a node whose text is quoted.
func (tr *tracer) pinAll(node *pg.Node) {
	if tr.slots == nil {
		return
	}
	if c := node.GetAConst(); c != nil && c.GetBoolval() == nil && !c.GetIsnull() {
		if i := tr.slotAt(c.GetLocation()); i >= 0 {
			tr.slots[i].pinned = true
		}
	}
	for _, child := range sqltree.Children(node) {
		tr.pinAll(child)
	}
}

// derived returns the term for a conversion of a constant.
func (b *binder) derived(node *pg.Node, from *term, convert conversion) *term {
	v, err := convert(from.fixed)
	t := b.folded(node, v, err)
	if from.origin == nil || t.form != constantTerm || !v.Valid {
		from.pin()
		return t
	}
	o := *from.origin
	o.steps, o.kind = append(slices.Clip(o.steps), convert), v.Type
	t.origin, b.conversions = &o, append(b.conversions, &o)
	return t
}

// read returns the constant that comes of a slot of a text, if it is of the same type as before.
func (o *origin) read(text string, s *slot) (v constant.Value, ok bool) {
	var err error
	switch {
	case s.kind == textSlot:
		v = constant.Text(strings.ReplaceAll(text[s.start+1:s.end-1], "''", "'"))
	case o.negated:
		v, err = constant.Number(text[s.start-1 : s.end])
	default:
		v, err = constant.Number(text[s.start:s.end])
	}
	for i := 0; err == nil && i < len(o.steps); i++ {
		v, err = o.steps[i](v)
	}
	return v, err == nil && v.Valid && v.Type == o.kind
}
