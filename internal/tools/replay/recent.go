package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/glue-cardest/glue/schema"
)

// The newest rows that a query asks for are between these shares of a table: of four
// years, about a day and about two months.
const leastRecent, mostRecent = 0.001, 0.05

// ascent is a column that grows with time, with its values in order.
type ascent struct {
	table, column int
	values        []string
}

// ascents returns the dates of the tables that have them, and their integer primary keys.
func (h *history) ascents(growth float64) (ascents []ascent) {
	for i, t := range h.Tables {
		if h.dates[i] < 0 {
			continue
		}
		dates, ids := ascent{table: i, column: h.dates[i]}, ascent{table: i, column: -1}
		if len(t.Unique) > 0 && len(t.Unique[0]) == 1 && t.Columns[t.Unique[0][0]].Type == schema.Integer {
			ids.column = t.Unique[0][0]
		}
		var numbers []int64
		for _, r := range h.at(i, growth) {
			if r.arrival > 0 {
				dates.values = append(dates.values, r.fields[dates.column])
			}
			if ids.column < 0 {
				continue
			}
			if n, err := strconv.ParseInt(r.fields[ids.column], 10, 64); err == nil {
				numbers = append(numbers, n)
			}
		}
		slices.Sort(numbers)
		for _, n := range numbers {
			ids.values = append(ids.values, strconv.FormatInt(n, 10))
		}
		ascents = append(ascents, dates, ids)
	}
	return slices.DeleteFunc(ascents, func(a ascent) bool { return len(a.values) == 0 })
}

// recentQueries draws queries for the newest rows of a table, alone or joined to 1 or 2
// others, some with another filter. A seed gives the same shapes at every growth.
func (h *history) recentQueries(growth float64, n int, seed uint64) (queries []string) {
	ascents := h.ascents(growth)
	for i := 0; i < n && len(ascents) > 0; i++ {
		random := rand.New(rand.NewPCG(seed, uint64(i)))
		a, share := ascents[random.IntN(len(ascents))], leastRecent*math.Pow(mostRecent/leastRecent, random.Float64())
		since := a.values[int((1-share)*float64(len(a.values)))]
		tables, where := []int{a.table}, []string{h.columnName(a.table, a.column) + " >= " + literal(since)}
		for range random.IntN(3) {
			keys := slices.DeleteFunc(slices.Clone(h.ForeignKeys), func(fk schema.ForeignKey) bool {
				return slices.Contains(tables, fk.From.Table) == slices.Contains(tables, fk.To.Table)
			})
			if len(keys) == 0 {
				break
			}
			fk := keys[random.IntN(len(keys))]
			for k := range fk.From.Columns {
				where = append(where, h.columnName(fk.From.Table, fk.From.Columns[k])+" = "+h.columnName(fk.To.Table, fk.To.Columns[k]))
			}
			tables = append(tables, fk.From.Table, fk.To.Table)
			slices.Sort(tables)
			tables = slices.Compact(tables)
		}
		if random.Float64() < 0.4 {
			where = append(where, h.filter(random, tables[random.IntN(len(tables))], growth)...)
		}
		var from []string
		for _, table := range tables {
			from = append(from, fmt.Sprintf("%s t%d", h.tableName(table), table))
		}
		queries = append(queries, "SELECT 1 FROM "+strings.Join(from, ", ")+" WHERE "+strings.Join(where, " AND "))
	}
	return queries
}

// filter compares a column that is neither a key nor a date with its value in some row, if there is one.
func (h *history) filter(random *rand.Rand, table int, growth float64) []string {
	t, rows := h.Tables[table], h.at(table, growth)
	keys := slices.Concat(t.Unique...)
	for _, fk := range h.ForeignKeys {
		if fk.From.Table == table {
			keys = append(keys, fk.From.Columns...)
		}
	}
	columns := slices.DeleteFunc(random.Perm(len(t.Columns)), func(c int) bool { return isDate(t.Columns[c]) || slices.Contains(keys, c) })
	if len(columns) == 0 || len(rows) == 0 {
		return nil
	}
	c, op := columns[0], []string{" = ", " <= ", " >= "}[random.IntN(3)]
	name, v := h.columnName(table, c), rows[random.IntN(len(rows))].fields[c]
	if v == "" {
		return []string{name + " IS NULL"}
	} else if t.Columns[c].Type == schema.Text {
		op = " = "
	}
	return []string{name + op + literal(v)}
}

func (h *history) columnName(table, column int) string {
	return fmt.Sprintf("t%d.%s", table, h.quote(h.Tables[table].Columns[column].Name))
}

func literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
