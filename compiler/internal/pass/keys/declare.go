// Package keys finds the key domains of a schema and a workload, and numbers
// each domain's keys.
package keys

import (
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/schema"
)

// Declared is a table's key, and the number of the domain that it is in.
type Declared struct {
	schema.Key
	Domain int
}

// Declare returns the keys that the foreign keys and the workload's equalities
// join, with the referenced key of a foreign key first in its domain.
func Declare(s *schema.Schema, shapes []schema.Shape, warn func(string)) []Declared {
	return DeclarePairs(s, Pairs(s, shapes), warn)
}

// Pairs returns the keys that a workload's equalities join, each pair once.
func Pairs(s *schema.Schema, shapes []schema.Shape) (pairs [][2]schema.Key) {
	known := map[string]bool{}
	for _, shape := range shapes {
		for _, j := range Joins(s, shape) {
			if name := fmt.Sprint(j.Keys); !known[name] {
				known[name], pairs = true, append(pairs, j.Keys)
			}
		}
	}
	return pairs
}

// DeclarePairs is Declare for a workload's Pairs. It passes over one whose types differ.
func DeclarePairs(s *schema.Schema, pairs [][2]schema.Key, warn func(string)) []Declared {
	var d declarations
	for _, fk := range s.ForeignKeys {
		if SameTypes(s, fk.From, fk.To) {
			d.join(fk.To, fk.From)
		} else {
			warn(fmt.Sprintf("a foreign key from %s to %s joins columns of different types; it is priced as an undeclared join",
				s.Tables[fk.From.Table].Name, s.Tables[fk.To.Table].Name))
		}
	}
	return Extend(s, d, pairs)
}

// Extend returns some declared keys with more pairs joined. It passes over one whose types differ.
func Extend(s *schema.Schema, declared []Declared, pairs [][2]schema.Key) []Declared {
	d := declarations(slices.Clone(declared))
	for _, pair := range pairs {
		if SameTypes(s, pair[0], pair[1]) {
			d.join(pair[0], pair[1])
		}
	}
	var numbers []int
	for i, key := range d {
		if !slices.Contains(numbers, key.Domain) {
			numbers = append(numbers, key.Domain)
		}
		d[i].Domain = slices.Index(numbers, key.Domain)
	}
	return d
}

// SameTypes reports whether two keys can be in one domain.
func SameTypes(s *schema.Schema, a, b schema.Key) bool {
	return slices.EqualFunc(a.Columns, b.Columns, func(x, y int) bool {
		return s.Tables[a.Table].Columns[x].Type == s.Tables[b.Table].Columns[y].Type
	})
}

type declarations []Declared

// join puts two keys in one domain, in the order of columns that either already has.
func (d *declarations) join(a, b schema.Key) {
	for _, known := range *d {
		if order := Order(a, known.Key); order != nil {
			a, b = Permute(a, order), Permute(b, order)
			break
		}
		if order := Order(b, known.Key); order != nil {
			a, b = Permute(a, order), Permute(b, order)
			break
		}
	}
	into, from := d.domainOf(a), d.domainOf(b)
	for i := range *d {
		if (*d)[i].Domain == from {
			(*d)[i].Domain = into
		}
	}
}

func (d *declarations) domainOf(k schema.Key) int {
	for _, known := range *d {
		if known.Table == k.Table && slices.Equal(known.Columns, k.Columns) {
			return known.Domain
		}
	}
	*d = append(*d, Declared{k, len(*d)})
	return len(*d) - 1
}

// Order returns the positions in k of like's columns, or nil if they are not the same columns.
func Order(k, like schema.Key) []int {
	if k.Table != like.Table || len(k.Columns) != len(like.Columns) {
		return nil
	}
	order := make([]int, len(k.Columns))
	for i, column := range like.Columns {
		order[i] = slices.Index(k.Columns, column)
		if order[i] < 0 {
			return nil
		}
	}
	return order
}

// Permute returns a key with its columns in the given order.
func Permute(k schema.Key, order []int) schema.Key {
	out := schema.Key{Table: k.Table}
	for _, at := range order {
		out.Columns = append(out.Columns, k.Columns[at])
	}
	return out
}
