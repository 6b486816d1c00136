package sqlquery

import (
	"cmp"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/sql/resolve"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
)

// definition is the query that a name stands for.
type definition struct{ namespace, name, sql string }

func quoted(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// partitionNamed returns the definition of a partition. One in the schema public wins over others.
func (b *binder) partitionNamed(name *pg.RangeVar) (d definition) {
	_ = catalog.Of(b.model).Read(func(c *catalog.Catalog) error { // the table's own error is reported
		for _, t := range c.Tables {
			for _, p := range t.Frozen.Partitions {
				inSchema := name.GetSchemaname() == "" || sqltree.MayName(name.GetSchemaname(), p.Space)
				if !inSchema || !sqltree.MayName(name.GetRelname(), p.Name) || d.namespace == "public" {
					continue
				}
				table := strings.TrimPrefix(quoted(t.Frozen.Space)+"."+quoted(t.Name), `"".`)
				alias := quoted(cmp.Or(name.GetAlias().GetAliasname(), p.Name))
				d = definition{p.Space, p.Name, "SELECT * FROM " + table + " " + alias + " WHERE " + p.Condition}
			}
		}
		return nil
	})
	return d
}

// expand reads a definition in place of its name.
func (b *binder) expand(d definition) (*block, resolve.Relation[*term]) {
	statement, err := parse(d.sql)
	if err != nil || b.expanding {
		b.invalidf("the model's definition of %q is damaged", d.name)
		return nil, resolve.Relation[*term]{}
	}
	// Its constants are not among those of the statement's text.
	own := b.tracer
	b.tracer, b.expanding = tracer{}, true
	rows, fields := b.selection(statement, new(scope), nil)
	b.tracer, b.expanding = own, false
	return rows, resolve.Relation[*term]{Namespace: d.namespace, Name: d.name, Fields: fields}
}
