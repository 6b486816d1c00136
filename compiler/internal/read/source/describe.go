package source

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/compiler/internal/read/columnar"
	"github.com/glue-cardest/glue/schema"
)

// Describe returns the folder's tables with the types of their columns, but no
// keys. Types come from a Parquet file's footer, or from all of a text file's rows.
func (f *Folder) Describe(ctx context.Context) (*schema.Schema, error) {
	s, partsOf, err := f.discover()
	if err != nil {
		return nil, err
	}
	if err := s.Validate(); err != nil { // before any file is read
		return nil, fmt.Errorf("%s: %w", f.path, err)
	}
	for i, parts := range partsOf {
		describe := f.describeText
		if parts[0].kind == parquetKind {
			describe = f.describeParquet
		}
		if err := describe(ctx, &s.Tables[i], parts); err != nil {
			return nil, err
		}
		if len(s.Tables[i].Columns) == 0 {
			f.warnf("%s is left out: it has no columns to model", parts[0].path)
		}
	}
	s.Tables = slices.DeleteFunc(s.Tables, func(t schema.Table) bool { return len(t.Columns) == 0 })
	if len(s.Tables) == 0 {
		return nil, fmt.Errorf("%s has no schema.sql, and no CSV, TSV or Parquet file to infer one from", f.path)
	}
	return s, nil
}

// discover returns the tables, without columns, and the files of each.
func (f *Folder) discover() (s *schema.Schema, partsOf [][]part, err error) {
	s = &schema.Schema{}
	for _, e := range f.entries {
		parts, strays, err := e.parts()
		switch {
		case err != nil:
			return nil, nil, err
		case len(parts) == 0:
			continue
		case e.kind == vagueKind || len(strays) > 0:
			f.warnf("%s is left out: it is not plainly a table, and no schema says that it is", e.path)
			continue
		}
		table := schema.Table{Name: e.name}
		if namespace, name, _ := strings.Cut(e.name, "."); name != "" {
			table = schema.Table{Namespace: namespace, Name: name}
		}
		if _, err := f.find(&table); err != nil {
			return nil, nil, err
		}
		s.Tables, partsOf = append(s.Tables, table), append(partsOf, parts)
	}
	return s, partsOf, nil
}

// checkColumns refuses names that no table may have, before the rows are read.
func checkColumns(table *schema.Table, path string) error {
	if err := (&schema.Schema{Tables: []schema.Table{*table}}).Validate(); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// describeParquet goes by the first part.
func (f *Folder) describeParquet(ctx context.Context, table *schema.Table, parts []part) error {
	file, err := columnar.Open(parts[0].path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // nothing was written
	var unsure []int   // the columns that are integers if all their values fit
	for i, name := range parquetNames(file, parts[0]) {
		column := columnar.Column{Type: schema.Integer, Wide: true} // a folder's name gives it
		if i < len(file.Columns) {
			column = file.Columns[i]
		}
		switch {
		case name == "":
		case column.Unfit != "":
			f.warnf("%s: column %q is left out: it holds %s", parts[0].path, name, column.Unfit)
			table.Omitted = append(table.Omitted, name)
		default:
			if column.Wide {
				unsure = append(unsure, len(table.Columns))
			}
			table.Columns = append(table.Columns, schema.Column{Name: name, Type: column.Type})
		}
	}
	if err := checkColumns(table, parts[0].path); err != nil {
		return err
	}
	for _, i := range unsure {
		if err := f.widen(ctx, *table, table.Columns[i:i+1]); err != nil {
			return err
		}
	}
	return nil
}

// widen makes one column text if its values are not all of its type.
func (f *Folder) widen(ctx context.Context, table schema.Table, column []schema.Column) error {
	table.Columns = column
	err := f.Scan(ctx, &table, func(*Batch) error { return nil })
	if errors.As(err, new(badValueError)) {
		column[0].Type, err = schema.Text, nil
	}
	return err
}
