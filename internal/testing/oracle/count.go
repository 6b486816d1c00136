package oracle

import (
	"fmt"
	"slices"
)

// Count returns the value of the query's COUNT, or else the number of rows it returns.
// It fails on a column that is not in scope, and on a comparison of two types.
func (q Query) Count() (int64, error) {
	var e evaluation
	rows := q.rows(&e, nil)
	if q.Result == Rows {
		return int64(len(rows)), e.err
	}
	groups := make(map[string]bool)
	for _, r := range rows {
		key := make([]Value, len(q.By))
		for i, c := range q.By {
			key[i] = c.value(&e, r)
		}
		if q.Result != CountDistinct || !slices.ContainsFunc(key, Value.IsNull) {
			groups[list(key, ", ")] = true
		}
	}
	return int64(len(groups)), e.err
}

// evaluation keeps the first mistake found in a query.
type evaluation struct{ err error }

func (e *evaluation) failf(format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf(format, args...)
	}
}

// row is a row of a join: a row of each table in scope, the innermost last.
type row []binding

type binding struct {
	Scan
	values []Value
}

// rows returns the rows that pass WHERE, each after the row of the enclosing query.
func (q Query) rows(e *evaluation, outer row) []row {
	rows := []row{outer}
	for _, source := range q.From {
		var product []row
		for _, right := range source.rows(e, outer) {
			for _, left := range rows {
				product = append(product, slices.Concat(left, right))
			}
		}
		rows = product
	}
	return slices.DeleteFunc(rows, func(r row) bool { return q.Where.test(e, r) != yes })
}

func (s Scan) scans() []Scan { return []Scan{s} }

func (s Scan) rows(*evaluation, row) []row {
	rows := make([]row, len(s.Table.Rows))
	for i, values := range s.Table.Rows {
		rows[i] = row{{s, values}}
	}
	return rows
}

func (j Join) scans() []Scan { return slices.Concat(j.Left.scans(), j.Right.scans()) }

func (j Join) rows(e *evaluation, outer row) []row {
	var joined []row
	var pair row
	rights := j.Right.rows(e, outer)
	rightMatched := make([]bool, len(rights))
	for _, left := range j.Left.rows(e, outer) {
		leftMatched := false
		for i, right := range rights {
			pair = append(append(append(pair[:0], outer...), left...), right...)
			if j.On.test(e, pair) == yes {
				joined = append(joined, slices.Concat(left, right))
				leftMatched, rightMatched[i] = true, true
			}
		}
		if !leftMatched && j.KeepsLeft {
			joined = append(joined, slices.Concat(left, nulls(j.Right)))
		}
	}
	for i, right := range rights {
		if !rightMatched[i] && j.KeepsRight {
			joined = append(joined, slices.Concat(nulls(j.Left), right))
		}
	}
	return joined
}

// nulls returns the row that an outer join puts in place of a missing one.
func nulls(source Source) row {
	var r row
	for _, s := range source.scans() {
		r = append(r, binding{s, make([]Value, len(s.Table.Columns))})
	}
	return r
}

// Operand is a side of a comparison: a [Col] or a [Value].
type Operand interface {
	SQL() string
	value(e *evaluation, r row) Value
}

func (v Value) value(*evaluation, row) Value { return v }

// Col is a column of a [Scan].
type Col struct{ Alias, Name string }

// SQL returns the qualified name.
func (c Col) SQL() string { return c.Alias + "." + c.Name }

func (c Col) value(e *evaluation, r row) Value {
	for _, b := range slices.Backward(r) {
		if b.Alias != c.Alias {
			continue
		}
		if i := slices.Index(b.Table.Columns, c.Name); i >= 0 {
			return b.values[i]
		}
		break
	}
	e.failf("column %s is not in scope", c.SQL())
	return Null()
}
