// Package delimited reads the records of CSV files and their kin, as people
// save them. It finds a file's compression, encoding, delimiter, quoting and
// header, and leaves the meaning of the fields to its caller.
package delimited

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// MaxQuoted is how many characters of a bad value an error shows: about a line.
const MaxQuoted = 60

// Options settle what would otherwise be detected.
type Options struct {
	Delimiter string
	Encoding  string
	Quoting   Quoting
	Header    *bool
	// ChunkSize replaces the default, so that tests can cut a file anywhere.
	ChunkSize int
}

// Check reports an option that has no meaning.
func (o Options) Check() error {
	if d := o.Delimiter; len(d) > 1 || d != "" && (d[0] >= 0x80 || strings.ContainsAny(d, "\"\\\r\n")) {
		return fmt.Errorf("--delimiter takes one ASCII character other than a quote, backslash or line break, not %q", d)
	}
	if !slices.Contains([]Quoting{"", Quotes, Backslashes, Bare}, o.Quoting) {
		return fmt.Errorf("--quoting takes csv, copy or none, not %q", o.Quoting)
	}
	_, err := findEncoding(cmp.Or(o.Encoding, "utf-8"))
	return err
}

// File is a file whose form is known. It may be read many times, and at once.
type File struct {
	Path      string
	Delimiter byte
	Quoting   Quoting
	// Names has a name for each field of a row: the header's, or else column1 and
	// so on. It is empty for a file with nothing in it.
	Names     []string
	HasHeader bool
	// AllQuoted says that the writer quotes every field, so "" is its NULL.
	AllQuoted bool

	options  Options
	dialect  *dialect
	start    int  // the offset of the rows in the text
	line     int  // of the first row
	title    int  // how many lines with text are above the table
	trailing bool // each row ends in a delimiter
	padded   bool // spaces around fields are layout
	western  atomic.Bool
}

// Notes says what was assumed in reading the file so far.
func (f *File) Notes() []string {
	var notes []string
	if f.title > 0 {
		notes = append(notes, fmt.Sprintf("%s: %d line(s) above the table are skipped", f.Path, f.title))
	}
	if f.western.Load() {
		notes = append(notes, f.Path+": bytes that are not UTF-8 are read as Windows-1252; if that is wrong, pass --encoding")
	}
	return notes
}

// Scan hands the file's rows, a chunk at a time, to some goroutines. Each calls
// newWorker once, and its result for each chunk. A single one sees them in order.
func (f *File) Scan(ctx context.Context, workers int, newWorker func() func(*Rows) error) error {
	if len(f.Names) == 0 {
		return nil
	}
	return f.read(func(in io.Reader) error {
		if _, err := io.CopyN(io.Discard, in, int64(f.start)); err != nil {
			return fmt.Errorf("%s: %w", f.Path, err)
		}
		size := cmp.Or(f.options.ChunkSize, defaultChunkSize)
		s := scan{file: f, chunks: chunker{in: in, path: f.Path, size: size, quotes: f.Quoting == Quotes, line: f.line}}
		var running sync.WaitGroup
		for range workers {
			running.Go(func() { s.work(ctx, newWorker()) })
		}
		running.Wait()
		return s.err
	})
}

// scan is the state of goroutines that take chunks in turn.
type scan struct {
	file *File

	mu      sync.Mutex
	chunks  chunker
	err     error
	errLine int
}

func (s *scan) work(ctx context.Context, use func(*Rows) error) {
	rows := &Rows{file: s.file, recordReader: recordReader{dialect: s.file.dialect}}
	for c := s.take(); c.text != ""; c = s.take() {
		rows.chunk, rows.pos = c, 0
		err := ctx.Err()
		if err == nil {
			err = cmp.Or(use(rows), rows.err)
		}
		if err != nil {
			s.fail(c.line, err)
		}
	}
}

// take returns the next chunk, or an empty one after the last or an error.
func (s *scan) take() chunk {
	s.mu.Lock()
	defer s.mu.Unlock()
	var c chunk
	if s.err == nil {
		c, s.err = s.chunks.next()
		s.errLine = s.chunks.line
	}
	return c
}

// fail keeps the error of the earliest chunk, whichever core meets one first.
func (s *scan) fail(line int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil || line < s.errLine {
		s.err, s.errLine = err, line
	}
}
