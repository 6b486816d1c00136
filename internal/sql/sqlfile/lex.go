package sqlfile

import "strings"

// lexer cuts SQL into just enough tokens to tell code from quotes and comments.
// A token is a word, a number, a quoted string or name, or any other single
// byte. An unclosed quote or comment is a token that runs to the end, so that
// the parser gets to report it.
type lexer struct {
	text string
	pos  int
}

// next returns the next token, which ends at l.pos, or "" at the end.
func (l *lexer) next() string {
	l.skipBlanks()
	rest := l.text[l.pos:]
	n := tokenLen(rest)
	l.pos += n
	return rest[:n]
}

// skipBlanks moves past white space and closed comments.
func (l *lexer) skipBlanks() {
	for l.pos < len(l.text) {
		rest, n := l.text[l.pos:], 0
		switch {
		case rest[0] == ' ' || '\t' <= rest[0] && rest[0] <= '\r':
			n = 1
		case strings.HasPrefix(rest, "--"):
			n = span(rest, 0, func(c byte) bool { return c != '\n' && c != '\r' })
		case strings.HasPrefix(rest, "/*"):
			n = commentLen(rest)
		}
		if n == 0 {
			return
		}
		l.pos += n
	}
}

func tokenLen(s string) int {
	switch {
	case s == "" || strings.HasPrefix(s, "/*"):
		return len(s)
	case s[0] == '\'' || s[0] == '"':
		return quotedLen(s, false)
	case strings.HasPrefix(s, "E'") || strings.HasPrefix(s, "e'"):
		return 1 + quotedLen(s[1:], true)
	case s[0] == '$':
		return dollarLen(s)
	case isLetter(s[0]):
		return span(s, 1, func(c byte) bool { return isLetter(c) || isDigit(c) || c == '$' })
	case isDigit(s[0]):
		return span(s, 1, func(c byte) bool { return isDigit(c) || c == '.' })
	default:
		return 1
	}
}

// commentLen returns the length of a block comment, or 0 if it is never closed.
func commentLen(s string) int {
	depth := 0
	for i := 0; i+1 < len(s); i++ {
		switch s[i : i+2] {
		case "/*":
			depth++
			i++
		case "*/":
			depth--
			i++
			if depth == 0 {
				return i + 1
			}
		}
	}
	return 0
}

func quotedLen(s string, backslashEscapes bool) int {
	quote := s[0]
	for i := 1; i < len(s); i++ {
		switch {
		case s[i] == '\\' && backslashEscapes:
			i++
		case s[i] != quote:
		case i+1 < len(s) && s[i+1] == quote:
			i++
		default:
			return i + 1
		}
	}
	return len(s)
}

// dollarLen returns the length of a dollar-quoted string, or 1 for a lone $.
func dollarLen(s string) int {
	n := span(s, 1, func(c byte) bool { return isLetter(c) || isDigit(c) })
	if n == len(s) || s[n] != '$' || isDigit(s[1]) {
		return 1
	}
	tag := s[:n+1]
	body := strings.Index(s[len(tag):], tag)
	if body < 0 {
		return len(s)
	}
	return body + 2*len(tag)
}

// span returns the index of the first byte at or after from that fails the test.
func span(s string, from int, test func(byte) bool) int {
	for from < len(s) && test(s[from]) {
		from++
	}
	return from
}

// isLetter follows PostgreSQL in counting every byte outside ASCII.
func isLetter(c byte) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || c == '_' || c >= 0x80
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// keyword returns a token in lower case, or "" where the token before it makes
// it a name, as in t.end and AS union.
func keyword(token, previous string) string {
	if isLetter(token[0]) && (previous == "." || previous == "as" && !strings.EqualFold(token, "select")) {
		return ""
	}
	return strings.ToLower(token)
}
