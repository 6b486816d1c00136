package promises

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/schema"
)

// The requests are built only to be recorded. A replay sends the recorded bytes.

type request struct{ protocol.Request }

func from(tables string) *request {
	r := new(request)
	for name := range strings.FieldsSeq(tables) {
		r.Tables = append(r.Tables, protocol.Table{Name: name, Rows: protocol.Unstated})
	}
	return r
}

func (r *request) table(index int, t protocol.Table) *request {
	r.Tables[index] = t
	return r
}

func (r *request) join(kind algebra.JoinKind, left, right algebra.Rels) *request {
	r.Joins = append(r.Joins, algebra.Join{Kind: kind, Left: left, Right: right})
	return r
}

func (r *request) class(columns ...protocol.Column) *request {
	r.Classes = append(r.Classes, columns)
	return r
}

func (r *request) clause(on int, tables algebra.Rels, selectivity float64, c protocol.Cond) *request {
	r.Clauses = append(r.Clauses, protocol.Clause{On: on, Tables: tables, Selectivity: selectivity, Cond: c})
	return r
}

// on adds a clause to the last join.
func (r *request) on(tables algebra.Rels, c protocol.Cond) *request {
	return r.clause(len(r.Joins), tables, protocol.Unstated, c)
}

func (r *request) where(tables algebra.Rels, c protocol.Cond) *request {
	return r.clause(0, tables, protocol.Unstated, c)
}

func (r *request) want(sets ...algebra.Rels) *request {
	r.Want = sets
	return r
}

func (r *request) bytes() []byte { return r.Append(nil) }

func col(table int, name string) protocol.Column { return protocol.Column{Table: table, Name: name} }

func integer(n int64) protocol.Value { return protocol.Value{Kind: protocol.Int, Int: n} }
func float(x float64) protocol.Value { return protocol.Value{Kind: protocol.Float, Float: x} }
func boolean(n int64) protocol.Value { return protocol.Value{Kind: protocol.Bool, Int: n} }
func text(s string) protocol.Value   { return protocol.Value{Kind: protocol.Text, Text: s} }

func newYear(year int) protocol.Value {
	return protocol.Value{Kind: protocol.Time, Int: time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC).UnixMicro()}
}

func compare(c protocol.Column, op schema.Op, v protocol.Value) protocol.Cond {
	return protocol.Cond{Kind: protocol.Compare, Column: c, Op: op, Values: []protocol.Value{v}}
}

func filter(kind protocol.CondKind, c protocol.Column, values ...protocol.Value) protocol.Cond {
	return protocol.Cond{Kind: kind, Column: c, Values: values}
}

func columns(a protocol.Column, op schema.Op, b protocol.Column) protocol.Cond {
	return protocol.Cond{Kind: protocol.Columns, Column: a, Op: op, Other: b}
}

func logic(kind protocol.CondKind, operands ...protocol.Cond) protocol.Cond {
	return protocol.Cond{Kind: kind, Operands: operands}
}

// Conditions on customers as table 0, and on orders as table 1.
var (
	gold     = compare(col(0, "tier"), schema.Equal, text("gold"))
	young    = compare(col(0, "age"), schema.Less, integer(40))
	returned = compare(col(1, "status"), schema.Equal, text("returned"))
	ordered  = columns(col(0, "id"), schema.Equal, col(1, "customer_id"))
	opaque   = protocol.Cond{Kind: protocol.Opaque}
)

func nested(depth int) protocol.Cond {
	if depth == 1 {
		return gold
	}
	return logic(protocol.Not, nested(depth-1))
}

func customers(c protocol.Cond) *request { return from("customers").where(1, c) }

// withOrders joins customers to orders, beside some more tables.
func withOrders(more string) *request {
	return from("customers orders "+more).class(col(0, "id"), col(1, "customer_id"))
}

type script []exchange

// ask adds an exchange of some requests on one connection.
func (s *script) ask(name string, requests ...*request) {
	e := exchange{Name: name}
	for _, r := range requests {
		e.Sent = append(e.Sent, r.bytes()...)
	}
	*s = append(*s, e)
}

// askCounted adds an exchange with the true count of its whole query.
func (s *script) askCounted(name string, rows float64, r *request) {
	*s = append(*s, exchange{Name: name, Sent: r.bytes(), counted: rows})
}

func answered() (s script) {
	s.askOfTables()
	s.askOfConditions()
	s.askOfJoins()
	s.askOfTheUnknown()
	return s
}

func (s *script) askOfTables() {
	s.ask("several requests", customers(gold), withOrders(""), from("nowhere"), customers(gold))
	s.ask("names in another case", from("CUSTOMERS").where(1, compare(col(0, "Tier"), schema.Equal, text("gold"))))
	s.ask("a schema", customers(gold).table(0, protocol.Table{Namespace: "public", Name: "customers", Rows: protocol.Unstated}))
	for _, rows := range []float64{0, 390, 754} {
		s.ask(fmt.Sprint("a table of ", rows, " rows"), withOrders("").table(0, protocol.Table{Name: "customers", Rows: rows}))
	}
	s.ask("wanted sets", withOrders("products").where(1, gold).want(3, 1, 5, 3))
	s.ask("the most tables", from(strings.Repeat("categories ", protocol.MaxTables)).want(1<<63, 1<<63|1))
	s.ask("the largest class", from("customers orders").class(slices.Repeat([]protocol.Column{col(0, "id"), col(1, "customer_id")}, protocol.MaxClassSize/2)...))
	most := from("customers")
	for range protocol.MaxClauses {
		most.where(1, gold)
	}
	s.ask("the most clauses", most)
	s.ask("the deepest condition", customers(nested(protocol.MaxDepth)))
}

func (s *script) askOfConditions() {
	for i, pairs := range []float64{578, 6358, 4904, 5482, 1454, 2032} {
		op := schema.Op(i)
		s.ask("column "+op.String()+" constant", from("reviews").where(1, compare(col(0, "stars"), op, integer(4))))
		s.askCounted("column "+op.String()+" column", pairs, from("reviews categories").where(3, columns(col(0, "stars"), op, col(1, "id"))))
	}
	s.ask("NULL", customers(compare(col(0, "age"), schema.NotEqual, protocol.Value{})))
	s.ask("an integer for a decimal", from("products").where(1, compare(col(0, "price"), schema.Less, integer(20))))
	s.ask("a negative integer", customers(compare(col(0, "age"), schema.Greater, integer(-1))))
	s.ask("a float for a decimal", from("products").where(1, compare(col(0, "price"), schema.Less, float(9.5))))
	s.ask("a float for an integer", from("reviews").where(1, compare(col(0, "stars"), schema.Less, float(2.5))))
	s.ask("NaN", from("products").where(1, compare(col(0, "price"), schema.Less, float(math.NaN()))))
	s.ask("true", from("orders").where(1, compare(col(0, "express"), schema.Equal, boolean(1))))
	s.ask("false", from("orders").where(1, compare(col(0, "express"), schema.Equal, boolean(0))))
	s.ask("a time for a date", customers(compare(col(0, "joined"), schema.Less, newYear(2021))))
	s.ask("a time for a timestamp", from("orders").where(1, compare(col(0, "placed"), schema.GreaterOrEqual, newYear(2024))))
	s.ask("text by its bytes", customers(compare(col(0, "country"), schema.Less, text("Å"))))
	s.ask("a key", withOrders("").where(1, compare(col(0, "id"), schema.Equal, integer(17))))
	s.ask("IN", customers(filter(protocol.In, col(0, "tier"), text("gold"), text("silver"), protocol.Value{})))
	s.ask("IN nothing", customers(filter(protocol.In, col(0, "tier"))))
	s.ask("NOT IN with NULL", customers(logic(protocol.Not, filter(protocol.In, col(0, "tier"), text("gold"), protocol.Value{}))))
	s.ask("IS NULL", customers(filter(protocol.IsNull, col(0, "age"))))
	s.ask("starts with", customers(filter(protocol.Prefix, col(0, "tier"), text("si"))))
	s.ask("AND", customers(logic(protocol.And, gold, young)))
	s.ask("OR", customers(logic(protocol.Or, gold, young)))
	s.ask("NOT", customers(logic(protocol.Not, young)))
	s.ask("AND and OR of nothing", customers(logic(protocol.And)), customers(logic(protocol.Or)))
	s.askCounted("OR of two tables", 444, withOrders("").where(3, logic(protocol.Or, gold, returned)))
}

func (s *script) askOfJoins() {
	s.ask("an inner join", withOrders("").where(1, gold).where(2, returned))
	s.ask("an inner join by a clause", from("customers orders").where(3, ordered))
	s.ask("a self-join", from("orders orders").class(col(0, "customer_id"), col(1, "customer_id")))
	s.ask("a class of three", from("customers orders reviews").class(col(0, "id"), col(1, "customer_id"), col(2, "customer_id")).where(1, gold))
	s.ask("a chain", withOrders("items products").class(col(1, "id"), col(2, "order_id")).class(col(2, "product_id"), col(3, "id")).where(2, returned))
	for _, kind := range []algebra.JoinKind{algebra.Left, algebra.Full, algebra.Semi, algebra.Anti} {
		s.ask("the kind "+kind.String(), from("customers orders").join(kind, 1, 2).on(3, ordered).on(2, returned).where(1, young))
	}
	s.ask("a semi join by a class", withOrders("").join(algebra.Semi, 1, 2).where(2, returned))
	s.ask("ON of the left side", from("customers orders").join(algebra.Left, 1, 2).on(3, ordered).on(1, gold))
	s.ask("a clause after an outer join", from("customers orders").join(algebra.Left, 1, 2).on(3, ordered).where(3, filter(protocol.IsNull, col(1, "id"))))
	s.ask("nested joins", from("customers orders items").
		join(algebra.Semi, 2, 4).on(6, columns(col(1, "id"), schema.Equal, col(2, "order_id"))).on(4, compare(col(2, "quantity"), schema.Greater, integer(2))).
		join(algebra.Left, 1, 6).on(3, ordered))
}

func (s *script) askOfTheUnknown() {
	s.ask("an unknown table", withOrders("nowhere").class(col(1, "id"), col(2, "id")).where(4, opaque))
	s.ask("a table without a name", withOrders("").table(1, protocol.Table{Rows: 10}).want(1, 2, 3))
	s.ask("an unknown side of a join", from("customers nowhere").join(algebra.Left, 1, 2).on(3, ordered))
	s.ask("a class through an unknown table", from("nowhere orders reviews").class(col(0, "id"), col(1, "customer_id"), col(2, "customer_id")))
	s.ask("an expression in a class", from("customers orders").class(col(0, "id"), col(1, "")))
	s.ask("a selectivity that is not needed", from("customers").clause(0, 1, 0.5, gold))
	for _, c := range []struct {
		name string
		cond protocol.Cond
	}{
		{"an opaque clause", opaque},
		{"an opaque part", logic(protocol.Or, gold, opaque)},
		{"an unknown column", filter(protocol.IsNull, col(0, "nothing"))},
		{"a constant of the wrong type", compare(col(0, "age"), schema.Equal, text("old"))},
		{"a prefix of a number", filter(protocol.Prefix, col(0, "age"), integer(4))},
		{"columns of two types", columns(col(0, "age"), schema.Equal, col(0, "tier"))},
	} {
		s.ask(c.name+", with a selectivity and without", withOrders("").where(2, returned).clause(0, 1, 0.25, c.cond), withOrders("").where(1, c.cond))
	}
	s.ask("an opaque ON", from("customers orders").join(algebra.Left, 1, 2).on(3, ordered).clause(1, 3, 0.25, opaque))
}
