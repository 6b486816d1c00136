package logic

import (
	"fmt"

	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// SetOf returns the values of its column for which a Single condition is true.
// The set is all that it leaves in the arena.
func (q *Query) SetOf(c *Cond, arena *valueset.Arena) (valueset.Set, error) {
	mark := arena.Mark()
	switch c.Kind {
	case IsNull:
		if c.Negated {
			return arena.Keep(mark, valueset.NotNull()), nil
		}
		return valueset.Set{Null: true}, nil
	case And:
		set := valueset.All()
		for _, operand := range q.OperandsOf(c) {
			next, err := q.SetOf(&q.Conds[operand], arena)
			if err != nil {
				return set, err
			}
			set = arena.Keep(mark, arena.Intersect(set, next))
		}
		return set, nil
	case Or:
		null := false
		for _, operand := range q.OperandsOf(c) {
			next, err := q.SetOf(&q.Conds[operand], arena)
			if err != nil {
				return next, err
			}
			null = null || next.Null
		}
		set := arena.Collect(mark)
		set.Null = null
		return set, nil
	default:
		return q.comparedSet(c, arena)
	}
}

func (q *Query) comparedSet(c *Cond, arena *valueset.Arena) (valueset.Set, error) {
	mark, sawNull := arena.Mark(), false
	for i := c.First; i < c.First+c.Count; i++ {
		literal, err := q.Literal(i)
		if err != nil {
			return valueset.Set{}, err
		}
		if !literal.Valid {
			sawNull = true
			continue
		}
		below, above, ok := literal.Cuts(c.A.Column.Type)
		if !ok {
			return valueset.Set{}, fmt.Errorf("%w: %s (%s) cannot be compared with %s", ErrInvalid, q.Name(c.A), c.A.Column.Type, literal)
		}
		if c.Kind == Compare {
			return arena.Compared(c.Op, below, above), nil
		}
		if c.Kind == Prefix {
			above.Side = valueset.AfterPrefix
		}
		arena.Compared(schema.Equal, below, above)
	}
	set := arena.Collect(mark)
	if c.Negated {
		set = arena.Complement(set)
		if sawNull { // x NOT IN (1, NULL) is never true
			set.Intervals = nil
		}
		set = arena.Keep(mark, valueset.Set{Intervals: set.Intervals})
	}
	return set, nil
}
