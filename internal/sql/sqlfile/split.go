// Package sqlfile prepares SQL text for the parser: it splits a file of queries
// into statements, and refuses text that the parser cannot safely be given.
// It is pure Go and does not itself parse.
package sqlfile

import (
	"regexp"
	"strconv"
	"strings"
)

// Statement is one statement of a file.
type Statement struct {
	Line     int     // where it starts, from 1
	SQL      string  // without the comments around it, its count or its semicolon
	Count    float64 // the true count, of a COUNT||SQL line
	HasCount bool
}

// countPrefix matches the start of a COUNT||SQL line.
var countPrefix = regexp.MustCompile(`^[ \t]*(\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)[ \t]*\|\|`)

// Split returns the statements of a file, and drops nothing but white space,
// comments and a byte-order mark. A statement ends at a semicolon, at the end
// of the text, before a COUNT||SQL line, or before a line whose first column
// starts a query that cannot continue it.
func Split(text string) []Statement {
	text = strings.TrimPrefix(text, "\ufeff")
	var statements []Statement
	l := lexer{text: text}
	line, counted := 1, 0
	limit := 0 // where the next COUNT||SQL line starts, once one has been seen
	for l.skipBlanks(); l.pos < len(text); l.skipBlanks() {
		line += strings.Count(text[counted:l.pos], "\n")
		counted = l.pos
		s := Statement{Line: line}
		within := l
		if count, n := cutCount(text[l.pos:]); n > 0 {
			s.Count, s.HasCount = count, true
			// Stop at the next such line, so that one unclosed quote spoils one query.
			if limit <= l.pos {
				limit = nextCountLine(text, l.pos)
			}
			within = lexer{text: text[:limit], pos: l.pos + n}
		}
		s.SQL = readStatement(&within)
		l.pos = within.pos
		if s.SQL != "" || s.HasCount {
			statements = append(statements, s)
		}
	}
	return statements
}

// cutCount returns the count that s starts with and the length of its prefix,
// which is 0 if there is none.
func cutCount(s string) (count float64, n int) {
	match := countPrefix.FindStringSubmatch(s)
	if match == nil {
		return 0, 0
	}
	count, err := strconv.ParseFloat(match[1], 64)
	if err != nil {
		return 0, 0
	}
	return count, len(match[0])
}

func nextCountLine(text string, pos int) int {
	for {
		n := strings.IndexByte(text[pos:], '\n')
		if n < 0 {
			return len(text)
		}
		pos += n + 1
		if countPrefix.MatchString(text[pos:]) {
			return pos
		}
	}
}

// readStatement returns the statement at l and moves past it.
func readStatement(l *lexer) string {
	l.skipBlanks()
	start, end := l.pos, l.pos
	var p progress
	for token := l.next(); token != "" && token != ";"; token = l.next() {
		at := l.pos - len(token)
		if at > start && l.text[at-1] == '\n' && p.complete() && startsQuery(l.text[at:]) {
			l.pos = at
			break
		}
		p.advance(keyword(token, p.previous), at == start)
		end = l.pos
	}
	return strings.TrimSpace(l.text[start:end])
}

// startsQuery reports whether s starts with SELECT or a WITH clause, after an
// optional count.
func startsQuery(s string) bool {
	_, n := cutCount(s)
	l := lexer{text: s, pos: n}
	switch strings.ToLower(l.next()) {
	case "select":
		return true
	case "with":
		// Unlike WITH ORDINALITY, WITH TIES and the like, a clause goes on to name a query.
		name, after := l.next(), l.next()
		if strings.EqualFold(name, "recursive") {
			return true
		}
		return !strings.EqualFold(name, "ordinality") && (after == "(" || strings.EqualFold(after, "as"))
	default:
		return false
	}
}

// progress follows a statement far enough to tell whether a query may continue it.
type progress struct {
	depth      int
	previous   string
	needsQuery bool // a WITH clause, INSERT or EXPLAIN still lacks its query
}

func (p *progress) advance(word string, first bool) {
	switch word {
	case "(":
		p.depth++
	case ")":
		p.depth--
	case "with", "insert", "explain":
		p.needsQuery = p.needsQuery || first
	case "select", "values", "update", "delete":
		p.needsQuery = p.needsQuery && p.depth > 0
	}
	p.previous = word
}

func (p *progress) complete() bool {
	switch p.previous {
	case "union", "intersect", "except", "all", "distinct", "as", "for":
		return false
	default:
		return p.depth <= 0 && !p.needsQuery
	}
}
