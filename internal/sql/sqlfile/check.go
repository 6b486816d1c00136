package sqlfile

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// maxDepth bounds the height of a parse tree. PostgreSQL's parser writes its
// tree out by recursion in C, where running out of stack kills the process.
// Real queries stay far below it, since lists and chains of AND or OR are flat.
const maxDepth = 1000

const (
	// maxTokens leaves a query room for an IN list of 10,000 values with casts. Each
	// token takes about a kilobyte of parse tree.
	maxTokens = 1 << 16
	// maxWork bounds a query's tokens times its depth: the parser measures each
	// subtree once for every node above it.
	maxWork = 1 << 22
)

// Error is the reason that Check refuses a text.
type Error struct {
	Line  int // within the text, from 1
	Cause string
}

// Error returns the cause. It leaves the line to the caller, who knows where
// in its file the text began.
func (e *Error) Error() string { return e.Cause }

// Check returns an *Error if sql, which may hold many statements, is not safe to
// give to the parser: it has a NUL byte, at which C would stop reading, is not
// UTF-8, or nests too deeply.
func Check(sql string) error {
	_, err := measure(sql)
	return err
}

// CheckQuery is Check for one query, which must also be quick to parse.
func CheckQuery(sql string) error {
	switch s, err := measure(sql); {
	case err != nil:
		return err
	case s.tokens > maxTokens:
		return &Error{Line: 1, Cause: fmt.Sprintf("the SQL has %d tokens, and the limit is %d", s.tokens, maxTokens)}
	case s.tokens*s.depth > maxWork:
		return &Error{Line: 1, Cause: fmt.Sprintf("the SQL has %d tokens and is %d deep, and the limit of their product is %d", s.tokens, s.depth, maxWork)}
	}
	return nil
}

type size struct{ tokens, depth int }

func measure(sql string) (s size, err error) {
	refuse := func(at int, cause string) error {
		return &Error{Line: 1 + strings.Count(sql[:at], "\n"), Cause: cause}
	}
	for i, r := range sql {
		if r == 0 {
			return s, refuse(i, "the SQL holds a NUL byte")
		}
		if r == utf8.RuneError && !strings.HasPrefix(sql[i:], string(utf8.RuneError)) {
			return s, refuse(i, fmt.Sprintf("the SQL is not valid UTF-8: byte %#x", sql[i]))
		}
	}
	l := lexer{text: sql}
	n := nesting{open: []group{{}}}
	word := ""
	for token := l.next(); token != ""; token = l.next() {
		word = keyword(token, word)
		n.advance(word)
		s = size{s.tokens + 1, max(s.depth, len(n.open)-1+n.top().height())}
		if s.depth > maxDepth {
			return s, refuse(l.pos, fmt.Sprintf("the SQL nests parentheses or chains operators more than %d deep", maxDepth))
		}
	}
	return s, nil
}

// nesting bounds the height of a parse tree from above, given its tokens.
type nesting struct {
	open []group // the statement, then each group that is open in it
}

// group is a statement, or what lies in brackets or between CASE and END. It is
// a list of terms, which are siblings in the tree.
type group struct {
	isCase    bool
	inBetween bool // the next AND belongs to a BETWEEN, and ends no term
	links     int  // joins and set operators, which chain across terms
	tallest   int  // of the finished terms
	operators int  // in the current term
	inner     int  // the height of the tallest group in the current term
}

func (g *group) height() int { return g.links + max(g.tallest, g.operators+g.inner) }

func (g *group) endTerm() {
	g.tallest = max(g.tallest, g.operators+g.inner)
	g.operators, g.inner = 0, 0
}

func (n *nesting) top() *group { return &n.open[len(n.open)-1] }

func (n *nesting) advance(word string) {
	g := n.top()
	switch word {
	case "(", "[", "case":
		n.open = append(n.open, group{isCase: word == "case"})
	case ")", "]":
		n.closeGroup()
	case "end":
		if g.isCase {
			n.closeGroup()
		}
	case ";":
		if len(n.open) == 1 {
			*g = group{}
		}
	case "and":
		if !g.inBetween {
			g.endTerm()
		}
		g.inBetween = false
	case ",", "or", "when", "then", "else":
		g.endTerm()
	case "join", "union", "intersect", "except":
		g.links++
		g.endTerm()
	case "between":
		g.inBetween = true
		g.operators++
	case "not", "is", "isnull", "notnull", "in", "like", "ilike", "similar", "collate", "at", "operator",
		"+", "-", "*", "/", "<", ">", "=", "~", "!", "@", "#", "%", "^", "&", "|", "`", "?", ":":
		g.operators++
	}
}

func (n *nesting) closeGroup() {
	if len(n.open) == 1 {
		return // unbalanced, which the parser will report
	}
	height := n.top().height() + 1
	n.open = n.open[:len(n.open)-1]
	n.top().inner = max(n.top().inner, height)
}
