package logic

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// sketch returns a query on two tables, and an integer column of each.
func sketch() (q *Query, a, b Col) {
	q = &Query{}
	q.Reset()
	table := &catalog.Table{Name: "t"}
	q.Rels = []Rel{{Table: table, Alias: "a"}, {Table: table, Alias: "b"}}
	column := &catalog.Column{Table: table, Name: "x", Type: schema.Integer}
	return q, Col{Column: column}, Col{Column: column, Rel: 1}
}

const null = math.MinInt64

func (q *Query) filter(kind Kind, c Col, op schema.Op, values ...int64) int {
	for _, v := range values {
		q.AddValue(Value{Literal: valueset.Literal{Type: schema.Integer, Key: value.IntKey(v), Valid: v != null}})
	}
	return q.AddFilter(kind, c, op, len(values))
}

func (q *Query) junction(kind Kind, conds ...int) int {
	first := len(q.Operands)
	q.Operands = append(q.Operands, conds...)
	return q.AddJunction(kind, first)
}

// members lists which of 0 to 5, and NULL, a condition is true of.
func members(t *testing.T, q *Query, cond int) (text string) {
	t.Helper()
	var arena valueset.Arena
	set, err := q.SetOf(&q.Conds[cond], &arena)
	if err != nil {
		t.Fatal(err)
	}
	for v := range int64(6) {
		if key := value.IntKey(v); !arena.Intersect(set, arena.Between(valueset.Cut{Key: key}, valueset.AfterKey(key))).IsEmpty() {
			text += fmt.Sprint(v)
		}
	}
	if set.Null {
		text += "N"
	}
	return text
}

func TestConditionsAndTheirNegationsHaveThreeValues(t *testing.T) {
	q, a, _ := sketch()
	below3, isNull := q.filter(Compare, a, schema.Less, 3), q.filter(IsNull, a, schema.Equal)
	for name, c := range map[string]struct {
		cond         int
		holds, fails string
	}{
		"x < 3":                 {below3, "012", "345"},
		"x IS NULL":             {isNull, "N", "012345"},
		"x IN (1, 4)":           {q.filter(In, a, schema.Equal, 1, 4), "14", "0235"},
		"x IN (1, NULL)":        {q.filter(In, a, schema.Equal, 1, null), "1", ""},
		"x < 3 OR x IS NULL":    {q.junction(Or, below3, isNull), "012N", "345"},
		"x < 3 AND x IN (1, 4)": {q.junction(And, below3, q.filter(In, a, schema.Equal, 1, 4)), "1", "02345"},
	} {
		if holds, fails := members(t, q, c.cond), members(t, q, q.Negate(c.cond)); holds != c.holds || fails != c.fails {
			t.Errorf("%s is true of %q and false of %q, want %q and %q", name, holds, fails, c.holds, c.fails)
		}
	}
}

func TestStrictTablesAreThoseWhoseNullRowFails(t *testing.T) {
	q, a, b := sketch()
	onA, onB, isNull := q.filter(Compare, a, schema.Less, 3), q.filter(Compare, b, schema.Less, 3), q.filter(IsNull, b, schema.Equal)
	for cond, want := range map[int]algebra.Rels{
		onA: 1, isNull: 0, q.Negate(isNull): 2, q.junction(And, onA, onB): 3, q.junction(Or, onA, onB): 0,
		q.Negate(q.junction(Or, onA, onB)): 3, q.AddColumns(a, schema.Equal, b): 3,
	} {
		if got := q.Conds[cond].Strict; got != want {
			t.Errorf("%+v is strict in %b, want %b", q.Conds[cond], got, want)
		}
	}
}

func TestConstantsFoldAndConjunctsPart(t *testing.T) {
	q, a, b := sketch()
	onA, onB := q.filter(Compare, a, schema.Less, 3), q.filter(Compare, b, schema.Less, 3)
	if q.junction(And, onA, int(True)) != onA || q.junction(And, onA, int(False)) != int(False) || q.junction(Or, onA, int(True)) != int(True) {
		t.Error("TRUE and FALSE were not folded")
	}
	q.AddClause(q.junction(And, onA, onB), q.All(), -1)
	if want := []Clause{{onA, 3, -1}, {onB, 3, -1}}; !slices.Equal(q.Clauses, want) {
		t.Errorf("the clauses are %v, want %v", q.Clauses, want)
	}
}

func TestMistakesAreKept(t *testing.T) {
	for cause, mistake := range map[string]func(q *Query, a, b Col){
		"outside its join":  func(q *Query, _, b Col) { q.AddClause(q.filter(IsNull, b, schema.Equal), 1, -1) },
		"two separate sets": func(q *Query, _, _ Col) { q.AddJoin(algebra.Join{Kind: algebra.Left, Left: 3, Right: 2}, int(True)) },
		"is not text":       func(q *Query, a, _ Col) { q.filter(Prefix, a, schema.Equal, 1) },
		"from 0 to 1":       func(q *Query, _, _ Col) { q.AddOpaque(1, 0, 2, "") },
	} {
		q, a, b := sketch()
		mistake(q, a, b)
		if !errors.Is(q.Err, ErrInvalid) || !strings.Contains(q.Err.Error(), cause) {
			t.Errorf("got %v, want an error with %q", q.Err, cause)
		}
	}
}
