package compiler

import (
	"fmt"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/compiler/internal/pass/migrate"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// columnName is a column's SQL schema, table and own name.
type columnName [3]string

// findColumn resolves table.column, which may be a column that is not modelled.
func findColumn(s *schema.Schema, name string) (columnName, error) {
	dot := strings.LastIndex(name, ".")
	if dot < 0 {
		return columnName{}, fmt.Errorf("cannot exclude %q: write it as table.column", name)
	}
	table, err := findTable(s, name[:dot])
	if err != nil {
		return columnName{}, fmt.Errorf("cannot exclude %s: %w", name, err)
	}
	t, column := &s.Tables[table], name[dot+1:]
	var known []string
	for _, c := range t.Columns {
		known = append(known, c.Name)
	}
	if !slices.ContainsFunc(slices.Concat(known, t.Omitted), func(c string) bool { return strings.EqualFold(c, column) }) {
		return columnName{}, fmt.Errorf("cannot exclude %s: unknown column %q%s", name, column, label.Hint(column, known))
	}
	return columnName{t.Namespace, t.Name, column}, nil
}

// exclude sets c.excluded, and has the recipe remember the names that the schema lacks.
func (c *compilation) exclude(names []columnName) {
	c.excluded, c.recipe.Withheld = marks(c.schema, nil), nil
	for _, name := range names {
		found := false
		for _, table := range c.tablesNamed(name) {
			for i, column := range c.schema.Tables[table].Columns {
				ends := sqltree.RangeEnds(name[2])
				if strings.EqualFold(column.Name, name[2]) || strings.EqualFold(column.Name, ends[0]) || strings.EqualFold(column.Name, ends[1]) {
					c.excluded[table][i], found = true, true
				}
			}
		}
		if !found && !slices.Contains(c.recipe.Withheld, name) {
			c.recipe.Withheld = append(c.recipe.Withheld, name)
		}
	}
	c.spreadExclusions()
}

// spreadExclusions excludes the columns that join an excluded key, since they have its values.
func (c *compilation) spreadExclusions() {
	for again := slices.ContainsFunc(c.excluded, func(t []bool) bool { return slices.Contains(t, true) }); again; {
		again = false
		for _, a := range c.declared {
			for _, b := range c.declared {
				for i := 0; i < len(a.Columns) && a.Domain == b.Domain; i++ {
					if t := &c.schema.Tables[b.Table]; c.excluded[a.Table][a.Columns[i]] && !c.excluded[b.Table][b.Columns[i]] {
						c.excluded[b.Table][b.Columns[i]], again = true, true
						c.warn(fmt.Sprintf("%s.%s is excluded too, as it joins an excluded column", t.Name, t.Columns[b.Columns[i]].Name))
					}
				}
			}
		}
	}
}

// tablesNamed returns the table with just a column's table's name, or else all that it may mean.
func (c *compilation) tablesNamed(name columnName) (tables []int) {
	for i, t := range c.schema.Tables {
		if t.Namespace == name[0] && t.Name == name[1] {
			return []int{i}
		}
		if migrate.SameSpace(t.Namespace, name[0]) && strings.EqualFold(t.Name, name[1]) {
			tables = append(tables, i)
		}
	}
	return tables
}

// stillExcluded returns the names of the columns that the old model keeps out,
// also what the server calls them now, and those that the options add.
func (c *compilation) stillExcluded() []columnName {
	names := slices.Clone(c.recipe.Withheld)
	for _, r := range c.old.file.Relations {
		for i, column := range r.Columns {
			if column.Placement == fbs.PlacementExcluded {
				names = append(append(names, columnName{r.Space, r.Name, column.Name}), c.renamed(r.Identity, i)...)
			}
		}
	}
	for _, name := range c.options.Exclude {
		found, err := findColumn(c.schema, name)
		if err != nil { // it may have been dropped since
			c.warn(err.Error())
			continue
		}
		names = append(names, found)
	}
	return names
}

// renamed returns the present names of a column of an old table, if the server still has it.
func (c *compilation) renamed(was *fbs.IdentityT, column int) (names []columnName) {
	for table := 0; c.isHome() && was != nil && column < len(was.Numbers) && table < len(c.schema.Tables); table++ {
		now, t := c.identity(table), &c.schema.Tables[table]
		for at, number := range now.Numbers { // both ends of a range have its number
			if now.Oid == was.Oid && number == was.Numbers[column] {
				names = append(names, columnName{t.Namespace, t.Name, t.Columns[at].Name})
			}
		}
	}
	return names
}
