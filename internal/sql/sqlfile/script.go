package sqlfile

import "strings"

// PlainSQL blanks the parts of a psql script that are not SQL: backslash
// commands, and the rows after COPY FROM stdin. Lines keep their numbers.
func PlainSQL(script string) string {
	var sql strings.Builder
	l := lexer{text: script}
	copied := 0
	drop := func(from, to int) {
		sql.WriteString(script[copied:from])
		sql.WriteString(strings.Repeat("\n", strings.Count(script[from:to], "\n")))
		copied, l.pos = to, to
	}
	first, hasRows := "", false // of the statement
	for token := l.next(); token != ""; token = l.next() {
		switch {
		case token == `\`:
			drop(l.pos-1, span(script, l.pos, func(c byte) bool { return c != '\n' && c != '\r' }))
		case token == ";":
			if hasRows {
				drop(l.pos, endOfRows(script, l.pos))
			}
			first, hasRows = "", false
		case first == "":
			first = token
		case strings.EqualFold(first, "copy") && strings.EqualFold(token, "stdin"):
			hasRows = true
		}
	}
	sql.WriteString(script[copied:])
	return sql.String()
}

// endOfRows returns the end of the first line from pos that is only "\.".
func endOfRows(script string, pos int) int {
	for line := range strings.Lines(script[pos:]) {
		pos += len(line)
		if strings.TrimRight(line, "\r\n") == `\.` {
			break
		}
	}
	return pos
}
