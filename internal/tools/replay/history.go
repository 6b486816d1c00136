package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
	"github.com/glue-cardest/glue/schema/ddl"
)

// history is a data set with its rows in the order of their arrival.
type history struct {
	*schema.Schema
	ddl      string
	dates    []int // each table's column, or -1
	rows     [][]row
	arrivals []uint64 // of all rows, ascending
}

type row struct {
	fields  []string // in the order of the table's columns; "" is NULL
	arrival uint64   // the key of a timestamp, or 0 for a row that was always there
}

func readHistory(folder string, dates map[string]string) (*history, error) {
	text, err := os.ReadFile(filepath.Join(folder, "schema.sql"))
	if err != nil {
		return nil, err
	}
	h := &history{ddl: string(text)}
	h.Schema, _, err = ddl.Parse(h.ddl)
	if err != nil {
		return nil, fmt.Errorf("schema.sql: %w", err)
	}
	if err := h.findDates(dates); err != nil {
		return nil, err
	}
	for i, t := range h.Tables {
		rows, err := readRows(folder, t, h.dates[i])
		if err != nil {
			return nil, fmt.Errorf("table %s: %w", t.Name, err)
		}
		h.rows = append(h.rows, rows)
	}
	for h.followParents() {
	}
	for _, rows := range h.rows {
		slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.arrival, b.arrival) })
		for _, r := range rows {
			h.arrivals = append(h.arrivals, r.arrival)
		}
	}
	slices.Sort(h.arrivals)
	if len(h.arrivals) == 0 || h.until(0) == h.until(100) {
		return nil, errors.New("no row is dated later than half of the rows, so there is nothing to replay")
	}
	return h, nil
}

func isDate(c schema.Column) bool { return c.Type == schema.Date || c.Type == schema.Timestamp }

func (h *history) findDates(chosen map[string]string) error {
	for _, t := range h.Tables {
		h.dates = append(h.dates, slices.IndexFunc(t.Columns, isDate))
	}
	for table, column := range chosen {
		i := slices.IndexFunc(h.Tables, func(t schema.Table) bool { return strings.EqualFold(t.Name, table) })
		if i >= 0 {
			h.dates[i] = slices.IndexFunc(h.Tables[i].Columns, func(c schema.Column) bool { return isDate(c) && strings.EqualFold(c.Name, column) })
		}
		if i < 0 || h.dates[i] < 0 {
			return fmt.Errorf("--date: the schema has no date or timestamp %s.%s", table, column)
		}
	}
	return nil
}

func readRows(folder string, t schema.Table, date int) ([]row, error) {
	text, err := os.ReadFile(filepath.Join(folder, t.Name+".csv"))
	if err != nil {
		return nil, err
	}
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(records) == 0 || !slices.EqualFunc(records[0], t.Columns, func(name string, c schema.Column) bool { return strings.EqualFold(name, c.Name) }) {
		return nil, errors.New("the header must name the columns in order, and a model must hold each")
	}
	rows := make([]row, len(records)-1)
	for i, fields := range records[1:] {
		rows[i].fields = fields
		if date >= 0 && fields[date] != "" {
			key, ok := value.Parse(schema.Timestamp, fields[date])
			if !ok {
				return nil, fmt.Errorf("%q in %s is no date", fields[date], t.Columns[date].Name)
			}
			rows[i].arrival = key
		}
	}
	return rows, nil
}

// followParents has each row of a table without dates arrive with the last of its parents.
// It reports whether any moved.
func (h *history) followParents() (moved bool) {
	for _, fk := range h.ForeignKeys {
		if h.dates[fk.From.Table] >= 0 {
			continue
		}
		parents, children := map[string]uint64{}, h.rows[fk.From.Table]
		for _, r := range h.rows[fk.To.Table] {
			parents[r.key(fk.To)] = r.arrival
		}
		delete(parents, "")
		for i, r := range children {
			if arrival := parents[r.key(fk.From)]; arrival > r.arrival {
				children[i].arrival, moved = arrival, true
			}
		}
	}
	return moved
}

// key spells out some of a row's fields, or is "" if one is NULL.
func (r row) key(k schema.Key) (key string) {
	for _, c := range k.Columns {
		if r.fields[c] == "" {
			return ""
		}
		key += r.fields[c] + "\x00"
	}
	return key
}

// until returns the time at which half of the rows have grown by some percent.
func (h *history) until(growth float64) uint64 {
	rows := int(math.Ceil(float64(len(h.arrivals)) * (100 + growth) / 200))
	return h.arrivals[min(rows, len(h.arrivals))-1]
}

// at returns a table's rows after some growth.
func (h *history) at(table int, growth float64) []row {
	n, _ := slices.BinarySearchFunc(h.rows[table], h.until(growth), func(r row, until uint64) int {
		if r.arrival <= until {
			return -1
		}
		return 1
	})
	return h.rows[table][:n]
}

// file returns some of a table's rows as CSV, under a header.
func (h *history) file(table int, rows []row) []byte {
	records := [][]string{nil}
	for _, c := range h.Tables[table].Columns {
		records[0] = append(records[0], c.Name)
	}
	for _, r := range rows {
		records = append(records, r.fields)
	}
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(records) // a Buffer takes all
	return text.Bytes()
}

// write makes a folder of the data set as it is after some growth.
func (h *history) write(folder string, growth float64) error {
	err := errors.Join(os.MkdirAll(folder, 0o700), os.WriteFile(filepath.Join(folder, "schema.sql"), []byte(h.ddl), 0o600))
	for i, t := range h.Tables {
		err = errors.Join(err, os.WriteFile(filepath.Join(folder, t.Name+".csv"), h.file(i, h.at(i, growth)), 0o600))
	}
	return err
}

// quote returns SQL for a name, which the server has in lower case unless the schema quoted it.
func (h *history) quote(name string) string {
	quoted := pgx.Identifier{name}.Sanitize()
	if strings.Contains(h.ddl, quoted) {
		return quoted
	}
	return strings.ToLower(quoted)
}

func (h *history) tableName(table int) string {
	t := h.Tables[table]
	if t.Namespace == "" {
		return h.quote(t.Name)
	}
	return h.quote(t.Namespace) + "." + h.quote(t.Name)
}
