package columnar

import (
	"errors"
	"io"

	"github.com/parquet-go/parquet-go"
)

// Value is one value of a column, which the column's methods interpret.
type Value = parquet.Value

// Cursor reads one column of one row group.
type Cursor struct {
	pages  parquet.Pages
	page   parquet.Page
	values parquet.ValueReader
	buffer []Value
}

// Cursor starts to read a column that is not Nested.
func (f *File) Cursor(group int, column *Column) (_ *Cursor, err error) {
	defer contain(&err)
	if err := checkPages(f.file, &f.parquet.Metadata().RowGroups[group].Columns[column.leaf].MetaData); err != nil {
		return nil, err
	}
	return &Cursor{pages: f.parquet.RowGroups()[group].ColumnChunks()[column.leaf].Pages()}, nil
}

// Read passes the next n values to use, which must not keep them.
func (c *Cursor) Read(n int, use func(Value) error) (err error) {
	defer contain(&err)
	if len(c.buffer) < n {
		c.buffer = make([]Value, n)
	}
	for n > 0 {
		if c.values == nil {
			if err := c.turnPage(); err != nil {
				return err
			}
		}
		read, err := c.values.ReadValues(c.buffer[:n])
		switch {
		case errors.Is(err, io.EOF):
			c.values = nil
		case err != nil:
			return err
		case read == 0:
			return errors.New("a page is damaged")
		}
		for _, v := range c.buffer[:read] {
			if err := use(v); err != nil {
				return err
			}
		}
		n -= read
	}
	return nil
}

func (c *Cursor) turnPage() error {
	parquet.Release(c.page)
	c.page = nil
	page, err := c.pages.ReadPage()
	if errors.Is(err, io.EOF) {
		return errors.New("the column has fewer values than its row group has rows")
	}
	if err == nil {
		c.page, c.values = page, page.Values()
	}
	return err
}

// Close gives the cursor's buffers back.
func (c *Cursor) Close() error {
	parquet.Release(c.page)
	return c.pages.Close()
}
