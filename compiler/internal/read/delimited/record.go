package delimited

import (
	"errors"
	"fmt"
	"strings"
)

// maxFields bounds the memory of a record. It is well above the widest table,
// as a file may have columns that its table lacks.
const maxFields = 4096

// Field is one value of a record, without its quotes.
type Field struct {
	Text   string
	Quoted bool
	offset int // of its start in the chunk
}

// dialect is how fields are set apart.
type dialect struct {
	delimiter byte
	quotes    bool
	stops     [256]bool // the bytes that end an unquoted field
}

func newDialect(delimiter byte, quoting Quoting) *dialect {
	d := &dialect{delimiter: delimiter, quotes: quoting == Quotes}
	d.stops[delimiter], d.stops['\n'], d.stops['\r'] = true, true, true
	d.stops['"'], d.stops['\\'] = d.quotes, quoting == Backslashes
	return d
}

// recordReader reads the records of a chunk. Package encoding/csv would not do:
// it does not tell an empty string from NULL.
type recordReader struct {
	chunk
	*dialect
	pos int
	// Fields are those of the last record; after an error, the last is the bad one.
	Fields []Field
}

func (r *recordReader) more() bool { return r.pos < len(r.text) }

// read reads the next record into r.Fields.
func (r *recordReader) read() error {
	r.Fields = r.Fields[:0]
	for len(r.Fields) < maxFields {
		r.readPlain()
		if r.more() && r.text[r.pos] == '\n' {
			r.pos++
			return nil
		}
		if err := r.finishField(); err != nil {
			return err
		}
		switch rest := r.text[r.pos:]; {
		case rest == "":
			return nil
		case rest[0] == r.delimiter:
			r.pos++
		case strings.HasPrefix(rest, "\r\n"):
			r.pos += 2
			return nil
		case rest[0] == '\n' || rest[0] == '\r':
			r.pos++
			return nil
		default:
			return errors.New("a quote in the middle of a field; quote the whole field and double the quotes in it, or pass --quoting none")
		}
	}
	return fmt.Errorf("the row has more than %d fields", maxFields)
}

// readPlain reads fields until one stops at anything but a delimiter.
func (r *recordReader) readPlain() {
	s, stops, delimiter, fields := r.text, &r.stops, r.delimiter, r.Fields
	for start := r.pos; ; {
		end := start
		for end < len(s) && !stops[s[end]] {
			end++
		}
		fields = append(fields, Field{Text: s[start:end], offset: start})
		if end == len(s) || s[end] != delimiter || len(fields) == maxFields {
			r.Fields, r.pos = fields, end
			return
		}
		start = end + 1
	}
}

// finishField reads on, if readPlain stopped at a backslash or an opening quote.
func (r *recordReader) finishField() error {
	f := &r.Fields[len(r.Fields)-1]
	switch {
	case !r.more():
	case r.text[r.pos] == '\\':
		r.readEscaped(f)
	case r.text[r.pos] == '"' && strings.TrimLeft(f.Text, " ") == "":
		return r.readQuoted(f)
	}
	return nil
}

func (r *recordReader) readQuoted(f *Field) error {
	start := r.pos + 1
	for r.more() && r.text[r.pos] == '"' {
		n := strings.IndexByte(r.text[r.pos+1:], '"')
		if n < 0 {
			return errors.New("the quote is never closed")
		}
		r.pos += n + 2
	}
	f.Text, f.Quoted = strings.ReplaceAll(r.text[start:r.pos-1], `""`, `"`), true
	for r.more() && r.text[r.pos] == ' ' && r.delimiter != ' ' {
		r.pos++
	}
	return nil
}

// readEscaped reads a field in the text format of PostgreSQL's COPY. It leaves
// \N and \. as they are, and counts any other field with an escape as quoted.
func (r *recordReader) readEscaped(f *Field) {
	for r.more() && (r.text[r.pos] == '\\' || !r.stops[r.text[r.pos]]) {
		if rest := r.text[r.pos:]; rest[0] == '\\' && len(rest) > 1 && rest[1] != '\n' && rest[1] != '\r' {
			r.pos++
		}
		r.pos++
	}
	f.Text = r.text[f.offset:r.pos]
	if f.Text != `\N` && f.Text != endOfCopy {
		f.Text, f.Quoted = unescape(f.Text), true
	}
}
