/* Finds the columns and the constants among a condition's operands. */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "port/pg_bitutils.h"
#include "utils/lsyscache.h"

#include "column.h"
#include "wire.h"

static bool
widens_integer(const FuncExpr *call)
{
	Oid			from = list_length(call->args) == 1 ? exprType(linitial(call->args)) : InvalidOid;
	Oid			to = call->funcresulttype;

	return call->funcformat != COERCE_EXPLICIT_CALL && call->funcid < FirstNormalObjectId &&
		(from == INT2OID || from == INT4OID || from == INT8OID) && (to == INT8OID || to == NUMERICOID || to == FLOAT8OID);
}

/* Returns the column of a named table that has an expression's values, or NULL. */
Var *
glue_column(const GlueQuery *query, Node *expression)
{
	if (expression != NULL && IsA(expression, FuncExpr) && widens_integer((FuncExpr *) expression))
		expression = linitial(((FuncExpr *) expression)->args);
	while (expression != NULL && IsA(expression, RelabelType))
		expression = (Node *) ((RelabelType *) expression)->arg;
	if (expression == NULL || !IsA(expression, Var))
		return NULL;

	Var		   *column = (Var *) expression;

	return column->varlevelsup == 0 && column->varattno > 0 && (query->set_of[column->varno] & query->known) != 0 ? column : NULL;
}

/* A column numbered 0 is written without a name. */
void
glue_put_column(StringInfo out, const GlueQuery *query, const Var *column)
{
	Oid			table = query->root->simple_rte_array[column->varno]->relid;

	put_uint(out, pg_rightmost_one_pos64(query->set_of[column->varno]), 1);
	put_text(out, column->varattno > 0 ? get_attname(table, column->varattno, false) : "");
}

/* Writes the column of the model that has one end of a column of ranges. */
void
glue_put_end(StringInfo out, const GlueQuery *query, const Var *column, bool upper)
{
	Oid			table = query->root->simple_rte_array[column->varno]->relid;

	put_uint(out, pg_rightmost_one_pos64(query->set_of[column->varno]), 1);
	put_text(out, psprintf("%s(%s)", upper ? "upper" : "lower", get_attname(table, column->varattno, false)));
}

/* Returns the value that the planner expects of an expression, such as now() or a bound parameter, or NULL. */
Const *
glue_expected_value(const GlueQuery *query, Node *expression)
{
	if (!IsA(expression, Const))
		expression = estimate_expression_value(query->root, expression);
	return IsA(expression, Const) ? (Const *) expression : NULL;
}
