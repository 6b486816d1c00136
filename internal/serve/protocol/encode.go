package protocol

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
)

type encoder struct{ bytes []byte }

func (e *encoder) u8(v int)           { e.bytes = append(e.bytes, byte(v)) }
func (e *encoder) u16(v int)          { e.bytes = binary.LittleEndian.AppendUint16(e.bytes, uint16(v)) }
func (e *encoder) u32(v int)          { e.bytes = binary.LittleEndian.AppendUint32(e.bytes, uint32(v)) }
func (e *encoder) u64(v uint64)       { e.bytes = binary.LittleEndian.AppendUint64(e.bytes, v) }
func (e *encoder) f64(v float64)      { e.u64(math.Float64bits(v)) }
func (e *encoder) set(s algebra.Rels) { e.u64(uint64(s)) }

func (e *encoder) text(s string) {
	e.u32(len(s))
	e.bytes = append(e.bytes, s...)
}

func appendList[T any](e *encoder, items []T, item func(*encoder, T)) {
	e.u32(len(items))
	for _, v := range items {
		item(e, v)
	}
}

// Append appends the request's frame.
func (r *Request) Append(dst []byte) []byte {
	return appendFrame(dst, Header{r.Version, RequestFrame}, func(e *encoder) {
		appendList(e, r.Tables, (*encoder).table)
		appendList(e, r.Joins, (*encoder).join)
		appendList(e, r.Classes, (*encoder).class)
		appendList(e, r.Clauses, (*encoder).clause)
		appendList(e, r.Want, (*encoder).set)
		for i := 0; r.Version > 1 && i < len(r.Tables); i++ {
			e.u64(r.Tables[i].Stamp)
		}
	})
}

// Append appends the reply's frame.
func (r *Reply) Append(dst []byte) []byte {
	return appendFrame(dst, Header{r.Version, ReplyFrame}, func(e *encoder) {
		e.set(r.Unknown)
		appendList(e, r.Unpriced, (*encoder).u32)
		appendList(e, r.Subplans, (*encoder).subplan)
		if r.Version > 1 {
			appendList(e, r.Wanted, (*encoder).wanted)
		}
	})
}

func (e *encoder) subplan(s Subplan) {
	e.set(s.Tables)
	e.f64(s.Rows)
}

func (e *encoder) table(t Table) {
	e.text(t.Namespace)
	e.text(t.Name)
	e.f64(t.Rows)
}

func (e *encoder) join(j algebra.Join) {
	e.u8(slices.Index(joinKinds, j.Kind))
	e.set(j.Left)
	e.set(j.Right)
}

func (e *encoder) class(columns []Column) { appendList(e, columns, (*encoder).column) }

func (e *encoder) column(c Column) {
	e.u8(c.Table)
	e.text(c.Name)
}

func (e *encoder) clause(c Clause) {
	e.u8(c.On)
	e.set(c.Tables)
	e.f64(c.Selectivity)
	e.cond(c.Cond)
}

func (e *encoder) cond(c Cond) {
	e.u8(int(c.Kind))
	if c.Kind >= Compare && c.Kind <= Columns {
		e.column(c.Column)
	}
	switch c.Kind {
	case Compare:
		e.u8(int(c.Op))
		e.value(c.Values[0])
	case In:
		appendList(e, c.Values, (*encoder).value)
	case Prefix:
		e.value(c.Values[0])
	case Columns:
		e.u8(int(c.Op))
		e.column(c.Other)
	case And, Or:
		appendList(e, c.Operands, (*encoder).cond)
	case Not:
		e.cond(c.Operands[0])
	}
}

func (e *encoder) value(v Value) {
	e.u8(int(v.Kind))
	switch v.Kind {
	case Int, Bool, Time:
		e.u64(uint64(v.Int))
	case Float:
		e.f64(v.Float)
	case Text:
		e.text(v.Text)
	}
}
