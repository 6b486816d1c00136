// Package random draws small databases, and queries on them, from a seed. They
// are made to be awkward: keys are composite, overlap, dangle and are NULL,
// values are skewed and correlated, and tables may be empty.
package random

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/testing/oracle"
)

// WorkloadFile names the joins that no foreign key declares, in a written database.
const WorkloadFile = "joins.sql"

// Database is a schema with its rows.
type Database struct {
	Tables []*Table
	// ForeignKeys are declared in the DDL, and ManyToMany in the workload.
	ForeignKeys, ManyToMany []Link
}

// Table is a relation with what its rows were drawn from.
type Table struct {
	oracle.Table
	// Attributes are the columns that are in no key.
	Attributes []int

	domains []*domain // by column
	unique  []int     // the columns of its unique key, if any
	primary bool      // whether that key is free of NULLs
}

// Key is an ordered tuple of a table's columns.
type Key struct {
	Table   *Table
	Columns []int
}

// Equal reports whether two keys are the same columns in the same order.
func (k Key) Equal(other Key) bool {
	return k.Table == other.Table && slices.Equal(k.Columns, other.Columns)
}

// Unique reports whether the key is declared unique.
func (k Key) Unique() bool { return slices.Equal(k.Columns, k.Table.unique) }

// Link says that two keys join, column by column. In a foreign key, To is unique.
type Link struct{ From, To Key }

// New returns the database of a seed, with at most maxRows rows in a table.
func New(seed uint64, maxRows int) *Database {
	b := builder{dice: newDice(seed, 0), maxRows: maxRows}
	for range b.between(2, 5) {
		b.addTable()
	}
	if b.chance(0.5) {
		b.addManyToMany()
	}
	return &b.db
}

// Write puts one CSV file a table, schema.sql and [WorkloadFile] in a folder.
func (db *Database) Write(dir string) error {
	files := map[string]string{"schema.sql": db.DDL(), WorkloadFile: db.Workload()}
	for _, t := range db.Tables {
		files[t.Name+".csv"] = t.CSV()
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			return err
		}
	}
	return nil
}

// DDL returns the schema, one table a line.
func (db *Database) DDL() string {
	var ddl strings.Builder
	for _, t := range db.Tables {
		var parts []string
		for c, name := range t.Columns {
			parts = append(parts, name+" "+t.domains[c].typ.String())
		}
		if key := (Key{t, t.unique}); t.primary {
			parts = append(parts, "PRIMARY KEY "+key.names())
		} else if t.unique != nil {
			parts = append(parts, "UNIQUE "+key.names())
		}
		for _, fk := range db.ForeignKeys {
			if fk.From.Table == t {
				parts = append(parts, fmt.Sprintf("FOREIGN KEY %s REFERENCES %s %s", fk.From.names(), fk.To.Table.Name, fk.To.names()))
			}
		}
		fmt.Fprintf(&ddl, "CREATE TABLE %s (%s);\n", t.Name, strings.Join(parts, ", "))
	}
	return ddl.String()
}

// Workload returns a statement for each many-to-many join.
func (db *Database) Workload() string {
	var sql strings.Builder
	for _, link := range db.ManyToMany {
		sql.WriteString(link.Query().SQL() + ";\n")
	}
	return sql.String()
}

// Query returns the unfiltered join of the link's two tables.
func (l Link) Query() oracle.Query {
	from, to := l.From.Table.As("a"), l.To.Table.As("b")
	return oracle.Query{From: []oracle.Source{oracle.Join{Left: from.Scan(), Right: to.Scan(), On: l.equalities(from, to)}}}
}

func (l Link) equalities(from, to Rel) (on oracle.And) {
	for i, c := range l.From.Columns {
		on = append(on, oracle.Compare(from.Col(c), oracle.Equal, to.Col(l.To.Columns[i])))
	}
	return on
}

// CSV returns the rows under a header.
func (t *Table) CSV() string {
	lines := []string{strings.Join(t.Columns, ",")}
	for _, row := range t.Rows {
		fields := make([]string, len(row))
		for c, v := range row {
			fields[c] = v.CSV()
		}
		lines = append(lines, strings.Join(fields, ","))
	}
	return strings.Join(lines, "\n") + "\n"
}

func (k Key) names() string {
	names := make([]string, len(k.Columns))
	for i, c := range k.Columns {
		names[i] = k.Table.Columns[c]
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// dice is a seeded source of choices.
type dice struct{ *rand.Rand }

func newDice(seed, stream uint64) dice { return dice{rand.New(rand.NewPCG(seed, stream))} }

func (d dice) chance(p float64) bool { return d.Float64() < p }

// between returns a number from low to high, both included.
func (d dice) between(low, high int) int { return low + d.IntN(high-low+1) }

func pick[T any](d dice, items ...T) T { return items[d.IntN(len(items))] }

func shuffled[T any](d dice, items []T) []T {
	out := make([]T, len(items))
	for i, from := range d.Perm(len(items)) {
		out[i] = items[from]
	}
	return out
}
