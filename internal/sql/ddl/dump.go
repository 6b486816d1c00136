package ddl

import (
	"errors"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/glue-cardest/glue/internal/sql/sqlfile"
)

// Layout is what DDL says of a table's rows that a schema.Table does not keep.
type Layout struct {
	Columns []string // in the order of declaration, the omitted ones too
	NotNull bool     // some column cannot be NULL
}

// Layouts returns the layout of each table that Parse does, by its qualified name.
func Layouts(sql string) (map[string]Layout, error) {
	r, err := parse(sql)
	if err != nil {
		return nil, err
	}
	layouts := make(map[string]Layout, len(r.drafts))
	for i, d := range r.drafts {
		layouts[r.schema.Tables[i].QualifiedName()] = Layout{Columns: d.order, NotNull: d.notNull || d.primary != nil}
	}
	return layouts, nil
}

// plainText returns the SQL in a script, which may have a byte-order mark: it is
// UTF-16 where PowerShell saved it.
func plainText(script string) (string, error) {
	if strings.HasPrefix(script, "PGDMP") {
		return "", errors.New("it is an archive of pg_dump; turn it into SQL with pg_restore --schema-only --file")
	}
	script, _, err := transform.String(unicode.BOMOverride(transform.Nop), script)
	return sqlfile.PlainSQL(script), err
}

// attachedPartitions finds the partitions that are created as plain tables and
// attached afterwards, as pg_dump has them.
func attachedPartitions(statements []*pg.RawStmt) map[[2]string]bool {
	attached := map[[2]string]bool{}
	for _, statement := range statements {
		for _, node := range statement.GetStmt().GetAlterTableStmt().GetCmds() {
			if command := node.GetAlterTableCmd(); command.GetSubtype() == pg.AlterTableType_AT_AttachPartition {
				attached[identity(command.GetDef().GetPartitionCmd().GetName())] = true
			}
		}
	}
	return attached
}
