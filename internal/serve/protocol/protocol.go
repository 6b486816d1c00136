// Package protocol is what a query planner and an estimation server say to each
// other: one request describes a query, and one reply holds the rows of its
// sub-plans. docs/protocol.md gives the bytes.
package protocol

import (
	"errors"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/schema"
)

const (
	// Version is the latest version of the protocol. An answer is in that of its question.
	Version = 2
	// MaxTables is the most tables in a request: a set of them is one word.
	MaxTables = 64
	// MaxClauses is the most clauses in a request, and the most classes.
	MaxClauses = 4096
	// MaxClassSize is the most columns in a class, each of which is compared with the others.
	MaxClassSize = 256
	// MaxDepth bounds the nesting of conditions, which are walked by recursion.
	MaxDepth = 64
	// MaxSubplans is the most sets that a request may want, and a reply hold.
	MaxSubplans = 1 << 16
	// MaxReply is the size of the longest reply's body.
	MaxReply = 2 << 20
)

// ErrMalformed is wrapped by every error in the bytes of a message.
var ErrMalformed = errors.New("malformed message")

// Request describes a query, or else holds a survey.
type Request struct {
	// Version is that of its frame; 0 stands for 1. Decode needs it.
	Version int
	Survey  *Survey

	Tables []Table
	// Joins are the joins that are not inner.
	Joins []algebra.Join
	// Classes are lists of columns that inner and semi joins make equal.
	Classes [][]Column
	Clauses []Clause
	// Want names the sub-plans to estimate; if it is empty, all connected ones.
	Want []algebra.Rels
}

// All returns the set of the request's tables.
func (r *Request) All() algebra.Rels { return 1<<len(r.Tables) - 1 }

// Table is one occurrence of a table. One without a name is unknown to any model.
type Table struct {
	Namespace, Name string
	Rows            float64 // now, or Unstated
	// Stamp changes whenever a survey of the table would. With 0, none is to be had.
	Stamp uint64
}

// Unstated stands for a row count or a selectivity that the planner does not give.
const Unstated = -1

// joinKinds are the kinds of join by their code in a request.
var joinKinds = []algebra.JoinKind{algebra.Left, algebra.Full, algebra.Semi, algebra.Anti}

// Column is a column of one of the tables. One without a name is an expression.
type Column struct {
	Table int
	Name  string
}

// Set returns the set of the column's table.
func (c Column) Set() algebra.Rels { return 1 << c.Table }

// Clause is a conjunct of the query.
type Clause struct {
	// On is 1 + the index of the join in whose ON it stands, or 0 for a clause that
	// filters the rows as soon as its Tables are joined.
	On     int
	Tables algebra.Rels
	// Selectivity is the planner's own, used if the model cannot price Cond; or Unstated.
	Selectivity float64
	Cond        Cond
}

// CondKind is the form of a condition.
type CondKind uint8

// The kinds of condition.
const (
	Opaque  CondKind = iota // something that the protocol cannot say
	Compare                 // Column Op Values[0]
	In                      // Column is among Values
	IsNull
	Prefix  // Column starts with Values[0]
	Columns // Column Op Other
	And
	Or
	Not // of Operands[0]
)

// Cond is a condition, with SQL's three-valued logic.
type Cond struct {
	Kind          CondKind
	Op            schema.Op
	Column, Other Column
	Values        []Value
	Operands      []Cond
}

// ValueKind is the type of a constant.
type ValueKind uint8

// The kinds of constant.
const (
	Null ValueKind = iota
	Int
	Float
	Bool // Value.Int is 0 or 1
	Time // Value.Int is in microseconds since 1970, UTC
	Text
)

// Value is a constant.
type Value struct {
	Kind  ValueKind
	Int   int64
	Float float64
	Text  string
}

// Reply holds the estimates for a request.
type Reply struct {
	// Version is that of its frame; 0 stands for 1. Decode needs it.
	Version int
	// Unknown are the tables that the model lacks. No sub-plan has any of them.
	Unknown algebra.Rels
	// Unpriced are the indexes of the clauses on known tables that the model could not price.
	Unpriced []int
	Subplans []Subplan
	// Wanted are the surveys without which some tables are unknown.
	Wanted []Wanted
}

// Reset empties the reply and keeps its memory.
func (r *Reply) Reset() {
	*r = Reply{Version: r.Version, Unpriced: r.Unpriced[:0], Subplans: r.Subplans[:0]}
}

// Subplan is the estimate for the join of some tables.
type Subplan struct {
	Tables algebra.Rels
	Rows   float64
}
