package sqlquery

import (
	"fmt"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/runtime"
)

// namesPerStep is how many names can be compared in about the time that binding one term takes.
const namesPerStep = 16

// field is a column that a query can name.
type field struct {
	name string
	term *term
}

// relation is a named item of FROM.
type relation struct {
	name   string
	fields []field
	// A table without an alias may be named with its schema, which is "" if the model has none.
	bare      bool
	namespace string
}

// names are what some items of FROM make known.
type names struct {
	relations []relation
	fields    []field // those that need no qualifier
}

// scope is one level of names. The outermost is nil.
type scope struct {
	names
	outer      *scope
	with       *withQuery // each has a scope to itself, and sees the outer ones
	aggregates int        // the calls met at this level
}

func fieldsNamed(fields []field, name string) []int {
	return sqltree.Candidates(fields, name, func(f *field) string { return f.name })
}

// reference returns the column that a name means, or all of them for a star.
func (b *binder) reference(node *pg.Node, in *scope) []field {
	parts := node.GetColumnRef().GetFields()
	name := sqltree.LastWord(parts)
	var found []field
	switch {
	case len(parts) > 1:
		r := b.relation(sqltree.Words(parts[:len(parts)-1]), in)
		found = r.fields
		if name != "" {
			found = []field{b.field(r.fields, name, " of "+r.name)}
		}
	case name == "":
		found = in.fields
	default:
		found = []field{b.unqualified(node, name, in)}
	}
	for _, f := range found {
		b.touched |= f.term.uses
		b.spend(1 + f.term.weight)
	}
	return found
}

// field finds a name among fields. where ends the errors about it.
func (b *binder) field(fields []field, name, where string) field {
	b.spend(len(fields) / namesPerStep)
	switch found := fieldsNamed(fields, name); len(found) {
	case 0:
		b.unknown("column", name, where, fieldNames(nil, fields))
	case 1:
		return fields[found[0]]
	default:
		b.invalidf("column %q%s is ambiguous", name, where)
	}
	return field{name, null()}
}

// unqualified finds a column in the nearest scope that has it. Failing that, the name may mean a whole row.
func (b *binder) unqualified(node *pg.Node, name string, in *scope) field {
	for s := in; s != nil && b.spend(1+len(s.fields)/namesPerStep); s = s.outer {
		if fieldsNamed(s.fields, name) != nil {
			return b.field(s.fields, name, "")
		}
	}
	if found := in.relationsNamed("", name); len(found) == 1 {
		b.spend(len(found[0].fields))
		return field{name, wholeRow(node, found[0].fields)}
	}
	var all []string
	for s := in; s != nil; s = s.outer {
		all = fieldNames(all, s.fields)
	}
	b.unknown("column", name, "", all)
	return field{name, null()}
}

func wholeRow(node *pg.Node, fields []field) *term {
	return opaque(node, otherShare, termsOf(fields)...)
}

func (s *scope) relationsNamed(namespace, name string) (found []relation) {
	for ; s != nil && found == nil; s = s.outer {
		for _, i := range sqltree.Candidates(s.relations, name, func(r *relation) string { return r.name }) {
			if r := s.relations[i]; namespace == "" || r.bare && (r.namespace == "" || sqltree.MayName(namespace, r.namespace)) {
				found = append(found, r)
			}
		}
	}
	return found
}

// relation finds what qualifies a column: [[database.]schema.]table, or an alias.
func (b *binder) relation(path []string, in *scope) relation {
	namespace, name := "", path[len(path)-1]
	if len(path) > 1 {
		namespace = path[len(path)-2]
	}
	switch found := in.relationsNamed(namespace, name); len(found) {
	case 0:
		var all []string
		for s := in; s != nil; s = s.outer {
			for _, r := range s.relations {
				all = append(all, r.name)
			}
		}
		if namespace != "" {
			name = namespace + "." + name
		}
		b.unknown("table or alias", name, "", all)
	case 1:
		return found[0]
	default:
		b.invalidf("table or alias %q is ambiguous", name)
	}
	return relation{name: name}
}

func (b *binder) unknown(kind, name, where string, known []string) {
	if b.err == nil {
		b.fail(fmt.Errorf("%w %s %q%s%s", runtime.ErrUnknownName, kind, name, where, label.Hint(name, known)))
	}
}

func fieldNames(list []string, fields []field) []string {
	for _, f := range fields {
		if f.name != "" {
			list = append(list, f.name)
		}
	}
	return list
}

func termsOf(fields []field) []*term {
	terms := make([]*term, len(fields))
	for i, f := range fields {
		terms[i] = f.term
	}
	return terms
}
