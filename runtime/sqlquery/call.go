package sqlquery

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glue-cardest/glue/internal/sql/sqltree"
)

// call resolves a function's call, which is opaque unless it is OVERLAPS.
func (b *binder) call(node *pg.Node, in *scope) *term {
	call := node.GetFuncCall()
	name := sqltree.LastWord(call.GetFuncname())
	t := opaque(node, functionShare, b.operands(node, in)...)
	switch {
	case call.GetOver() != nil:
		t.args = nil // its value depends on other rows
	case isAggregate(call):
		in.Aggregates++
		t.ofGroup = true
	case returnsSet(name):
		b.unsupported("the set-returning function " + name)
	case name == "overlaps" && len(t.args) == 4 && !slices.ContainsFunc(t.args, func(end *term) bool { return end.form != columnTerm && !end.isValue() || end.isNullConstant() }):
		return b.overlap(node, &ends{t.args[0], t.args[1], false, true}, &ends{t.args[2], t.args[3], false, true})
	case constructedRange(name, t.args) != nil:
		t.ends = constructedRange(name, t.args)
	case !acceptsNull(name):
		t.strictIn(t.args...)
	}
	return t
}

// isAggregate knows PostgreSQL's built-in aggregates by name, and others by syntax that only an aggregate has.
func isAggregate(call *pg.FuncCall) bool {
	switch sqltree.LastWord(call.GetFuncname()) {
	case "count", "sum", "avg", "min", "max", "any_value", "every", "bool_and", "bool_or", "bit_and", "bit_or", "bit_xor",
		"array_agg", "string_agg", "xmlagg", "range_agg", "range_intersect_agg",
		"json_agg", "jsonb_agg", "json_object_agg", "jsonb_object_agg", "json_agg_strict", "jsonb_agg_strict",
		"stddev", "stddev_pop", "stddev_samp", "variance", "var_pop", "var_samp", "corr", "covar_pop", "covar_samp",
		"regr_avgx", "regr_avgy", "regr_count", "regr_intercept", "regr_r2", "regr_slope", "regr_sxx", "regr_sxy", "regr_syy":
		return true
	}
	return call.GetAggStar() || call.GetAggDistinct() || call.GetAggFilter() != nil || len(call.GetAggOrder()) > 0
}

// returnsSet knows the built-in functions that would multiply a query's rows.
func returnsSet(name string) bool {
	switch name {
	case "unnest", "generate_series", "generate_subscripts", "regexp_matches", "regexp_split_to_table", "string_to_table",
		"json_array_elements", "jsonb_array_elements", "json_array_elements_text", "jsonb_array_elements_text",
		"json_each", "jsonb_each", "json_each_text", "jsonb_each_text", "json_object_keys", "jsonb_object_keys",
		"json_populate_recordset", "jsonb_populate_recordset", "jsonb_path_query":
		return true
	}
	return false
}

// acceptsNull knows the common functions that may return a value for NULL. Nearly all others return NULL.
func acceptsNull(name string) bool {
	switch name {
	case "concat", "concat_ws", "format", "num_nulls", "num_nonnulls", "ifnull", "isnull", "nvl":
		return true
	}
	return false
}
