package ddl

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// columnType returns the model of a SQL type, or else its name for a note.
func (r *reader) columnType(sqlType *pg.TypeName) (t schema.Type, name string, ok bool) {
	name = sqltree.LastWord(sqlType.GetNames())
	if len(sqlType.GetArrayBounds()) > 0 {
		return 0, name + "[]", false
	}
	if t, ok = r.types[name]; !ok {
		t, ok = sqltree.Type(name)
	}
	return t, name, ok
}
