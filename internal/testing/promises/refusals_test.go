package promises

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/schema"
)

// The places of a header's fields, and its size.
const versionAt, kindAt, sizeAt, headerSize = 4, 6, 8, 12

// undefined is a code that no kind or version is likely ever to have.
const undefined = 0xff

// refuse adds an exchange that ends in a good request, whose answer shows whether the connection was kept.
func (s *script) refuse(name string, frame []byte, flags ...string) {
	*s = append(*s, exchange{Name: name, Flags: flags, Sent: slices.Concat(frame, from("categories").bytes())})
}

func patched(frame []byte, at int, with ...byte) []byte {
	frame = slices.Clone(frame)
	copy(frame[at:], with)
	return frame
}

// resized makes a header's size that of its body.
func resized(frame []byte) []byte {
	return patched(frame, sizeAt, binary.LittleEndian.AppendUint32(nil, uint32(len(frame)-headerSize))...)
}

func refused() (s script) {
	s.refuseFrames()
	s.refuseBodies()
	s.refuseExcess()
	return s
}

func (s *script) refuseFrames() {
	good := customers(gold).bytes()
	s.refuse("wrong magic", patched(good, 0, 'B'))
	s.refuse("version 0", patched(good, versionAt, 0))
	s.refuse("a later version", patched(good, versionAt, undefined))
	s.refuse("a reply for a request", new(protocol.Reply).Append(nil))
	s.refuse("a refusal for a request", patched(good, kindAt, byte(protocol.RefusalFrame)))
	s.refuse("an unknown kind of frame", patched(good, kindAt, undefined))
	s.refuse("a size past the default limit", patched(good, sizeAt, 1, 0, 0x10, 0))
	s.refuse("a size past a given limit", good, "--max-request=60")
	s.refuse("a connection too many", good, "--max-connections=1")
	*s = append(*s, exchange{Name: "half a header", Sent: good[:headerSize/2]}, exchange{Name: "half a body", Sent: good[:len(good)/2]})
}

func (s *script) refuseBodies() {
	good, two := customers(gold).bytes(), func() *request { return from("customers orders") }
	s.refuse("an empty body", resized(good[:headerSize]))
	s.refuse("a body that ends too soon", resized(good[:len(good)-1]))
	s.refuse("bytes after the end", resized(append(good, 0)))
	for _, c := range []struct {
		name    string
		request *request
	}{
		{"no tables", from("")},
		{"negative rows", two().table(0, protocol.Table{Name: "customers", Rows: -2})},
		{"infinite rows", two().table(0, protocol.Table{Name: "customers", Rows: math.Inf(1)})},
		{"an empty set", two().want(0)},
		{"a set with a missing table", two().want(4)},
		{"an unknown kind of join", two().join(algebra.Inner, 1, 2)},
		{"a table on both sides", two().join(algebra.Left, 3, 2)},
		{"joins that do not nest", from("customers orders reviews").join(algebra.Left, 1, 2).join(algebra.Left, 2, 4).join(algebra.Full, 4, 1)},
		{"a column of a missing table", two().class(col(0, "id"), col(2, "id"))},
		{"a column outside its clause's tables", two().where(2, gold)},
		{"a clause of a missing join", two().clause(1, 1, protocol.Unstated, gold)},
		{"a selectivity above 1", two().clause(0, 1, 1.5, gold)},
		{"a selectivity of NaN", two().clause(0, 1, math.NaN(), gold)},
		{"an unknown kind of condition", customers(protocol.Cond{Kind: undefined})},
		{"an unknown operator", customers(compare(col(0, "age"), undefined, integer(1)))},
		{"an unknown kind of constant", customers(compare(col(0, "age"), schema.Equal, protocol.Value{Kind: undefined}))},
	} {
		s.refuse(c.name, c.request.bytes())
	}
}

func (s *script) refuseExcess() {
	over := func(name string, r protocol.Request) {
		r.Tables = from("customers orders").Tables
		s.refuse("too many "+name, r.Append(nil))
	}
	over("joins", protocol.Request{Joins: slices.Repeat([]algebra.Join{{Kind: algebra.Left, Left: 1, Right: 2}}, protocol.MaxTables)})
	over("classes", protocol.Request{Classes: make([][]protocol.Column, protocol.MaxClauses+1)})
	over("columns in a class", protocol.Request{Classes: [][]protocol.Column{make([]protocol.Column, protocol.MaxClassSize+1)}})
	over("clauses", protocol.Request{Clauses: slices.Repeat([]protocol.Clause{{Tables: 1}}, protocol.MaxClauses+1)})
	over("wanted sets", protocol.Request{Want: slices.Repeat([]algebra.Rels{1}, protocol.MaxSubplans+1)})
	s.refuse("too many tables", from(strings.Repeat("categories ", protocol.MaxTables+1)).bytes())
	s.refuse("too many parts", customers(filter(protocol.In, col(0, "age"), make([]protocol.Value, 1<<18)...)).bytes())
	s.refuse("too deep a condition", customers(nested(protocol.MaxDepth+1)).bytes())
	var clique []protocol.Column
	for table := range 17 {
		clique = append(clique, col(table, "id"))
	}
	s.refuse("too many sub-plans", from(strings.Repeat("categories ", len(clique))).class(clique...).bytes())
}
