package sqlquery

import (
	"strings"
	"unicode/utf8"
)

// slotKind is how a constant is written. It stands for the constant in a shape, after a zero byte.
type slotKind byte

const (
	textSlot slotKind = iota
	integerSlot
	decimalSlot
)

// slot is a constant in a statement's text.
type slot struct {
	start, end int
	kind       slotKind
	pinned     bool
}

// class is what a byte may start.
type class uint8

const (
	plainByte class = iota
	wordByte
	digitByte
	specialByte
)

var classes = func() (table [256]class) {
	for b := range table {
		switch {
		case b >= '0' && b <= '9':
			table[b] = digitByte
		case b|0x20 >= 'a' && b|0x20 <= 'z' || b == '_' || b >= utf8.RuneSelf:
			table[b] = wordByte
		case strings.IndexByte("'\"$-/\x00", byte(b)) >= 0:
			table[b] = specialByte
		}
	}
	return table
}()

// scanner cuts a statement into its shape and its constants.
type scanner struct {
	shape []byte // the text, with marks for its constants and comments
	slots []slot
}

// scan reports whether it is sure of every token's end. It is not of a string with a
// prefix or in dollars, of a number in any but the plain form, or of what is cut short.
func (s *scanner) scan(text string) bool {
	s.shape, s.slots = s.shape[:0], s.slots[:0]
	if !utf8.ValidString(text) || strings.IndexByte(text, 0) >= 0 {
		return false
	}
	copied := 0
	for at := 0; at < len(text); {
		if classes[text[at]] < digitByte {
			at++
			continue
		}
		end, mark := s.token(text, at)
		if end < 0 {
			return false
		}
		if mark != "" {
			s.shape, copied = append(append(s.shape, text[copied:at]...), mark...), end
		}
		at = end
	}
	s.shape = append(s.shape, text[copied:]...)
	return true
}

var marks = [...]string{textSlot: "\x00t", integerSlot: "\x00i", decimalSlot: "\x00d"}

func byteAt(text string, at int) byte {
	if uint(at) < uint(len(text)) {
		return text[at]
	}
	return ' '
}

func isInWord(b byte) bool { return classes[b] == wordByte || classes[b] == digitByte || b == '$' }

// token returns the end of what starts at a digit or a special byte, or -1, and what takes its place.
func (s *scanner) token(text string, at int) (end int, mark string) {
	before, next, kind := byteAt(text, at-1), byteAt(text, at+1), textSlot
	switch b := text[at]; {
	case b == '-' && next == '-':
		if length := strings.IndexAny(text[at:], "\r\n"); length >= 0 {
			return at + length, "--"
		}
		return len(text), "--"
	case b == '/' && next == '*':
		return commentEnd(text, at), "/**/"
	case b == '"':
		return quotedEnd(text, at), ""
	case b == '$' && !isInWord(before) && classes[next] != digitByte, b == '\'' && (isInWord(before) || before == '&'):
		return -1, ""
	case b == '\'':
		end = quotedEnd(text, at)
	case classes[b] != digitByte || isInWord(before):
		return at + 1, ""
	case before == '.':
		return -1, ""
	default:
		end, kind = numberEnd(text, at)
	}
	s.slots = append(s.slots, slot{start: at, end: end, kind: kind})
	return end, marks[kind]
}

// quotedEnd returns the end of a string or a name, in which its quote is doubled.
func quotedEnd(text string, at int) int {
	for quote := text[at]; byteAt(text, at) == quote; {
		length := strings.IndexByte(text[at+1:], quote)
		if length < 0 {
			return -1
		}
		at += length + 2
	}
	return at
}

func commentEnd(text string, at int) int {
	for depth := 0; at+2 <= len(text); at++ {
		switch text[at : at+2] {
		case "/*":
			depth, at = depth+1, at+1
		case "*/":
			depth, at = depth-1, at+1
		}
		if depth == 0 {
			return at + 1
		}
	}
	return -1
}

func numberEnd(text string, at int) (end int, kind slotKind) {
	const maxDigits = 18 // any number of these is an int64
	digits := func(from int) int {
		for classes[byteAt(text, from)] == digitByte {
			from++
		}
		return from
	}
	end, kind = digits(at), integerSlot
	if byteAt(text, end) == '.' {
		end, kind = digits(end+1), decimalSlot
	}
	if next := byteAt(text, end); isInWord(next) || next == '.' || kind == integerSlot && end-at > maxDigits {
		return -1, kind
	}
	return end, kind
}
