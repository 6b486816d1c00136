package delimited

import (
	"fmt"
	"slices"
	"strings"
)

// Rows steps through the rows of a chunk.
type Rows struct {
	recordReader
	file *File
	err  error
}

// Next reads a row into Fields, which then has one for each of the file's Names.
// It skips blank lines, except in a file of one column, where they are rows. It
// stops at a malformed row, whose error Scan returns.
func (r *Rows) Next() bool {
	width := len(r.file.Names)
	for r.more() {
		if err := r.read(); err != nil {
			r.err = r.ErrorAt(len(r.Fields)-1, err)
			return false
		}
		if len(r.Fields) == width && width > 1 && !r.file.padded {
			return true
		}
		r.tidy()
		switch have := len(r.Fields); {
		case have == 1 && r.Fields[0].Text == endOfCopy && !r.Fields[0].Quoted:
		case have == width:
			return true
		case !blank(r.Fields):
			r.err = r.ErrorAt(min(have, width), fmt.Errorf("the row has %d fields, but should have %d", have, width))
			return false
		}
	}
	return false
}

func (r *Rows) tidy() {
	if r.file.padded {
		for i, f := range r.Fields {
			if !f.Quoted {
				r.Fields[i].Text = strings.Trim(f.Text, " ")
			}
		}
	}
	if width := len(r.file.Names); r.file.trailing && len(r.Fields) == width+1 && blank(r.Fields[width:]) {
		r.Fields = r.Fields[:width]
	}
}

// Empty reports whether the row has nothing but delimiters and spaces.
func (r *Rows) Empty() bool { return blank(r.Fields) }

// FirstLine returns the line on which the chunk starts.
func (r *Rows) FirstLine() int { return r.line }

// Err returns the error at which Next stopped.
func (r *Rows) Err() error { return r.err }

// ErrorAt places an error at a field of the row.
func (r *Rows) ErrorAt(position int, err error) error {
	name := ""
	if r.file.HasHeader && position < len(r.file.Names) {
		name = fmt.Sprintf(" (%.*q)", MaxQuoted, r.file.Names[position])
	}
	line := r.line + countLines(r.text[:r.Fields[min(position, len(r.Fields)-1)].offset])
	return fmt.Errorf("%s:%d: column %d%s: %w", r.file.Path, line, position+1, name, err)
}

func blank(fields []Field) bool { return !slices.ContainsFunc(fields, filled) }

func filled(f Field) bool { return f.Quoted || strings.TrimSpace(f.Text) != "" }
