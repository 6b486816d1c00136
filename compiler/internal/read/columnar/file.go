// Package columnar reads the flat columns of Parquet files as keys and text.
package columnar

import (
	"errors"
	"fmt"
	"os"

	"github.com/parquet-go/parquet-go"
)

// A file may have freeRows rows, and maxRowsPerByte more for each of its bytes.
// Only a file of constants comes near, and a few bytes of those could fill memory.
const freeRows, maxRowsPerByte = 16 << 20, 250

// File is an open Parquet file. Its row groups may be read at once.
type File struct {
	Columns []Column
	Groups  []Group

	file    *os.File
	parquet *parquet.File
}

// Group is a row group.
type Group struct {
	First, Rows int64 // the first is numbered from 0 in the file
}

// Open reads a file's footer.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{file: file}
	if err := f.readFooter(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: cannot read it as Parquet: %w", path, err), file.Close())
	}
	return f, nil
}

// Close releases the file.
func (f *File) Close() error { return f.file.Close() }

func (f *File) readFooter() (err error) {
	defer contain(&err)
	info, err := f.file.Stat()
	if err != nil {
		return err
	}
	if err := checkFooter(f.file, info.Size()); err != nil {
		return err
	}
	if f.parquet, err = parquet.OpenFile(f.file, info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
		return err
	}
	for _, column := range f.parquet.Root().Columns() {
		f.Columns = append(f.Columns, describe(column))
	}
	var first int64
	for _, group := range f.parquet.RowGroups() {
		rows := group.NumRows()
		if rows < 0 || rows > freeRows+maxRowsPerByte*info.Size()-first {
			return fmt.Errorf("it claims more than %d rows for each of its bytes", maxRowsPerByte)
		}
		f.Groups = append(f.Groups, Group{First: first, Rows: rows})
		first += rows
	}
	return nil
}

// contain turns a panic into an error. The Parquet library panics on some
// damaged files.
func contain(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the file is damaged: %v", cause)
	}
}
