package ddl

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// userType is an enum or a domain.
type userType struct {
	name     [2]string // its namespace, and its own name
	model    schema.Type
	modelled bool
}

func (r *reader) declareType(name []*pg.Node, model schema.Type, modelled bool) {
	r.types = append(r.types, userType{typeIdentity(name), model, modelled})
}

func typeIdentity(name []*pg.Node) [2]string {
	if len(name) < 2 {
		return [2]string{defaultNamespace, sqltree.LastWord(name)}
	}
	return [2]string{sqltree.LastWord(name[:len(name)-1]), sqltree.LastWord(name)}
}

// columnType returns the model of a SQL type, or else its name for a note. A name
// without a namespace may mean a user's type in any.
func (r *reader) columnType(sqlType *pg.TypeName) (t schema.Type, name string, ok bool) {
	want := typeIdentity(sqlType.GetNames())
	name = want[1]
	if len(sqlType.GetArrayBounds()) > 0 {
		return 0, name + "[]", false
	}
	i := slices.IndexFunc(r.types, func(u userType) bool { return u.name == want })
	t, ok = sqltree.Type(name)
	if i < 0 && !ok && len(sqlType.GetNames()) == 1 {
		i = slices.IndexFunc(r.types, func(u userType) bool { return u.name[1] == name })
	}
	if i >= 0 {
		return r.types[i].model, name, r.types[i].modelled
	}
	return t, name, ok
}
