package ddl

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/schema"
)

// builtinTypes returns the types that can be modelled, under the names that the
// parser gives them, and a few that other systems' DDL uses.
func builtinTypes() map[string]schema.Type {
	types := make(map[string]schema.Type)
	for t, names := range map[schema.Type][]string{
		schema.Integer: {
			"int2", "int4", "int8", "oid", "smallserial", "serial", "bigserial", "serial2", "serial4", "serial8",
			"tinyint", "mediumint",
		},
		schema.Decimal:   {"numeric", "float4", "float8", "double"},
		schema.Boolean:   {"bool"},
		schema.Date:      {"date"},
		schema.Timestamp: {"timestamp", "timestamptz", "datetime"},
		schema.Text:      {"text", "varchar", "bpchar", "char", "name", "uuid", "nvarchar", "string"},
	} {
		for _, name := range names {
			types[name] = t
		}
	}
	return types
}

// columnType returns the model of a SQL type, or else its name for a note.
func (r *reader) columnType(sqlType *pg.TypeName) (t schema.Type, name string, ok bool) {
	name = lastWord(sqlType.GetNames())
	if len(sqlType.GetArrayBounds()) > 0 {
		return 0, name + "[]", false
	}
	t, ok = r.types[name]
	return t, name, ok
}
