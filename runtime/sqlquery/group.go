package sqlquery

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/resolve"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
)

// loneCount returns the COUNT that is all that a query selects, or nil.
func loneCount(query *pg.SelectStmt) *pg.Node {
	if len(query.GetTargetList()) != 1 || len(query.GetGroupClause()) > 0 || query.GetHavingClause() != nil {
		return nil
	}
	node := query.GetTargetList()[0].GetResTarget().GetVal()
	if call := node.GetFuncCall(); sqltree.LastWord(call.GetFuncname()) != "count" || call.GetOver() != nil {
		return nil
	}
	return node
}

// count narrows a block to the rows, or the values, that a COUNT counts.
func (b *binder) count(rows *block, node *pg.Node, in *scope) {
	call := node.GetFuncCall()
	if only := call.GetAggFilter(); only != nil {
		b.filter(rows, only, b.rowCondition(only, in, "FILTER"))
	}
	if call.GetAggStar() {
		return
	}
	if len(call.GetArgs()) != 1 {
		b.invalidf("COUNT takes one argument; for several columns write COUNT(DISTINCT (a, b))")
		return
	}
	arg := call.GetArgs()[0]
	counted := b.expression(arg, in)
	if counted.form != rowTerm && (counted.form != constantTerm || counted.isNullConstant()) {
		test := &pg.Node{Node: &pg.Node_NullTest{NullTest: &pg.NullTest{Arg: arg, Nulltesttype: pg.NullTestType_IS_NOT_NULL}}}
		b.filter(rows, test, b.nullTest(test, counted, true))
	}
	if call.GetAggDistinct() {
		b.group(rows, []*term{counted})
	}
}

// aggregate applies GROUP BY, aggregates and HAVING.
func (b *binder) aggregate(rows *block, query *pg.SelectStmt, result []field, in *scope) {
	keys := b.groupKeys(query.GetGroupClause(), result, in)
	having := query.GetHavingClause()
	switch {
	case keys != nil:
		b.group(rows, keys)
	case in.Aggregates > 0 || having != nil:
		rows.oneRow, rows.keys, rows.limit = true, nil, nil
	default:
		return
	}
	// SQL lets a column of a table be selected beside its primary key, which the model may not know as such.
	keyed := compose(rowTerm, keys...).uses
	for _, f := range result {
		if t := f.Value; t.form == columnTerm && t.uses&rows.tables != 0 && t.uses&keyed == 0 {
			b.invalidf("%s must be in GROUP BY or in an aggregate", b.columnName(t))
		}
	}
	if having != nil {
		b.filter(rows, having, b.condition(having, in))
	}
}

func (b *binder) groupKeys(items []*pg.Node, result []field, in *scope) (keys []*term) {
	for _, item := range items {
		switch {
		case item.GetGroupingSet() != nil:
			b.unsupported("GROUPING SETS, ROLLUP or CUBE")
		case item.GetRowExpr() != nil:
			keys = append(keys, b.groupKeys(item.GetRowExpr().GetArgs(), result, in)...)
		default:
			key, ok := b.names.GroupColumn(item, result, in)
			if !ok {
				key = b.expression(item, in)
			}
			keys = append(keys, key)
		}
	}
	return keys
}

// distinct applies DISTINCT or DISTINCT ON.
func (b *binder) distinct(rows *block, items []*pg.Node, result []field, in *scope) {
	if len(items) == 0 {
		return
	}
	if items[0].GetNode() == nil {
		b.group(rows, append(resolve.Values(result), null())) // the constant keeps an empty list from being nil
		return
	}
	keys := make([]*term, len(items))
	for i, item := range items {
		keys[i] = b.resultItem(item, result, in, "DISTINCT ON")
	}
	b.group(rows, keys)
	// Every other column is that of one chosen row, so a condition on it cannot be applied to all rows.
	isKey := setOf(keys)
	for i, f := range result {
		if !isKey[f.Value] {
			result[i].Value = opaque(nameNode(f.Name), otherShare, f.Value)
			result[i].Value.ofGroup = true
		}
	}
}

// group makes a block, which may be grouped already, return a row for each value of keys.
func (b *binder) group(rows *block, keys []*term) {
	isKey := setOf(keys)
	b.spend(len(rows.keys))
	ofGroup := slices.IndexFunc(keys, func(t *term) bool { return t.ofGroup })
	switch {
	case rows.oneRow:
	case rows.keys != nil && !slices.ContainsFunc(rows.keys, func(t *term) bool { return !isKey[t] && !t.isValue() }):
		// Its rows already differ in some of the keys.
	case rows.limit != nil:
		b.unsupported("GROUP BY or DISTINCT on a derived table or WITH query that has LIMIT or OFFSET")
	case ofGroup >= 0 && rows.keys == nil:
		b.invalidf("an aggregate is not allowed in GROUP BY")
	case ofGroup >= 0:
		rows.notes = append(rows.notes, note{before: "the grouping by ", node: keys[ofGroup].node})
	default:
		rows.keys = keys
	}
}

func setOf(terms []*term) map[*term]bool {
	set := make(map[*term]bool, len(terms))
	for _, t := range terms {
		set[t] = true
	}
	return set
}

// keyColumns gathers the columns that stand for the keys of a grouping.
type keyColumns struct {
	columns []*term
	notes   []note
	blind   bool // some key's values are unknown, so every row may be a group
	seen    map[*term]bool
}

func (k *keyColumns) addKey(key *term) {
	if key.form == rowTerm {
		for _, arg := range key.args {
			k.addKey(arg)
		}
		return
	}
	// An expression has at most as many values as its columns have, and PostgreSQL takes it to have as many.
	if key.form != columnTerm && !key.isValue() && !k.seen[key] {
		k.notes = append(k.notes, note{"the grouping by ", key.node, ", which may have fewer values than its columns"})
	}
	k.addColumns(key)
}

func (k *keyColumns) addColumns(t *term) {
	if k.seen[t] {
		return
	}
	k.seen[t] = true
	switch {
	case t.form == columnTerm:
		k.columns = append(k.columns, t)
	case t.form == opaqueTerm && len(t.args) == 0:
		k.blind = true
	default:
		for _, arg := range t.args {
			k.addColumns(arg)
		}
	}
}
