package ddl

import (
	"fmt"
	"sort"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
)

// script is SQL text with its tokens, which keep what the parse tree drops: the
// case of names.
type script struct {
	text   string
	tokens []*pg.ScanToken // without comments
}

// scan must be given only text that sqltree.Parse accepted.
func scan(sql string) (script, error) {
	result, err := pg.Scan(sql)
	s := script{text: sql}
	for _, token := range result.GetTokens() {
		if kind := token.GetToken(); kind != pg.Token_SQL_COMMENT && kind != pg.Token_C_COMMENT {
			s.tokens = append(s.tokens, token)
		}
	}
	return s, err
}

// tokenAt returns the index of the first token at or after a byte offset.
func (s script) tokenAt(location int32) int {
	return sort.Search(len(s.tokens), func(i int) bool { return s.tokens[i].GetStart() >= location })
}

// spelling returns how the name that the parser read was written. It is the
// given part, from 0, of the dotted name at location.
func (s script) spelling(parsed string, location int32, part int) string {
	i := s.tokenAt(location) + 2*part
	if i >= len(s.tokens) || s.tokens[i].GetEnd() <= s.tokens[i].GetStart() {
		return parsed
	}
	written := s.text[s.tokens[i].GetStart():s.tokens[i].GetEnd()]
	if len(written) > 2 && written[0] == '"' {
		written = strings.ReplaceAll(written[1:len(written)-1], `""`, `"`)
	}
	if !strings.EqualFold(sqltree.Truncate(written), parsed) {
		return parsed
	}
	return written
}

// errorf returns an error that gives the line of the first token from location.
func (s script) errorf(location int32, format string, args ...any) error {
	end := len(s.text)
	if i := s.tokenAt(location); i < len(s.tokens) {
		end = int(s.tokens[i].GetStart())
	}
	return fmt.Errorf("line %d: %w", 1+strings.Count(s.text[:end], "\n"), fmt.Errorf(format, args...))
}
