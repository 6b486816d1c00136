package region

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/internal/model/split"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// maxListed is how many excepted values a condition spells out.
const maxListed = 32

// scale is what a feature's bounds stand for.
type scale uint8

const (
	values scale = iota // of a visible column
	counts
	shares
)

// axis is how a feature's bounds are read. That of a hidden column is held as a
// literal whose key is its code, and the code for no share as NULL.
type axis struct {
	scale    scale
	kind     schema.Type
	nullable bool
}

func (a axis) decode(bound []byte) (valueset.Literal, error) {
	if a.scale == values {
		return split.DecodeValue(a.kind, bound)
	}
	code, err := split.DecodeCode(bound)
	return valueset.Literal{Key: uint64(code), Valid: a.scale == counts || code > 0}, err
}

// edge spells the greatest value that is at most a bound.
func (a axis) edge(v valueset.Literal) string {
	switch a.scale {
	case counts:
		return whole(split.MostCount(uint32(v.Key)))
	case shares:
		const places = 5 // tell every two codes apart
		share, _ := split.Share(uint32(v.Key))
		return strconv.FormatFloat(float64(share), 'f', places, 32)
	}
	return label.Value(v)
}

// point spells the values that equal a bound: large counts share their codes.
func (a axis) point(v valueset.Literal) string {
	if a.scale == counts && v.Key > 0 {
		if least := split.MostCount(uint32(v.Key-1)) + 1; least < split.MostCount(uint32(v.Key)) {
			return whole(least) + ".." + a.edge(v)
		}
	}
	return a.edge(v)
}

func whole(n float64) string { return strconv.FormatFloat(n, 'f', 0, 64) }

// compare orders two bounds of one axis, NULL first.
func compare(a, b valueset.Literal) int {
	switch {
	case a.Valid == b.Valid:
		return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Text, b.Text))
	case a.Valid:
		return 1
	}
	return -1
}

// span is the values of one feature that a box holds.
type span struct {
	only, above, upTo *valueset.Literal // nil where there is no such bound
	except            []valueset.Literal
	notNull           bool
}

func (s *span) narrow(by *step) {
	switch v := &by.bound; {
	case by.left && (by.equal || !v.Valid):
		s.only = v
	case by.left:
		if s.upTo == nil || compare(*v, *s.upTo) < 0 {
			s.upTo = v
		}
	case !v.Valid:
		s.notNull = true
	case by.equal:
		s.except = append(s.except, *v)
	case s.above == nil || compare(*v, *s.above) > 0:
		s.above, s.notNull = v, true
	}
}

func (s *span) words(name string, a axis) string {
	orNull, isNull, notNull := " or NULL", " IS NULL", " IS NOT NULL"
	if a.scale != values {
		orNull, isNull, notNull = " or undefined", " is undefined", " is defined"
	}
	if s.notNull || !a.nullable {
		orNull = ""
	}
	switch {
	case s.only != nil && s.only.Valid:
		return name + " = " + a.point(*s.only)
	case s.only != nil:
		return name + isNull
	}
	ranged := s.rangeWords(name, a)
	switch except, n := s.exceptions(a); {
	case ranged != "" && n > 0:
		return ranged + " except " + except + orNull
	case ranged != "":
		return ranged + orNull
	case n > 1:
		return name + " NOT IN (" + except + ")" + orNull
	case n == 1:
		return name + " <> " + except + orNull
	}
	return name + notNull
}

func (s *span) rangeWords(name string, a axis) string {
	switch {
	case s.upTo != nil && s.isSingle(a):
		return name + " = " + a.edge(*s.upTo)
	case s.upTo != nil && s.above != nil:
		return a.edge(*s.above) + " < " + name + " <= " + a.edge(*s.upTo)
	case s.upTo != nil:
		return name + " <= " + a.edge(*s.upTo)
	case s.above != nil:
		return name + " > " + a.edge(*s.above)
	}
	return ""
}

// isSingle reports whether a range with an upper end holds no other value.
func (s *span) isSingle(a axis) bool {
	if a.scale != counts {
		return s.above != nil && a.kind != schema.Text && s.above.Key+1 == s.upTo.Key
	}
	least := 0.0
	if s.above != nil {
		least = split.MostCount(uint32(s.above.Key)) + 1
	}
	return least == split.MostCount(uint32(s.upTo.Key))
}

// exceptions lists and counts the excepted values that lie in the range.
func (s *span) exceptions(a axis) (string, int) {
	inside := slices.DeleteFunc(slices.Clone(s.except), func(v valueset.Literal) bool {
		return s.above != nil && compare(v, *s.above) <= 0 || s.upTo != nil && compare(v, *s.upTo) > 0
	})
	slices.SortFunc(inside, compare)
	var texts []string
	for _, v := range inside[:min(len(inside), maxListed)] {
		texts = append(texts, a.point(v))
	}
	return list(texts, len(inside)), len(inside)
}
