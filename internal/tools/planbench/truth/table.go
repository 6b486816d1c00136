// Package truth counts every sub-plan of a request exactly, from CSV files held in
// memory, by passing sums along the joins. It takes inner equi-joins with no cycle.
package truth

import (
	"encoding/binary"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// Database is the rows of some tables. It belongs to one goroutine at a time.
type Database struct {
	tables map[string]*table
	// numbers gives each key a number from 1, the same in every table. It is by the key's width.
	numbers map[int]map[string]int32
}

type table struct {
	rows    int
	columns map[string]*column
	keys    map[string][]int32 // by their columns' names: each row's key number, 0 for NULL
}

// column holds each distinct value once.
type column struct {
	kind   schema.Type
	values []valueset.Literal
	rows   []int32 // indexes of values
}

// Load reads TABLE.csv for each table. A file has a header, and an empty field is NULL.
func Load(folder string, tables []schema.Table) (*Database, error) {
	db := &Database{tables: map[string]*table{}, numbers: map[int]map[string]int32{}}
	for _, t := range tables {
		records, err := readFile(folder, t.Name)
		if err != nil {
			return nil, err
		}
		loaded := &table{rows: len(records) - 1, columns: map[string]*column{}, keys: map[string][]int32{}}
		for _, c := range t.Columns {
			loaded.columns[strings.ToLower(c.Name)], err = readColumn(records, c)
			if err != nil {
				return nil, fmt.Errorf("table %s: %w", t.Name, err)
			}
		}
		db.tables[strings.ToLower(t.Name)] = loaded
	}
	return db, nil
}

func readFile(folder, table string) ([][]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(entries, func(e os.DirEntry) bool { return strings.EqualFold(e.Name(), table+".csv") })
	if i < 0 {
		return nil, fmt.Errorf("%s has no file %s.csv", folder, table)
	}
	file, err := os.Open(filepath.Join(folder, entries[i].Name()))
	if err != nil {
		return nil, err
	}
	records, err := csv.NewReader(file).ReadAll()
	if err == nil && len(records) == 0 {
		err = fmt.Errorf("%s has no header", file.Name())
	}
	return records, errors.Join(err, file.Close())
}

func readColumn(records [][]string, c schema.Column) (*column, error) {
	field := slices.IndexFunc(records[0], func(name string) bool { return strings.EqualFold(name, c.Name) })
	if field < 0 {
		return nil, fmt.Errorf("the header lacks %s", c.Name)
	}
	out := &column{kind: c.Type, values: []valueset.Literal{{}}}
	seen := map[string]int32{"": 0}
	for _, record := range records[1:] {
		text := record[field]
		if _, ok := seen[text]; !ok {
			v := valueset.Literal{Type: c.Type, Valid: true}
			if c.Type == schema.Text {
				v.Text = strings.Clone(text)
			} else {
				v.Key, v.Valid = value.Parse(c.Type, text)
			}
			if !v.Valid {
				return nil, fmt.Errorf("%q in %s is no %s", text, c.Name, c.Type)
			}
			seen[text], out.values = int32(len(out.values)), append(out.values, v)
		}
		out.rows = append(out.rows, seen[text])
	}
	return out, nil
}

// keys returns each row's number for the values of some columns.
func (db *Database) keys(t *table, names []string) []int32 {
	id := strings.Join(names, "\x00")
	if t.keys[id] != nil {
		return t.keys[id]
	}
	if db.numbers[len(names)] == nil {
		db.numbers[len(names)] = map[string]int32{}
	}
	numbers, keys := db.numbers[len(names)], make([]int32, t.rows)
	for row := range keys {
		if key, ok := t.key(row, names); ok {
			if numbers[key] == 0 {
				numbers[key] = int32(len(numbers) + 1)
			}
			keys[row] = numbers[key]
		}
	}
	t.keys[id] = keys
	return keys
}

// key spells out a row's values, unless one is NULL.
func (t *table) key(row int, names []string) (string, bool) {
	var key []byte
	for _, name := range names {
		c := t.columns[name]
		v := c.values[c.rows[row]]
		if !v.Valid {
			return "", false
		}
		key = append(binary.AppendUvarint(binary.AppendUvarint(key, v.Key), uint64(len(v.Text))), v.Text...)
	}
	return string(key), true
}
