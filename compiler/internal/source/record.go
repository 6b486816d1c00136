package source

import (
	"errors"
	"strings"
)

// field is one value of a CSV record, without its quotes.
type field struct {
	text   string
	quoted bool
	offset int // of its start in the chunk
}

// recordReader reads the records of a chunk. Package encoding/csv would not do:
// it does not tell an empty string from NULL.
type recordReader struct {
	chunk
	pos    int
	fields []field // of the last record; after an error, the last is the bad one
}

func (r *recordReader) more() bool { return r.pos < len(r.text) }

// lineOf returns the line on which a field starts.
func (r *recordReader) lineOf(f field) int { return r.line + strings.Count(r.text[:f.offset], "\n") }

// blank reports whether the last record was an empty line.
func (r *recordReader) blank() bool {
	return len(r.fields) == 1 && r.fields[0].text == "" && !r.fields[0].quoted
}

// read reads the next record into r.fields.
func (r *recordReader) read() error {
	r.fields = r.fields[:0]
	for {
		if r.more() && r.text[r.pos] == '"' {
			if err := r.readQuoted(); err != nil {
				return err
			}
		} else {
			r.readPlain()
		}
		switch rest := r.text[r.pos:]; {
		case rest != "" && rest[0] == ',':
			r.pos++
		case rest == "" || rest[0] == '\n':
			r.pos++
			return nil
		case rest == "\r" || strings.HasPrefix(rest, "\r\n"):
			r.pos += 2
			return nil
		case rest[0] == '\r':
			return errors.New("a carriage return outside quotes; lines must end in LF or CRLF")
		default:
			return errors.New("a quote in the middle of a field; quote the whole field and double the quotes in it")
		}
	}
}

func (r *recordReader) readPlain() {
	s, end := r.text, r.pos
	for ; end < len(s); end++ {
		// Digits and letters all sort after the comma, and take one comparison.
		if c := s[end]; c <= ',' && (c == ',' || c == '\n' || c == '\r' || c == '"') {
			break
		}
	}
	r.fields = append(r.fields, field{text: s[r.pos:end], offset: r.pos})
	r.pos = end
}

func (r *recordReader) readQuoted() error {
	r.fields = append(r.fields, field{quoted: true, offset: r.pos})
	start := r.pos + 1
	for r.more() && r.text[r.pos] == '"' {
		n := strings.IndexByte(r.text[r.pos+1:], '"')
		if n < 0 {
			return errors.New("the quote is never closed")
		}
		r.pos += n + 2
	}
	r.fields[len(r.fields)-1].text = strings.ReplaceAll(r.text[start:r.pos-1], `""`, `"`)
	return nil
}
