package delimited

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// marks are the byte-order marks, each before any that is a prefix of it.
var marks = []struct {
	bytes    string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// findEncoding knows the names that web browsers do, and Windows' for East Asia.
func findEncoding(name string) (encoding.Encoding, error) {
	aliases := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5"}
	if alias, ok := aliases[strings.ToLower(name)]; ok {
		name = alias
	}
	e, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("--encoding takes a name such as utf-8, windows-1251 or shift_jis, not %q", name)
	}
	return e, nil
}

// decode converts to UTF-8. What is taken to be UTF-8 already passes unchecked,
// since Reader.Text can tell where a bad byte is.
func decode(in *bufio.Reader, name string) (io.Reader, error) {
	e, err := detectEncoding(in, name)
	if err != nil || e == unicode.UTF8 {
		return in, err
	}
	return e.NewDecoder().Reader(in), nil
}

func detectEncoding(in *bufio.Reader, name string) (encoding.Encoding, error) {
	start, err := peek(in, 4)
	if err != nil {
		return nil, err
	}
	for _, mark := range marks {
		if bytes.HasPrefix(start, []byte(mark.bytes)) {
			_, err := in.Discard(len(mark.bytes))
			return mark.encoding, err
		}
	}
	switch {
	case name != "":
		return findEncoding(name)
	case len(start) == 4 && start[0] != 0 && start[1] == 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case len(start) == 4 && start[0] == 0 && start[1] != 0 && start[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	default:
		return unicode.UTF8, nil
	}
}

// Text returns s as valid UTF-8. Unless an encoding was named, other bytes are
// read as Windows-1252 where they look like Western text.
func (f *File) Text(s string) (string, error) {
	if utf8.ValidString(s) {
		return s, nil
	}
	if text, ok := western(s); ok && f.options.Encoding == "" {
		f.western.Store(true)
		return text, nil
	}
	return "", fmt.Errorf("%.*q is not valid UTF-8; name the file's encoding with --encoding", MaxQuoted, s)
}

// western decodes the bytes of s that are not UTF-8 as Windows-1252. Western
// words have few of them in a row, whereas other scripts consist of them.
func western(s string) (string, bool) {
	const maxRun = 3
	const unlikely = "\x81\x83\x8d\x8f\x90\x9d" // unassigned, or the lead byte of katakana in Shift JIS
	var text strings.Builder
	for run := 0; s != ""; {
		r, size := utf8.DecodeRuneInString(s)
		if r < utf8.RuneSelf {
			run = 0
		} else {
			run += size
		}
		if r == utf8.RuneError && size == 1 {
			if run > maxRun || strings.IndexByte(unlikely, s[0]) >= 0 {
				return "", false
			}
			r = charmap.Windows1252.DecodeByte(s[0])
		}
		text.WriteRune(r)
		s = s[size:]
	}
	return text.String(), true
}
