package plan

import (
	"slices"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/runtime/internal/logic"
	"github.com/glue-cardest/glue/schema"
)

// A query may leave an equality unsaid that decides how it should be priced. Two columns
// that equal one constant are equal, which may complete a composite key. And where rows
// that join agree in another column, as in a tenant's id, conditions on it count once.

// comparison is two values of which a plan has taken into account whether they are the same.
type comparison struct {
	a, b int
	same bool
}

// IsStale reports whether the plans rest on constants being equal, or not, and that has changed.
func (s *Set) IsStale() bool {
	for _, c := range s.builder.compared {
		if s.builder.Query.SameValue(c.a, c.b) != c.same {
			return true
		}
	}
	for i := range s.Terms {
		if s.Terms[i].IsStale() {
			return true
		}
	}
	for i := range s.Floors {
		if s.Floors[i].IsStale() {
			return true
		}
	}
	return false
}

// isPin reports whether a clause sets a column of its block to one value.
func (b *builder) isPin(c *clause) bool {
	cond := &b.Query.Conds[c.cond]
	return c.role == tableFilter && (cond.Kind == logic.Compare && cond.Op == schema.Equal || cond.Kind == logic.In && cond.Count == 1 && !cond.Negated)
}

// pinOf returns the clause that sets a column, or an equal one, to one value; or nil.
func (b *builder) pinOf(col logic.Col) *clause {
	for i := range b.clauses {
		if c := &b.clauses[i]; b.isPin(c) && b.equals(c.a, col) {
			return c
		}
	}
	return nil
}

// samePins returns the clauses that set two columns to the same value, or nil.
func (b *builder) samePins(x, y logic.Col) (first, second *clause) {
	first, second = b.pinOf(x), b.pinOf(y)
	if first == nil || second == nil {
		return nil, nil
	}
	c := comparison{a: b.Query.Conds[first.cond].First, b: b.Query.Conds[second.cond].First}
	c.same = b.Query.SameValue(c.a, c.b)
	if !slices.Contains(b.compared, c) {
		b.compared = append(b.compared, c)
	}
	if !c.same {
		return nil, nil
	}
	return first, second
}

// deriveEqualities adds the equalities that the others imply, until there are no more.
func (b *builder) deriveEqualities() {
	b.given = b.given[:0]
	if !b.Query.Catalog.ImpliesEqualities {
		return
	}
	for again := true; again && len(b.members) < maxMembers; {
		before := len(b.clauses)
		for i, x := range b.ranked {
			for _, y := range b.ranked[i+1:] {
				b.deriveBetween(x, y)
			}
		}
		again = len(b.clauses) > before
		if again {
			b.closeEqualities()
		}
	}
}

func (b *builder) deriveBetween(x, y int) {
	if b.blockOf[x] > b.blockOf[y] {
		x, y = y, x
	}
	for _, left := range b.Query.Rels[x].Table.Links {
		if len(left.Columns) == 1 && !left.Domain.HasEchoes || b.same[x] == b.same[y] {
			continue
		}
		for _, right := range b.Query.Rels[y].Table.Links {
			if k := (key{x, y, left, right}); left.Domain == right.Domain && b.completeKey(k) {
				b.followEchoes(k)
			}
		}
	}
}

func (k key) at(i int) (left, right logic.Col) {
	return logic.Col{Column: k.left.Columns[i], Rel: k.leftRel}, logic.Col{Column: k.right.Columns[i], Rel: k.rightRel}
}

// joinsColumns reports whether a query equates two columns: in one block, or the second's to its left side.
func (b *builder) joinsColumns(left, right logic.Col) bool {
	return b.equals(left, right) || slices.ContainsFunc(b.clauses, func(c clause) bool {
		return c.role == attachment && c.block == int(b.blockOf[right.Rel]) && b.equals(c.a, left) && b.equals(c.b, right)
	})
}

// completeKey reports whether two tables join on a whole key. Constants may make up for some of its equalities.
func (b *builder) completeKey(k key) bool {
	stated := 0
	for i := range k.left.Columns {
		stated += count(b.joinsColumns(k.at(i)))
	}
	for i := 0; i < len(k.left.Columns) && stated > 0; i++ {
		if left, right := k.at(i); !b.joinsColumns(left, right) {
			if first, _ := b.samePins(left, right); first == nil || !b.holdsForMatches(k) {
				return false
			}
		}
	}
	for i := 0; i < len(k.left.Columns) && stated > 0; i++ {
		left, right := k.at(i)
		b.equate(k, left, right)
	}
	return stated > 0
}

// holdsForMatches reports whether the filters of a key's left table hold for all rows that the right one can match.
func (b *builder) holdsForMatches(k key) bool {
	block := int(b.blockOf[k.rightRel])
	return block == int(b.blockOf[k.leftRel]) || slices.ContainsFunc(b.joins, func(j join) bool {
		return j.block == block && !j.full && j.Kind != algebra.NotIn && j.Left.Has(k.leftRel)
	})
}

// equate adds an equality of two columns of a key's tables, unless the query has it. The
// right side of a block then needs no filter that repeats the left side's.
func (b *builder) equate(k key, left, right logic.Col) {
	c := clause{cond: int(logic.True), source: None, role: equality, block: int(b.blockOf[k.rightRel]), rels: left.Set() | right.Set(), a: left, b: right}
	if c.block != int(b.blockOf[k.leftRel]) {
		c.role = attachment
	}
	// The hubs of a key of one column see to that themselves.
	if c.role == attachment && (len(k.right.Columns) > 1 || right.Column != k.right.Columns[0]) && b.holdsForMatches(k) {
		if first, second := b.samePins(left, right); first != nil {
			second.role, second.rests = settled, first.rels|left.Set()
		}
	}
	if !b.joinsColumns(left, right) {
		b.clauses = append(b.clauses, c)
	}
}

// followEchoes equates the columns in which two tables agree when they join on a key, if the query names them.
func (b *builder) followEchoes(k key) {
	for _, x := range k.left.Echoes {
		for _, y := range k.right.Echoes {
			left, right := logic.Col{Column: x.Column, Rel: k.leftRel}, logic.Col{Column: y.Column, Rel: k.rightRel}
			if x.Of != y.Of || slices.Contains(b.given, [2]logic.Col{left, right}) || !b.isNamed(left) && !b.isNamed(right) {
				continue
			}
			b.given = append(b.given, [2]logic.Col{left, right})
			b.equate(k, left, right)
		}
	}
}

// isNamed reports whether a column is filtered or equated.
func (b *builder) isNamed(col logic.Col) bool {
	return slices.ContainsFunc(b.clauses, func(c clause) bool {
		return c.role <= attachment && (c.a == col || c.b == col) || c.role == tableFilter && b.Query.Conds[c.cond].Single && c.a == col
	})
}

// isGiven reports whether an equality of a block with its left side follows from their keys.
func (b *builder) isGiven(c *clause) bool {
	return c.source == None || slices.ContainsFunc(b.given, func(pair [2]logic.Col) bool { return b.equals(c.a, pair[0]) && b.equals(c.b, pair[1]) })
}

// implyGiven takes the equalities that follow from keys to be enforced already.
func (b *builder) implyGiven() {
	for _, pair := range b.given {
		x, y := b.memberOf(int(b.same[pair[0].Rel]), pair[0].Column), b.memberOf(int(b.same[pair[1].Rel]), pair[1].Column)
		if x != None && y != None && b.members[x].class == b.members[y].class {
			b.members[b.impliedRoot(x)].implied = b.impliedRoot(y)
		}
	}
}

// isImplied reports whether a spoke's key is known to equal another's.
func (b *builder) isImplied(s *spoke, rel int, link *catalog.Link) bool {
	for i, column := range s.link.Columns {
		if b.impliedRoot(b.memberOf(s.rel, column)) != b.impliedRoot(b.memberOf(rel, link.Columns[i])) {
			return false
		}
	}
	return true
}
