package delimited

import (
	"context"
	"io"
	"strconv"
	"strings"
)

// Quoting is how a field holds a delimiter or a line break.
type Quoting string

// The kinds of quoting.
const (
	Quotes      Quoting = "csv"  // between quotes, with those inside doubled
	Backslashes Quoting = "copy" // as in the text format of PostgreSQL's COPY
	Bare        Quoting = "none"
)

const (
	// endOfCopy is the line that ends COPY's rows in a script.
	endOfCopy = `\.`
	// The letters that may follow a backslash, and what they stand for.
	escapeLetters, escapedBytes = "bfnrtv", "\b\f\n\r\t\v"
	// quotingChunks is how many chunks with quotes or backslashes are weighed.
	quotingChunks = 32
)

func unescape(s string) string {
	var text strings.Builder
	for {
		before, after, found := strings.Cut(s, `\`)
		if !found || after == "" {
			return text.String() + s
		}
		b, size := escaped(after)
		text.WriteString(before)
		text.WriteByte(b)
		s = after[size:]
	}
}

// escaped reads what follows a backslash: a letter, a byte in octal or
// hexadecimal, or any other byte, which stands for itself.
func escaped(s string) (b byte, size int) {
	if i := strings.IndexByte(escapeLetters, s[0]); i >= 0 {
		return escapedBytes[i], 1
	}
	start, base := 0, 8
	if s[0] == 'x' {
		start, base = 1, 16
	}
	for end := min(3, len(s)); end > start; end-- {
		if v, err := strconv.ParseUint(s[start:end], base, 8); err == nil {
			return byte(v), end
		}
	}
	return s[0], 1
}

// quotingSigns is what the quotes and backslashes of a file suggest.
type quotingSigns struct {
	opens   bool // a field starts with a quote
	doubles bool // a field is quoted as only CSV would
	strays  bool // a quote is inside a field, before any field was opened
	escapes bool // a backslash as COPY writes it
	slashes bool // any other backslash
}

// detectQuoting searches the whole file, since its first quote or backslash
// may come late. Files with commas or semicolons always have quotes.
func (f *File) detectQuoting(ctx context.Context, delimiter byte) (Quoting, error) {
	if f.options.Quoting != "" {
		return f.options.Quoting, nil
	}
	if delimiter == ',' || delimiter == ';' {
		return Quotes, nil
	}
	var signs quotingSigns
	err := f.read(func(in io.Reader) error {
		chunks := chunker{in: in, path: f.Path, size: defaultChunkSize, line: 1}
		for weighed := 0; weighed < quotingChunks && ctx.Err() == nil; {
			c, err := chunks.next()
			if err != nil || c.text == "" {
				return err
			}
			if strings.Contains(c.text, `"`) || strings.Contains(c.text, `\`) {
				signs.weigh(c, delimiter)
				weighed++
			}
		}
		return ctx.Err()
	})
	return signs.verdict(), err
}

func (s *quotingSigns) weigh(c chunk, delimiter byte) {
	for field := range strings.FieldsFuncSeq(c.text, func(r rune) bool { return r == rune(delimiter) || r == '\n' || r == '\r' }) {
		if inner, opens := strings.CutPrefix(strings.Trim(field, " "), `"`); opens {
			inner, closes := strings.CutSuffix(inner, `"`)
			paired := !strings.Contains(strings.ReplaceAll(inner, `""`, ""), `"`)
			s.strays = s.strays || !paired && !s.opens
			s.doubles = s.doubles || paired && closes && strings.Contains(inner, `""`)
			s.opens = true
		} else if strings.Contains(field, `"`) && !s.opens {
			s.strays = true
		}
		s.weighBackslashes(field)
	}
}

func (s *quotingSigns) weighBackslashes(field string) {
	if field == `\N` || field == endOfCopy {
		s.escapes = true
		return
	}
	for {
		_, after, found := strings.Cut(field, `\`)
		switch {
		case !found:
			return
		case after == "": // COPY escapes a delimiter so, but a path may end so too
			return
		case after[0] == '\\' || strings.IndexByte(escapeLetters, after[0]) >= 0:
			s.escapes = true
		default:
			s.slashes = true
		}
		field = after[1:]
	}
}

func (s *quotingSigns) verdict() Quoting {
	switch {
	case s.doubles && !s.strays:
		return Quotes
	case s.escapes && !s.slashes:
		return Backslashes
	case s.strays:
		return Bare
	default:
		return Quotes
	}
}
