package source

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/glue-cardest/glue/compiler/internal/read/delimited"
	"github.com/glue-cardest/glue/schema"
)

// textScan decodes one delimited file into a table's batches.
type textScan struct {
	*fields
	table     *schema.Table
	fieldOf   []int // each column's position in a row
	skipEmpty bool
	empty     atomic.Int64 // rows with nothing but delimiters
}

func (f *Folder) scanText(ctx context.Context, p part, table *schema.Table, emit func(*Batch) error) error {
	declared := f.declared[table.QualifiedName()]
	expected := &delimited.Expected{Names: columnNames(table), Width: len(table.Columns) + len(table.Omitted)}
	file, err := delimited.Sniff(ctx, p.path, expected, f.options.Options)
	if err != nil {
		return err
	}
	if len(file.Names) == 0 {
		f.warnf("%s: the file is empty", p.path)
		return nil
	}
	s := &textScan{table: table, skipEmpty: f.options.SkipEmptyRows || declared.NotNull}
	if s.fieldOf, err = f.locateFields(file, table, declared.Columns); err != nil {
		return fmt.Errorf("%s: %w", p.path, err)
	}
	s.fields = newFields(file, &f.options)
	s.surveyLazily(ctx, table, s.fieldOf)
	err = file.Scan(ctx, runtime.GOMAXPROCS(0), func() func(*delimited.Rows) error {
		batch := &Batch{Columns: make([]Vector, len(table.Columns))}
		return func(rows *delimited.Rows) error {
			err := s.decode(rows, batch)
			if err != nil || batch.Rows == 0 {
				return err
			}
			return emit(batch)
		}
	})
	if err == nil {
		f.reportAssumptions(s)
	}
	return err
}

// locateFields goes by the header, or else by the order of declaration.
func (f *Folder) locateFields(file *delimited.File, table *schema.Table, declared []string) ([]int, error) {
	if file.HasHeader {
		return locate(file.Names, table)
	}
	if f.options.Header == nil && !slices.ContainsFunc(table.Columns, func(c schema.Column) bool { return c.Type != schema.Text }) {
		// In any other table, a header of unknown names fails as a row.
		f.warnf("%s: no header names the table's columns, so the first line is read as a row; --header=false confirms that", file.Path)
	}
	if len(table.Omitted) == 0 {
		declared = columnNames(table)
	}
	if len(declared) != len(file.Names) {
		return nil, fmt.Errorf("the file has no header to say where column %q is; give the DDL with --schema", table.Omitted[0])
	}
	return locate(declared, table)
}

func columnNames(table *schema.Table) []string {
	names := make([]string, len(table.Columns))
	for i, column := range table.Columns {
		names[i] = column.Name
	}
	return names
}

func (s *textScan) decode(rows *delimited.Rows, batch *Batch) error {
	batch.reset()
	for rows.Next() {
		if rows.Fields[0].Text == "" && s.file.Quoting != delimited.Backslashes && rows.Empty() {
			s.empty.Add(1)
			if s.skipEmpty {
				continue
			}
		}
		for i, position := range s.fieldOf {
			if err := s.appendField(&batch.Columns[i], s.table.Columns[i].Type, &rows.Fields[position]); err != nil {
				return rows.ErrorAt(position, err)
			}
		}
		batch.Rows++
	}
	return rows.Err()
}

func (f *Folder) reportAssumptions(s *textScan) {
	for _, note := range s.file.Notes() {
		f.warnf("%s", note)
	}
	switch n := s.empty.Load(); {
	case n == 0 || f.options.SkipEmptyRows:
	case s.skipEmpty:
		f.warnf("%s: %d empty row(s) are skipped, as the table has a column that cannot be NULL", s.file.Path, n)
	default:
		f.warnf("%s: %d empty row(s) count as rows of NULLs; --skip-empty-rows drops them", s.file.Path, n)
	}
}
