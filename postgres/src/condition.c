/* Writes an expression as a condition of the protocol, where it has one. */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "column.h"
#include "condition.h"
#include "constant.h"
#include "range.h"
#include "wire.h"

/* A longer list is left to the planner, so that a request stays far below the server's limit. */
#define MOST_VALUES 10000

/* The operators past the protocol's own. */
enum { OP_LIKE = OP_GE + 1, OP_NOT_LIKE, OP_OTHER };

static int
operator_of(Oid opno)
{
	static const char *const names[] = {"=", "<>", "<", "<=", ">", ">=", "~~", "!~~"};
	const char *name = opno < FirstNormalObjectId ? get_opname(opno) : NULL;

	for (int op = 0; name != NULL && op < OP_OTHER; op++)
		if (strcmp(name, names[op]) == 0)
			return op;
	return OP_OTHER;
}

/* Starts a condition on a column, if the expression is one. */
static bool
put_subject(StringInfo out, const GlueQuery *query, int kind, Node *expression)
{
	Var		   *column = glue_column(query, expression);

	if (column == NULL)
		return false;
	put_uint(out, kind, 1);
	glue_put_column(out, query, column);
	return true;
}

/* Writes LIKE with a pattern that has no wildcard, or only a last %. */
static bool
put_like(StringInfo out, const GlueQuery *query, Node *subject, const Const *pattern)
{
	if (pattern == NULL || pattern->constisnull || pattern->consttype != TEXTOID || exprType(subject) != TEXTOID)
		return false;

	char	   *stem = TextDatumGetCString(pattern->constvalue);
	char	   *special = stem + strcspn(stem, "%_\\");
	bool		prefix = strcmp(special, "%") == 0;

	if ((!prefix && *special != '\0') || !put_subject(out, query, prefix ? COND_PREFIX : COND_COMPARE, subject))
		return false;
	if (!prefix)
		put_uint(out, OP_EQ, 1);
	*special = '\0';
	return glue_put_text_constant(out, stem);
}

static bool
put_comparison(StringInfo out, const GlueQuery *query, const OpExpr *comparison)
{
	static const int mirrored[] = {OP_EQ, OP_NE, OP_GT, OP_GE, OP_LT, OP_LE};
	int			op = operator_of(comparison->opno);
	Node	   *left = get_leftop(comparison);
	Node	   *right = get_rightop(comparison);

	if (op == OP_OTHER || right == NULL || !glue_compares_alike(exprType(left), comparison->inputcollid, op >= OP_LT && op <= OP_GE))
		return false;
	if (op == OP_NOT_LIKE)
		put_uint(out, COND_NOT, 1);
	if (op >= OP_LIKE)
		return put_like(out, query, left, glue_expected_value(query, right));

	Var		   *other = glue_column(query, right);

	if (other != NULL && put_subject(out, query, COND_COLUMNS, left))
	{
		put_uint(out, op, 1);
		glue_put_column(out, query, other);
		return true;
	}
	if (!put_subject(out, query, COND_COMPARE, other ? right : left))
		return false;

	Const	   *value = glue_expected_value(query, other ? left : right);

	put_uint(out, other ? mirrored[op] : op, 1);
	return value != NULL && glue_put_constant(out, value->consttype, value->constvalue, value->constisnull);
}

static bool
put_elements(StringInfo out, ArrayType *array)
{
	ArrayIterator elements = array_create_iterator(array, 0, NULL);
	WireList	values = begin_list(out);
	Datum		value;
	bool		isnull;

	for (; array_iterate(elements, &value, &isnull); count_item(&values))
		if (values.length == MOST_VALUES || !glue_put_constant(out, ARR_ELEMTYPE(array), value, isnull))
			return false;
	return true;
}

/* Writes IN, which is = ANY, or NOT IN, which is <> ALL. */
static bool
put_membership(StringInfo out, const GlueQuery *query, const ScalarArrayOpExpr *test)
{
	Node	   *subject = linitial(test->args);
	Const	   *list = glue_expected_value(query, lsecond(test->args));

	if (operator_of(test->opno) != (test->useOr ? OP_EQ : OP_NE) || list == NULL || list->constisnull ||
		!glue_compares_alike(exprType(subject), test->inputcollid, false))
		return false;
	if (!test->useOr)
		put_uint(out, COND_NOT, 1);
	return put_subject(out, query, COND_IN, subject) && put_elements(out, DatumGetArrayTypeP(list->constvalue));
}

/* Writes IS NOT DISTINCT FROM between two columns: they are equal, or both NULL. */
static bool
put_null_safe(StringInfo out, const GlueQuery *query, const OpExpr *distinct)
{
	put_uint(out, COND_OR, 1);
	put_uint(out, 2, 4);
	if (!put_comparison(out, query, distinct))
		return false;
	put_uint(out, COND_AND, 1);
	put_uint(out, 2, 4);
	return put_subject(out, query, COND_IS_NULL, linitial(distinct->args)) && put_subject(out, query, COND_IS_NULL, lsecond(distinct->args));
}

/* Returns the column that an expression reads if it is COALESCE of that and a constant, or NULL. */
static Node *
filled_column(Node *expression, Node **filler)
{
	List	   *args = IsA(expression, CoalesceExpr) ? ((CoalesceExpr *) expression)->args : NIL;

	*filler = list_length(args) == 2 ? lsecond(args) : NULL;
	return *filler != NULL && IsA(*filler, Const) ? linitial(args) : NULL;
}

/* Returns the equality of a and b for COALESCE(a, k) = COALESCE(b, k), which is a NULL-safe one; or else NULL. */
OpExpr *
glue_filled_equality(const GlueQuery *query, Node *condition)
{
	Node	   *fillers[2];

	if (!is_opclause(condition) || get_rightop(condition) == NULL || filled_column(get_leftop(condition), &fillers[0]) == NULL)
		return NULL;

	OpExpr	   *bare = copyObject((OpExpr *) condition);

	bare->args = list_make2(filled_column(get_leftop(condition), &fillers[0]), filled_column(get_rightop(condition), &fillers[1]));
	return operator_of(bare->opno) == OP_EQ && equal(fillers[0], fillers[1]) &&
		glue_column(query, linitial(bare->args)) && glue_column(query, lsecond(bare->args)) ? bare : NULL;
}

static bool put_node(StringInfo out, const GlueQuery *query, Node *node, int depth);

static bool
put_junction(StringInfo out, const GlueQuery *query, const BoolExpr *junction, int depth)
{
	ListCell   *cell;

	if (junction->boolop == NOT_EXPR && depth == 0 && IsA(linitial(junction->args), DistinctExpr))
		return put_null_safe(out, query, linitial(junction->args));
	put_uint(out, junction->boolop == AND_EXPR ? COND_AND : junction->boolop == OR_EXPR ? COND_OR : COND_NOT, 1);
	if (junction->boolop != NOT_EXPR)
		put_uint(out, list_length(junction->args), 4);
	foreach(cell, junction->args)
		if (!put_node(out, query, lfirst(cell), depth + 1))
			return false;
	return true;
}

static bool
put_node(StringInfo out, const GlueQuery *query, Node *node, int depth)
{
	switch (nodeTag(node))
	{
		case T_OpExpr:
			if (depth == 0 && glue_filled_equality(query, node) != NULL)
				return put_null_safe(out, query, glue_filled_equality(query, node));
			return glue_is_range_test((OpExpr *) node) ? glue_put_range_test(out, query, (OpExpr *) node) : put_comparison(out, query, (OpExpr *) node);
		case T_ScalarArrayOpExpr:
			return put_membership(out, query, (ScalarArrayOpExpr *) node);
		case T_BoolExpr:		/* half the depth leaves room for the ANDs and NOTs that are added */
			return depth < WIRE_MAX_DEPTH / 2 && put_junction(out, query, (BoolExpr *) node, depth);
		case T_NullTest:
			if (((NullTest *) node)->nulltesttype == IS_NOT_NULL)
				put_uint(out, COND_NOT, 1);
			return !((NullTest *) node)->argisrow && put_subject(out, query, COND_IS_NULL, (Node *) ((NullTest *) node)->arg);
		default:				/* a boolean column alone */
			if (!put_subject(out, query, COND_COMPARE, node))
				return false;
			put_uint(out, OP_EQ, 1);
			return glue_put_constant(out, BOOLOID, BoolGetDatum(true), false);
	}
}

/* Tells whether the protocol can say a condition. If not, nothing is written. */
bool
glue_put_condition(StringInfo out, const GlueQuery *query, Node *condition)
{
	int			start = out->len;

	if (put_node(out, query, condition, 0))
		return true;
	out->len = start;
	return false;
}
