package protocol

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/schema"
)

// maxItems bounds the items in all of a message's lists, each of which may take
// a hundred times more memory than it has bytes.
const maxItems = 1 << 18

// decoder reads a body. After the first error everything reads as zero.
type decoder struct {
	rest   string // decoded texts share its memory
	err    error
	tables algebra.Rels // those that the message may name
	joins  int
	depth  int
	items  int
}

func (d *decoder) require(ok bool, cause string) {
	if !ok && d.err == nil {
		d.rest, d.err = "", fmt.Errorf("%w: %s", ErrMalformed, cause)
	}
}

func (d *decoder) finish() error {
	d.require(d.rest == "", "bytes follow its end")
	return d.err
}

func (d *decoder) take(n uint64) (taken string) {
	d.require(n <= uint64(len(d.rest)), "it ends too soon")
	if d.err == nil {
		taken, d.rest = d.rest[:n], d.rest[n:]
	}
	return taken
}

func (d *decoder) unsigned(size uint64) uint64 {
	var word [8]byte
	copy(word[:], d.take(size))
	return binary.LittleEndian.Uint64(word[:])
}

func (d *decoder) u8() int      { return int(d.unsigned(1)) }
func (d *decoder) u16() int     { return int(d.unsigned(2)) }
func (d *decoder) f64() float64 { return math.Float64frombits(d.unsigned(8)) }
func (d *decoder) text() string { return d.take(d.unsigned(4)) }

func (d *decoder) set() algebra.Rels {
	s := algebra.Rels(d.unsigned(8))
	d.require(s != 0 && s.Within(d.tables), "a set is empty, or has a table that the request lacks")
	return s
}

func readList[T any](d *decoder, dst []T, most int, what string, item func(*decoder) T) []T {
	n := d.unsigned(4)
	if n > uint64(most) {
		d.require(false, fmt.Sprintf("it has %d %s, and the limit is %d", n, what, most))
	}
	for dst = dst[:0]; n > 0 && d.err == nil; n-- {
		d.count()
		dst = append(dst, item(d))
	}
	return dst
}

func (d *decoder) count() {
	d.items++
	d.require(d.items <= maxItems, "it has too many parts")
}

// Decode reads the body of a request frame, and checks that its parts fit together.
func (r *Request) Decode(body []byte) error {
	d := &decoder{rest: string(body)}
	r.Tables = readList(d, r.Tables, MaxTables, "tables", (*decoder).table)
	d.require(len(r.Tables) > 0, "it has no tables")
	d.tables = r.All()
	r.Joins = readList(d, r.Joins, MaxTables-1, "joins", (*decoder).join)
	d.joins = len(r.Joins)
	r.Classes = readList(d, r.Classes, MaxClauses, "classes", (*decoder).class)
	r.Clauses = readList(d, r.Clauses, MaxClauses, "clauses", (*decoder).clause)
	r.Want = readList(d, r.Want, MaxSubplans, "wanted sets", (*decoder).set)
	for i := 0; r.Version > 1 && i < len(r.Tables); i++ {
		r.Tables[i].Stamp = d.unsigned(8)
	}
	return d.finish()
}

// Decode reads the body of a reply frame.
func (r *Reply) Decode(body []byte) error {
	d := &decoder{rest: string(body), tables: math.MaxUint64}
	r.Unknown = algebra.Rels(d.unsigned(8))
	r.Unpriced = readList(d, r.Unpriced, MaxClauses, "clauses", func(d *decoder) int { return int(d.unsigned(4)) })
	r.Subplans = readList(d, r.Subplans, MaxSubplans, "sub-plans", (*decoder).subplan)
	if r.Version > 1 {
		r.Wanted = readList(d, nil, MaxTables, "wanted surveys", (*decoder).wanted)
	}
	return d.finish()
}

func (d *decoder) subplan() Subplan {
	s := Subplan{d.set(), d.f64()}
	d.require(s.Rows >= 0 && s.Rows <= math.MaxFloat64, "an estimate is negative or not finite")
	return s
}

func (d *decoder) table() Table { return Table{Namespace: d.text(), Name: d.text(), Rows: d.rows()} }

func (d *decoder) rows() float64 {
	rows := d.f64()
	d.require(rows == Unstated || rows >= 0 && rows <= math.MaxFloat64, "a row count is negative or not finite")
	return rows
}

func (d *decoder) join() algebra.Join {
	code := d.u8()
	d.require(code < len(joinKinds), "unknown kind of join")
	j := algebra.Join{Kind: joinKinds[code%len(joinKinds)], Left: d.set(), Right: d.set()}
	d.require(j.Left&j.Right == 0, "a table is on both sides of a join")
	return j
}

func (d *decoder) class() []Column {
	return readList(d, nil, MaxClassSize, "columns in a class", (*decoder).column)
}

func (d *decoder) column() Column {
	c := Column{d.u8(), d.text()}
	d.require(d.tables.Has(c.Table), "a column is of a table that its request or clause lacks")
	return c
}

func (d *decoder) clause() Clause {
	c := Clause{On: d.u8(), Tables: d.set(), Selectivity: d.f64()}
	d.require(c.On <= d.joins, "a clause is of a join that the request lacks")
	d.require(c.Selectivity == Unstated || c.Selectivity >= 0 && c.Selectivity <= 1, "a selectivity is not from 0 to 1")
	all := d.tables
	d.tables = c.Tables
	c.Cond = d.cond()
	d.tables = all
	return c
}

func (d *decoder) cond() Cond {
	d.depth++
	d.require(d.depth <= MaxDepth, "conditions are nested too deeply")
	c := Cond{Kind: CondKind(d.u8())}
	switch c.Kind {
	case Opaque:
	case Compare:
		c.Column, c.Op, c.Values = d.column(), d.op(), []Value{d.value()}
	case In:
		c.Column, c.Values = d.column(), readList(d, nil, maxItems, "values", (*decoder).value)
	case IsNull:
		c.Column = d.column()
	case Prefix:
		c.Column, c.Values = d.column(), []Value{d.value()}
	case Columns:
		c.Column, c.Op, c.Other = d.column(), d.op(), d.column()
	case And, Or:
		c.Operands = readList(d, nil, maxItems, "operands", (*decoder).cond)
	case Not:
		d.count()
		c.Operands = []Cond{d.cond()}
	default:
		d.require(false, "unknown kind of condition")
	}
	d.depth--
	return c
}

func (d *decoder) op() schema.Op {
	op := schema.Op(d.u8())
	d.require(op <= schema.GreaterOrEqual, "unknown operator")
	return op
}

func (d *decoder) value() Value {
	v := Value{Kind: ValueKind(d.u8())}
	switch v.Kind {
	case Null:
	case Int, Bool, Time:
		v.Int = int64(d.unsigned(8))
	case Float:
		v.Float = d.f64()
	case Text:
		v.Text = d.text()
	default:
		d.require(false, "unknown kind of constant")
	}
	return v
}
