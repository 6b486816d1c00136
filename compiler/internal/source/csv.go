package source

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/glue-cardest/glue/internal/value"
	"github.com/glue-cardest/glue/schema"
)

// maxQuoted is how many characters of a bad value an error shows: about a line.
const maxQuoted = 60

// csvScan decodes one CSV file on all cores, which take chunks in turn.
type csvScan struct {
	path    string
	table   *schema.Table
	header  []string
	fieldOf []int // each column's position in a record

	mu      sync.Mutex
	chunks  *chunker
	first   chunk // what follows the header in its chunk, until it is taken
	err     error
	errLine int
}

func scanCSV(ctx context.Context, chunks *chunker, table *schema.Table, emit func(*Batch) error) error {
	s := &csvScan{path: chunks.path, table: table, chunks: chunks}
	first, err := chunks.next()
	first.text = strings.TrimPrefix(first.text, byteOrderMark)
	if err != nil || first.text == "" {
		return err // a file with nothing in it is an empty table
	}
	if err := s.readHeader(first); err != nil {
		return err
	}
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() { s.work(ctx, emit) })
	}
	workers.Wait()
	return s.err
}

// readHeader finds each column's field. Fields that the table lacks are skipped.
func (s *csvScan) readHeader(first chunk) error {
	r := recordReader{chunk: first}
	if err := r.read(); err != nil {
		return s.errorAt(&r, len(r.fields)-1, err)
	}
	for _, f := range r.fields {
		s.header = append(s.header, f.text)
	}
	for _, column := range s.table.Columns {
		found := matchName(s.header, column.Name)
		if len(found) == 0 {
			return fmt.Errorf("%s:1: the header %.*q has no column %q", s.path, maxQuoted, strings.Join(s.header, ","), column.Name)
		}
		if len(found) > 1 {
			return fmt.Errorf("%s:1: the header has column %q more than once", s.path, column.Name)
		}
		s.fieldOf = append(s.fieldOf, found[0])
	}
	if r.more() {
		s.first = chunk{text: first.text[r.pos:], line: r.lineOf(field{offset: r.pos})}
	}
	return nil
}

func (s *csvScan) work(ctx context.Context, emit func(*Batch) error) {
	batch := &Batch{Columns: make([]Vector, len(s.table.Columns))}
	for c := s.take(); c.text != ""; c = s.take() {
		err := ctx.Err()
		if err == nil {
			err = s.decode(c, batch)
		}
		if err == nil {
			err = emit(batch)
		}
		if err != nil {
			s.fail(c.line, err)
		}
	}
}

// take returns the next chunk, or an empty one after the last or an error.
func (s *csvScan) take() chunk {
	s.mu.Lock()
	defer s.mu.Unlock()
	var c chunk
	switch {
	case s.err != nil:
	case s.first.text != "":
		c, s.first = s.first, chunk{}
	default:
		c, s.err = s.chunks.next()
		s.errLine = s.chunks.line
	}
	return c
}

// fail keeps the error of the earliest chunk, whichever core meets one first.
func (s *csvScan) fail(line int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil || line < s.errLine {
		s.err, s.errLine = err, line
	}
}

func (s *csvScan) decode(c chunk, batch *Batch) error {
	batch.reset()
	r := recordReader{chunk: c}
	for r.more() {
		if err := r.read(); err != nil {
			return s.errorAt(&r, len(r.fields)-1, err)
		}
		if have, want := len(r.fields), len(s.header); have != want {
			if r.blank() {
				continue // in a file of one column it is a NULL, and does not get here
			}
			return s.errorAt(&r, min(have, want), fmt.Errorf("the row has %d fields, but the header has %d", have, want))
		}
		for i, position := range s.fieldOf {
			if err := appendField(&batch.Columns[i], s.table.Columns[i].Type, &r.fields[position]); err != nil {
				return s.errorAt(&r, position, err)
			}
		}
		batch.Rows++
	}
	return nil
}

func appendField(v *Vector, t schema.Type, f *field) error {
	switch {
	case t == schema.Text:
		if !utf8.ValidString(f.text) {
			return fmt.Errorf("%.*q is not valid UTF-8", maxQuoted, f.text)
		}
		v.appendText(f.text, f.text == "" && !f.quoted)
	case f.text == "":
		v.appendKey(0, true)
	default:
		key, ok := value.Parse(t, f.text)
		if !ok {
			return fmt.Errorf("%.*q is not a valid %v", maxQuoted, f.text, t)
		}
		v.appendKey(key, false)
	}
	return nil
}

// errorAt places an error at a position in the last record read.
func (s *csvScan) errorAt(r *recordReader, position int, err error) error {
	name := ""
	if position < len(s.header) {
		name = fmt.Sprintf(" (%q)", s.header[position])
	}
	line := r.lineOf(r.fields[min(position, len(r.fields)-1)])
	return fmt.Errorf("%s:%d: column %d%s: %w", s.path, line, position+1, name, err)
}
