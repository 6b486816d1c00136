package ddl

import (
	"cmp"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/resolve"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// defaultNamespace is where PostgreSQL puts a table that names no other.
const defaultNamespace = "public"

// only returns the one candidate, or an error about the name of the given kind.
func only(found []int, kind, name string) (int, error) {
	if len(found) != 1 {
		return 0, &resolve.NameError{Kind: kind, Name: name, Ambiguous: len(found) > 1}
	}
	return found[0], nil
}

// findTable resolves a table's name. One without a namespace is looked for in
// the default namespace, and then in all.
func findTable(tables []schema.Table, name *pg.RangeVar) (int, error) {
	namespace := cmp.Or(name.GetSchemaname(), defaultNamespace)
	found := sqltree.Candidates(tables, name.GetRelname(), func(t *schema.Table) string {
		if sqltree.MayName(namespace, cmp.Or(t.Namespace, defaultNamespace)) {
			return t.Name
		}
		return ""
	})
	if found == nil && name.GetSchemaname() == "" {
		found = sqltree.Candidates(tables, name.GetRelname(), func(t *schema.Table) string { return t.Name })
	}
	return only(found, "table", displayName(name))
}

func displayName(name *pg.RangeVar) string {
	t := schema.Table{Namespace: name.GetSchemaname(), Name: name.GetRelname()}
	return t.QualifiedName()
}

// identity tells relations apart as PostgreSQL does.
func identity(name *pg.RangeVar) [2]string {
	return [2]string{cmp.Or(name.GetSchemaname(), defaultNamespace), name.GetRelname()}
}

// respelling is a name in a schema, and how it was written.
type respelling struct {
	name    *string
	written string
}

// respell gives names of one scope their written form. Where two differ only in
// case, they keep the parser's, which is what tells them apart.
func respell(names []respelling) {
	uses := make(map[string]int, len(names))
	for _, n := range names {
		uses[strings.ToLower(n.written)]++
	}
	for _, n := range names {
		if uses[strings.ToLower(n.written)] == 1 || strings.HasPrefix(n.written, *n.name) {
			*n.name = n.written
		}
	}
}

func (r *reader) restoreSpelling() {
	tables := make(map[string][]respelling) // by namespace
	for i, d := range r.drafts {
		t, at, part := &r.schema.Tables[i], d.name.GetLocation(), 0
		if d.name.GetCatalogname() != "" {
			part++
		}
		if t.Namespace != "" {
			t.Namespace = r.spelling(t.Namespace, at, part)
			part++
		}
		namespace := identity(d.name)[0]
		tables[namespace] = append(tables[namespace], respelling{&t.Name, r.spelling(t.Name, at, part)})
		r.drafts[i].order = r.respellColumns(t, d.columns)
	}
	for _, names := range tables {
		respell(names)
	}
}

// respellColumns returns the names of all columns, in the order of declaration.
func (r *reader) respellColumns(t *schema.Table, definitions []*pg.ColumnDef) []string {
	names := make([]respelling, len(definitions))
	columns, omitted := t.Columns, t.Omitted
	for i, def := range definitions {
		names[i].written = r.spelling(def.GetColname(), def.GetLocation(), 0)
		if len(columns) > 0 && columns[0].Name == def.GetColname() {
			names[i].name, columns = &columns[0].Name, columns[1:]
		} else {
			names[i].name, omitted = &omitted[0], omitted[1:]
		}
	}
	respell(names)
	order := make([]string, len(names))
	for i, n := range names {
		order[i] = *n.name
	}
	return order
}
