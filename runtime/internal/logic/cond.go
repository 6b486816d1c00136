package logic

import (
	"fmt"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

const (
	// maxConds bounds a query's conditions, shared ones counted at each use.
	maxConds = 1 << 20
	// maxDepth bounds the nesting of AND and OR, which is walked by recursion.
	maxDepth = 1000
)

// Kind is the form of a condition.
type Kind uint8

// The kinds. True and False are also the indexes of those two conditions.
const (
	True Kind = iota
	False
	Compare // A Op a value
	In      // A is among the values
	IsNull
	Prefix  // A starts with a value
	Columns // A Op B
	Opaque  // something that the model cannot price
	And
	Or
)

// Cond is a condition. Its negation is another Cond: there is no NOT.
type Cond struct {
	Kind         Kind
	Op           schema.Op
	Negated      bool // for In, IsNull, Prefix and Opaque
	Single       bool // it depends on column A alone
	A, B         Col
	First, Count int // its Values, or its Operands
	Rels         algebra.Rels
	Strict       algebra.Rels // the tables whose absence, after an outer join, makes it fail
	Selectivity  float64
	Text         string // of an Opaque; "" for one that is no guess
	Size, Depth  int
}

// IsJunction reports whether the condition is an And or an Or over several columns.
func (c *Cond) IsJunction() bool { return !c.Single && (c.Kind == And || c.Kind == Or) }

// OperandsOf returns the conditions under an And or an Or.
func (q *Query) OperandsOf(c *Cond) []int { return q.Operands[c.First : c.First+c.Count] }

func (q *Query) add(c Cond) int {
	c.Size = max(c.Size, 1)
	if c.Size > maxConds || len(q.Conds) > maxConds || c.Depth > maxDepth {
		q.Fail(fmt.Sprintf("more than %d conditions, or more than %d levels of them", maxConds, maxDepth))
		return int(True)
	}
	q.Conds = append(q.Conds, c)
	return len(q.Conds) - 1
}

// reach returns the tables that a column may come from, and those that it needs.
func (q *Query) reach(c Col) (rels, strict algebra.Rels) {
	if c.Else == 0 {
		return c.Set(), c.Set()
	}
	rels, _ = q.reach(q.Fallbacks[c.Else-1])
	return rels | c.Set(), 0
}

// AddFilter adds a condition on one column, whose values were the last added.
func (q *Query) AddFilter(kind Kind, a Col, op schema.Op, values int) int {
	c := Cond{Kind: kind, Op: op, A: a, Single: true, First: len(q.Values) - values, Count: values}
	if kind == Prefix && a.Column.Type != schema.Text {
		q.Fail(q.Name(a) + " is not text, so it has no prefix")
	}
	if kind == In && values == 0 {
		return int(False)
	}
	c.Rels, c.Strict = q.reach(a)
	if kind == IsNull {
		c.Strict = 0
	}
	if a.Column.Placement == fbs.PlacementExcluded {
		c = q.excluded(c)
	}
	return q.add(c)
}

// excluded prices a filter on a column of which only the counts are known.
func (q *Query) excluded(c Cond) Cond {
	const rangeShare = 1.0 / 3 // System R's guess for a range, which PostgreSQL keeps
	col := c.A.Column
	nulls := float64(col.Frozen.Nulls) / max(1, col.Table.Total)
	one := 1 / float64(max(1, col.Frozen.Distinct))
	out := Cond{Kind: Opaque, A: c.A, Rels: c.Rels, Strict: c.Strict, Selectivity: (1 - nulls) * rangeShare}
	switch {
	case c.Kind == IsNull:
		out.Selectivity = nulls
	case c.Kind == In || c.Kind == Compare && c.Op == schema.Equal:
		out.Selectivity = (1 - nulls) * min(1, one*float64(c.Count))
	case c.Kind == Compare && c.Op == schema.NotEqual:
		out.Selectivity = (1 - nulls) * (1 - one)
	}
	return out
}

// AddColumns adds a comparison of two columns.
func (q *Query) AddColumns(a Col, op schema.Op, b Col) int {
	if !valueset.Comparable(a.Column.Type, b.Column.Type) {
		q.Fail(fmt.Sprintf("%s (%s) cannot be compared with %s (%s)", q.Name(a), a.Column.Type, q.Name(b), b.Column.Type))
	}
	c := Cond{Kind: Columns, Op: op, A: a, B: b}
	relsA, strictA := q.reach(a)
	relsB, strictB := q.reach(b)
	c.Rels, c.Strict = relsA|relsB, strictA|strictB
	return q.add(c)
}

// AddOpaque adds a condition with a given selectivity.
func (q *Query) AddOpaque(rels, strict algebra.Rels, selectivity float64, text string) int {
	if !(selectivity >= 0 && selectivity <= 1) || !rels.Within(q.All()) {
		q.Fail("an assumed condition needs a selectivity from 0 to 1, and tables of the query")
		return int(True)
	}
	return q.add(Cond{Kind: Opaque, Rels: rels, Strict: strict & rels, Selectivity: selectivity, Text: text})
}

// AddJunction adds the And or the Or of the Operands from first on.
func (q *Query) AddJunction(kind Kind, first int) int {
	neutral, decisive := int(True), int(False)
	if kind == Or {
		neutral, decisive = decisive, neutral
	}
	kept := q.Operands[:first]
	for _, operand := range q.Operands[first:] {
		if operand == decisive {
			q.Operands = q.Operands[:first]
			return decisive
		}
		if operand != neutral {
			kept = append(kept, operand)
		}
	}
	q.Operands = kept
	switch len(kept) - first {
	case 0:
		return neutral
	case 1:
		return kept[first]
	}
	head := &q.Conds[kept[first]]
	c := Cond{Kind: kind, First: first, Count: len(kept) - first, A: head.A, Single: true, Strict: head.Strict}
	for _, i := range kept[first:] {
		operand := &q.Conds[i]
		c.Single = c.Single && operand.Single && operand.A == c.A
		c.Rels |= operand.Rels
		c.Size += operand.Size
		c.Depth = max(c.Depth, operand.Depth+1)
		if kind == And {
			c.Strict |= operand.Strict
		} else {
			c.Strict &= operand.Strict
		}
	}
	return q.add(c)
}

// Negate adds the condition that is true where cond is false. Both fail where cond is NULL.
func (q *Query) Negate(cond int) int {
	c := q.Conds[cond]
	switch c.Kind {
	case True, False:
		return int(True+False) - cond
	case And, Or:
		// Negating an operand appends operands of its own, so the results wait in a reserved run.
		waiting := len(q.Operands)
		q.Operands = append(q.Operands, q.OperandsOf(&c)...)
		for i := waiting; i < waiting+c.Count && q.Err == nil; i++ {
			negated := q.Negate(q.Operands[i])
			q.Operands[i] = negated
		}
		first := len(q.Operands)
		q.Operands = append(q.Operands, q.Operands[waiting:waiting+c.Count]...)
		return q.AddJunction(And+Or-c.Kind, first)
	case Compare, Columns:
		c.Op = c.Op.Negate()
	case IsNull:
		c.Strict = 0
		if !c.Negated {
			_, c.Strict = q.reach(c.A)
		}
		c.Negated = !c.Negated
	case Opaque:
		c.Selectivity, c.Negated = 1-c.Selectivity, !c.Negated
	case In, Prefix:
		c.Negated = !c.Negated
	}
	return q.add(c)
}
