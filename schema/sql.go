package schema

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// plainName matches what may go unquoted, unless it is a reserved word.
var plainName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

// reservedWords are the keywords that PostgreSQL 17 refuses as the name of a
// table or a column.
var reservedWords = strings.Fields(`
	all analyse analyze and any array as asc asymmetric authorization binary both case cast check
	collate collation column concurrently constraint create cross current_catalog current_date
	current_role current_schema current_time current_timestamp current_user default deferrable desc
	distinct do else end except false fetch for foreign freeze from full grant group having ilike in
	initially inner intersect into is isnull join lateral leading left like limit localtime
	localtimestamp natural not notnull null offset on only or order outer overlaps placing primary
	references returning right select session_user similar some symmetric system_user table
	tablesample then to trailing true union unique user using variadic verbose when where window with`)

// SQL returns DDL that package ddl reads back as s, which must be valid.
//
// Every unique key is written as UNIQUE, since a Schema does not say that it is
// free of NULLs. Omitted columns, whose types it does not keep, are bytea.
func (s *Schema) SQL() string {
	q := newQuoter(s)
	var statements []string
	for i := range s.Tables {
		statements = append(statements, q.createTable(&s.Tables[i]))
	}
	var foreignKeys strings.Builder
	for _, fk := range s.ForeignKeys {
		from, to := &s.Tables[fk.From.Table], &s.Tables[fk.To.Table]
		fmt.Fprintf(&foreignKeys, "ALTER TABLE %s ADD FOREIGN KEY %s REFERENCES %s %s;\n",
			q.table(from), q.key(from, fk.From.Columns), q.table(to), q.key(to, fk.To.Columns))
	}
	if foreignKeys.Len() > 0 {
		statements = append(statements, foreignKeys.String())
	}
	return strings.Join(statements, "\n")
}

// quoter maps each of a schema's names, in lower case, to its spelling, or to ""
// where it has several, which only quotes keep apart.
type quoter map[string]string

func newQuoter(s *Schema) quoter {
	q := make(quoter)
	for _, t := range s.Tables {
		names := append([]string{t.Namespace, t.Name}, t.Omitted...)
		for _, c := range t.Columns {
			names = append(names, c.Name)
		}
		for _, name := range names {
			folded := strings.ToLower(name)
			if earlier, ok := q[folded]; ok && earlier != name {
				name = ""
			}
			q[folded] = name
		}
	}
	return q
}

func (q quoter) name(name string) string {
	folded := strings.ToLower(name)
	if plainName.MatchString(name) && q[folded] == name && !slices.Contains(reservedWords, folded) {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

func (q quoter) table(t *Table) string {
	if t.Namespace == "" {
		return q.name(t.Name)
	}
	return q.name(t.Namespace) + "." + q.name(t.Name)
}

func (q quoter) key(t *Table, columns []int) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = q.name(t.Columns[c].Name)
	}
	return "(" + strings.Join(names, ", ") + ")"
}

func (q quoter) createTable(t *Table) string {
	var lines []string
	for _, c := range t.Columns {
		lines = append(lines, q.name(c.Name)+" "+c.Type.String())
	}
	for _, name := range t.Omitted {
		lines = append(lines, q.name(name)+" bytea /* not modelled */")
	}
	for _, key := range t.Unique {
		lines = append(lines, "UNIQUE "+q.key(t, key))
	}
	return "CREATE TABLE " + q.table(t) + " (\n    " + strings.Join(lines, ",\n    ") + "\n);\n"
}
