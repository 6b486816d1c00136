package delimited

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	// The form of a file is judged by its first records, within its first bytes.
	headRecords, headSize = 100, 256 << 10
	// delimiters are those tried. Commas come last, as they also occur in numbers.
	delimiters = "\t;|,"
)

// Expected is the table that a file should hold.
type Expected struct {
	Names []string // that a header must have
	Width int      // of a row, where there is no header
}

// record is one of a file's first records.
type record struct {
	fields     []Field
	start, end int
}

// reading is the start of a file, as one delimiter splits it.
type reading struct {
	delimiter byte
	records   []record // but the blank ones
	first     int      // the index of the header, or else of the first row
	header    bool
	width     int
}

// Sniff finds the form of a file. With nil for a table, it goes by the file alone.
func Sniff(ctx context.Context, path string, table *Expected, options Options) (*File, error) {
	f := &File{Path: path, options: options}
	var head chunk
	err := f.read(func(in io.Reader) (err error) {
		chunks := chunker{in: in, path: path, size: headSize, line: 1}
		head, err = chunks.next()
		if err == nil && !chunks.drained && strings.TrimSpace(head.text) == "" {
			err = fmt.Errorf("%s: the first %d KiB are blank", path, headSize>>10)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	readings, top := f.readings(head)
	best, err := f.choose(readings, table)
	if err != nil {
		return nil, err
	}
	if f.Quoting, err = f.detectQuoting(ctx, best.delimiter); err != nil {
		return nil, err
	}
	return f, f.adopt(best, head.text, top)
}

// readings splits the head by each likely delimiter. It also returns where the
// text starts after a line such as "sep=;", which names the delimiter for Excel.
func (f *File) readings(head chunk) (readings []reading, top int) {
	candidates := delimiters
	first := recordReader{chunk: head, dialect: newDialect(0, Bare)}
	first.readPlain()
	if line := strings.Trim(first.Fields[0].Text, `"`); len(line) == len("sep=;") && strings.EqualFold(line[:4], "sep=") &&
		(Options{Delimiter: line[4:]}).Check() == nil {
		candidates, top = line[4:], len(head.text)-len(strings.TrimLeft(head.text[first.pos:], "\r\n"))
	}
	if f.options.Delimiter != "" {
		candidates = f.options.Delimiter
	}
	for _, delimiter := range []byte(candidates) {
		readings = append(readings, reading{delimiter: delimiter, records: f.split(head, top, delimiter)})
	}
	return readings, top
}

// split forgives bad quotes, which a title may have. Those in rows are reported
// when the rows are read.
func (f *File) split(head chunk, top int, delimiter byte) []record {
	strict, lenient := newDialect(delimiter, Quotes), newDialect(delimiter, Bare)
	if f.options.Quoting != "" {
		strict = newDialect(delimiter, f.options.Quoting)
	}
	var records []record
	for r := (recordReader{chunk: head, pos: top}); r.more() && len(records) < headRecords; {
		start := r.pos
		r.dialect = strict
		err := r.read()
		if err != nil {
			r.pos, r.dialect = start, lenient
			err = r.read()
		}
		if err != nil {
			return append(records, record{r.Fields, start, r.pos})
		}
		if !blank(r.Fields) {
			records = append(records, record{slices.Clone(r.Fields), start, r.pos})
		}
	}
	return records
}

// adopt takes a reading as the file's form.
func (f *File) adopt(r reading, head string, top int) error {
	f.Delimiter, f.dialect, f.HasHeader, f.title = r.delimiter, newDialect(r.delimiter, f.Quoting), r.header, r.first
	if len(r.records) == 0 {
		return nil
	}
	first, rows := r.records[r.first], r.records[r.first:]
	if len(first.fields) == maxFields {
		return fmt.Errorf("%s:%d: the row has %d fields or more", f.Path, 1+countLines(head[:first.start]), maxFields)
	}
	switch {
	case r.header:
		f.start, rows = first.end, rows[1:]
	case r.first > 0:
		f.start = first.start
	default:
		f.start = top
	}
	f.line = 1 + countLines(head[:f.start])
	f.trailing = endInDelimiter(rows, r.width)
	f.padded = padded(first, head)
	f.AllQuoted = r.width > 1 && !slices.ContainsFunc(r.records[r.first:], func(row record) bool {
		return slices.ContainsFunc(row.fields, func(field Field) bool { return !field.Quoted })
	})
	for i := range r.width {
		name := placeholder(i)
		if r.header {
			var err error
			if name, err = f.name(first.fields[i], i); err != nil {
				return fmt.Errorf("%s:%d: column %d: %w", f.Path, 1+countLines(head[:first.start]), i+1, err)
			}
		}
		f.Names = append(f.Names, name)
	}
	return nil
}

// endInDelimiter reports whether the rows have one field more than width, and
// that empty. Were a lone such row allowed, a stray delimiter could go unseen.
func endInDelimiter(rows []record, width int) bool {
	ending := 0
	for _, row := range rows {
		if len(row.fields) == width+1 {
			if filled(row.fields[width]) {
				return false
			}
			ending++
		}
	}
	return 2*ending > len(rows)
}

// padded reports whether there is a space beside each delimiter of a record.
func padded(r record, head string) bool {
	for _, f := range r.fields[1:] {
		if !strings.HasPrefix(head[f.offset:], " ") && !strings.HasSuffix(head[:f.offset-1], " ") {
			return false
		}
	}
	return len(r.fields) > 1
}
