package resolve

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
)

// Field is a column that a query can name.
type Field[V any] struct {
	Name  string
	Value V
}

// Relation is a named item of FROM.
type Relation[V any] struct {
	Namespace string // of a stored table; one that has none is in any
	Name      string
	Fields    []Field[V]

	bare   bool // it is a stored table without an alias, so it may be named with its schema
	hidden bool // only a lax Resolver finds it, and only if it finds no other
}

// names are what some items of FROM make known.
type names[V any] struct {
	relations []Relation[V]
	fields    []Field[V] // those that need no qualifier
}

// Scope is one level of names. The outermost is nil.
type Scope[V any] struct {
	// Aggregates is for a Reader to count the calls that it meets at this level.
	Aggregates int

	names[V]
	outer *Scope[V]
	with  *WithQuery[V] // each has a scope to itself
}

// Inner returns an empty level within s.
func (s *Scope[V]) Inner() *Scope[V] { return &Scope[V]{outer: s} }

// Values returns what some columns stand for.
func Values[V any](fields []Field[V]) []V {
	values := make([]V, len(fields))
	for i, f := range fields {
		values[i] = f.Value
	}
	return values
}

// IsStar reports whether a node is * or table.*.
func IsStar(node *pg.Node) bool {
	ref := node.GetColumnRef()
	return ref != nil && sqltree.LastWord(ref.GetFields()) == ""
}

// Reference returns the column that a name means, or all of a row's for a star or a
// table's name. The caller must not change them. With a failure there are none.
func (r Resolver[R, V]) Reference(ref *pg.ColumnRef, in *Scope[V]) (fields []Field[V], isRow bool) {
	parts := ref.GetFields()
	name := sqltree.LastWord(parts)
	switch {
	case len(parts) == 1 && name == "":
		return in.fields, true
	case len(parts) == 1:
		return r.unqualified(name, in)
	}
	owner := r.relation(sqltree.Words(parts[:len(parts)-1]), in)
	if name == "" {
		return owner.Fields, true
	}
	return r.field(owner.Fields, name, " of "+owner.Name), false
}

func fieldsNamed[V any](fields []Field[V], name string) []int {
	return sqltree.Candidates(fields, name, func(f *Field[V]) string { return f.Name })
}

// field returns the one field that has a name, or fails and returns none. where ends the error.
func (r Resolver[R, V]) field(fields []Field[V], name, where string) []Field[V] {
	r.Reader.Spend(len(fields) / NamesPerStep)
	found := fieldsNamed(fields, name)
	if len(found) == 1 {
		return fields[found[0]:][:1:1]
	}
	r.Reader.Fail(&NameError{Kind: "column", Name: name, Ambiguous: found != nil, Where: where, Known: fieldNames(nil, fields)})
	return nil
}

// unqualified finds a column in the nearest scope that has it. Failing that, the name may mean a whole row.
func (r Resolver[R, V]) unqualified(name string, in *Scope[V]) (fields []Field[V], isRow bool) {
	for s := in; s != nil && r.Reader.Spend(1+len(s.fields)/NamesPerStep); s = s.outer {
		if fieldsNamed(s.fields, name) != nil {
			return r.field(s.fields, name, ""), false
		}
	}
	if found := in.relationsNamed("", name, false); len(found) == 1 {
		return found[0].Fields, true
	}
	var known []string
	for s := in; s != nil; s = s.outer {
		known = fieldNames(known, s.fields)
	}
	r.Reader.Fail(&NameError{Kind: "column", Name: name, Known: known})
	return nil, false
}

// relationsNamed returns the matches of the nearest scope that has any. With lax, the name alone decides.
func (s *Scope[V]) relationsNamed(namespace, name string, lax bool) (found []*Relation[V]) {
	for ; s != nil && found == nil; s = s.outer {
		for _, i := range sqltree.Candidates(s.relations, name, func(rel *Relation[V]) string { return rel.Name }) {
			if rel := &s.relations[i]; lax || !rel.hidden && rel.isIn(namespace) {
				found = append(found, rel)
			}
		}
	}
	return found
}

func (rel *Relation[V]) isIn(namespace string) bool {
	return namespace == "" || rel.bare && (rel.Namespace == "" || sqltree.MayName(namespace, rel.Namespace))
}

// relation finds what qualifies a column: [[database.]schema.]table, or an alias.
func (r Resolver[R, V]) relation(path []string, in *Scope[V]) Relation[V] {
	namespace, name := "", path[len(path)-1]
	if len(path) > 1 {
		namespace = path[len(path)-2]
	}
	found := in.relationsNamed(namespace, name, false)
	if found == nil && r.Lax {
		namespace, found = "", in.relationsNamed("", name, true)
	}
	if len(found) == 1 {
		return *found[0]
	}
	var known []string
	for s := in; s != nil; s = s.outer {
		for _, rel := range s.relations {
			known = append(known, rel.Name)
		}
	}
	if found == nil && namespace != "" {
		name = namespace + "." + name
	}
	r.Reader.Fail(&NameError{Kind: "table or alias", Name: name, Ambiguous: found != nil, Known: known})
	return Relation[V]{}
}

func fieldNames[V any](list []string, fields []Field[V]) []string {
	for _, f := range fields {
		if f.Name != "" {
			list = append(list, f.Name)
		}
	}
	return list
}
