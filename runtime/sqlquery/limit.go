package sqlquery

import (
	"math"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/schema"
)

// unlimited is the count of a limit that keeps every row.
const unlimited = math.MaxInt64

// limit skips offset rows, and then keeps at most count.
type limit struct{ offset, count int64 }

func (l *limit) keepsFirst() bool { return l.offset == 0 && l.count > 0 }

// finiteCount returns the count as a Query takes it: negative for no limit.
func (l *limit) finiteCount() int64 {
	if l.count == unlimited {
		return -1
	}
	return l.count
}

// then returns the limit that applies l and then next.
func (l *limit) then(next limit) *limit {
	if l == nil {
		return &next
	}
	left := max(l.count-next.offset, 0)
	return &limit{l.offset + min(next.offset, unlimited-l.offset), min(left, next.count)}
}

// limit applies LIMIT, FETCH and OFFSET.
func (b *binder) limit(rows *block, query *pg.SelectStmt, outer *scope) {
	notes := len(rows.notes)
	l := limit{
		offset: b.rowCount(rows, "OFFSET ", query.GetLimitOffset(), outer, 0),
		count:  b.rowCount(rows, "LIMIT ", query.GetLimitCount(), outer, unlimited),
	}
	if query.GetLimitOption() == pg.LimitOption_LIMIT_OPTION_WITH_TIES {
		rows.notes = append(rows.notes, note{"the ties after the first ", query.GetLimitCount(), " rows"})
	}
	if l != (limit{0, unlimited}) || len(rows.notes) > notes {
		rows.limit = rows.limit.then(l)
	}
}

// limitCount applies the limit of a lone COUNT, which acts on the one row that holds its value.
func (b *binder) limitCount(rows *block, query *pg.SelectStmt, outer *scope) {
	var row block
	b.limit(&row, query, outer)
	if row.limit != nil && !row.limit.keepsFirst() {
		rows.limit = &limit{}
	}
	rows.notes = append(rows.notes, row.notes...)
}

// rowCount returns the number in a LIMIT or an OFFSET, or neutral where it has none that is known.
func (b *binder) rowCount(rows *block, clause string, node *pg.Node, outer *scope, neutral int64) int64 {
	t := b.expression(node, outer.Inner())
	if t.form != constantTerm {
		rows.notes = append(rows.notes, note{before: clause, node: node})
		return neutral
	}
	v, err := t.value().Cast(schema.Integer)
	switch {
	case err != nil || v.Valid && v.Int64() < 0:
		b.invalidf("%sneeds a whole number that is not negative, not %s", clause, describe(node))
	case v.Valid:
		return v.Int64()
	}
	return neutral
}
