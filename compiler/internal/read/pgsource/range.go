package pgsource

import (
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
)

// rangeTypes has, for each built-in range, the type that its ends are read as, and the values of ends that it lacks.
var rangeTypes = map[string]struct{ end, least, greatest string }{
	"int4range": {"int8", "-9223372036854775808", "9223372036854775807"},
	"int8range": {"int8", "-9223372036854775808", "9223372036854775807"},
	"numrange":  {"float8", "-infinity", "infinity"},
	"daterange": {"date", "-infinity", "infinity"},
	"tsrange":   {"timestamp", "-infinity", "infinity"},
	"tstzrange": {"timestamptz", "-infinity", "infinity"},
}

// ends returns the two columns that stand for a range, or none for any other column. An empty range has NULL in both.
func (c column) ends() (ends []column) {
	r, ok := rangeTypes[c.Declared]
	for i := 0; ok && c.Readable && i < 2; i++ {
		end := c
		end.Name, end.Type = sqltree.RangeEnds(c.Name)[i], r.end
		end.expression = fmt.Sprintf("CASE WHEN %[1]s_inf(%[2]s) THEN '%[3]s'::%[4]s ELSE %[1]s(%[2]s) END",
			[]string{"lower", "upper"}[i], pgx.Identifier{c.Name}.Sanitize(), []string{r.least, r.greatest}[i], r.end)
		ends = append(ends, end)
	}
	return ends
}
