package source

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"github.com/glue-cardest/glue/compiler/internal/parallel"
	"github.com/glue-cardest/glue/compiler/internal/read/columnar"
	"github.com/glue-cardest/glue/compiler/internal/read/delimited"
	"github.com/glue-cardest/glue/compiler/internal/read/spelling"
	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

const (
	// batchCells is about as many values as a chunk of text holds.
	batchCells = 16 << 10
	// maxBatchText stops a dictionary from repeating a long value without end.
	maxBatchText = 256 << 20
)

// parquetScan decodes one Parquet file into a table's batches.
type parquetScan struct {
	part
	file  *columnar.File
	table *schema.Table
	// positions count through the file's columns, and then the part's names.
	positions []int
}

// scanParquet reads the row groups on all cores.
func (f *Folder) scanParquet(ctx context.Context, p part, table *schema.Table, emit func(*Batch) error) error {
	file, err := columnar.Open(p.path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // nothing was written
	s := parquetScan{part: p, file: file, table: table}
	if s.positions, err = locate(parquetNames(file, p), table); err != nil {
		return fmt.Errorf("%s: %w", p.path, err)
	}
	errs := make([]error, len(file.Groups))
	var failed atomic.Bool
	err = parallel.Each(ctx, len(errs), func(group int) {
		if failed.Load() {
			return
		}
		errs[group] = s.readGroup(ctx, group, emit)
		if errs[group] != nil {
			failed.Store(true)
		}
	})
	return cmp.Or(err, cmp.Or(errs...))
}

// parquetNames returns the file's columns, and then those that only its folders give.
func parquetNames(file *columnar.File, p part) []string {
	var names []string
	for _, column := range file.Columns {
		names = append(names, column.Name)
	}
	for _, name := range p.names {
		if slices.Contains(names, name) {
			name = ""
		}
		names = append(names, name)
	}
	return names
}

func (s *parquetScan) readGroup(ctx context.Context, group int, emit func(*Batch) error) error {
	g := s.file.Groups[group]
	cursors := make([]*columnar.Cursor, len(s.positions))
	for i, position := range s.positions {
		if position >= len(s.file.Columns) || g.Rows == 0 {
			continue
		}
		column := &s.file.Columns[position]
		if column.Nested {
			return fmt.Errorf("%s: column %q holds %s; declare it as json to leave it out", s.path, column.Name, column.Unfit)
		}
		var err error
		if cursors[i], err = s.file.Cursor(group, column); err != nil {
			return fmt.Errorf("%s: row group %d: column %q: %w", s.path, group+1, column.Name, err)
		}
		defer cursors[i].Close() //nolint:errcheck // nothing was written
	}
	batch := &Batch{Columns: make([]Vector, len(cursors))}
	for done := int64(0); done < g.Rows; done += int64(batch.Rows) {
		batch.reset()
		batch.Rows = int(min(g.Rows-done, int64(1+batchCells/(1+len(cursors)))))
		for i, cursor := range cursors {
			if row, err := s.fill(batch, i, cursor); err != nil {
				return fmt.Errorf("%s: row %d: column %q: %w", s.path, g.First+done+int64(row)+1, s.table.Columns[i].Name, err)
			}
		}
		if err := cmp.Or(ctx.Err(), emit(batch)); err != nil {
			return err
		}
	}
	return nil
}

// fill reads one column of a batch. With an error it returns the row.
func (s *parquetScan) fill(batch *Batch, i int, cursor *columnar.Cursor) (row int, err error) {
	v, t := &batch.Columns[i], s.table.Columns[i].Type
	if cursor == nil {
		text := s.values[s.positions[i]-len(s.file.Columns)]
		for ; row < batch.Rows && err == nil; row++ {
			err = appendSpelled(v, t, text, text == hiveNull)
		}
		return 0, err
	}
	column := &s.file.Columns[s.positions[i]]
	var text []byte
	err = cursor.Read(batch.Rows, func(cell columnar.Value) (err error) {
		if cell.IsNull() {
			err = appendSpelled(v, t, "", true)
		} else if key, ok := column.Key(t, cell); ok {
			v.appendKey(key, false)
		} else {
			text = column.AppendText(text[:0], cell)
			err = appendSpelled(v, t, string(text), false)
		}
		if err == nil {
			row++
		}
		return err
	})
	return row, err
}

// appendSpelled appends a value that is spelled as PostgreSQL would.
func appendSpelled(v *Vector, t schema.Type, text string, null bool) error {
	switch {
	case null && t == schema.Text:
		v.appendText("", true)
	case null:
		v.appendKey(0, true)
	case t != schema.Text:
		key, ok := value.Parse(t, text)
		if !ok && t == schema.Integer && !strings.Contains(text, ",") {
			key, ok = spelling.Number(t, text, spelling.Point)
		}
		if !ok {
			return badValueError{invalid(t, text, "")}
		}
		v.appendKey(key, false)
	case len(v.Data) > maxBatchText:
		return fmt.Errorf("%d rows hold more than %d MiB of text", len(v.Ends), maxBatchText>>20)
	case !utf8.ValidString(text):
		return fmt.Errorf("%.*q is not valid UTF-8; declare the column as bytea to leave it out", delimited.MaxQuoted, text)
	default:
		v.appendText(text, false)
		return checkTextSize(len(text))
	}
	return nil
}

// badValueError is a sound value that is not of its column's type.
type badValueError struct{ error }
