/* Writes the overlap or containment of ranges as comparisons of their ends. */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "nodes/nodeFuncs.h"
#include "utils/rangetypes.h"

#include "column.h"
#include "constant.h"
#include "range.h"
#include "wire.h"

/* One end of an operand. A single value is both its ends. */
typedef struct End
{
	Var		   *column;			/* or NULL for a constant */
	bool		of_range;
	Oid			type;
	RangeBound	bound;
} End;

bool
glue_is_range_test(const OpExpr *test)
{
	return test->opno == OID_RANGE_OVERLAP_OP || test->opno == OID_RANGE_CONTAINS_OP || test->opno == OID_RANGE_CONTAINED_OP ||
		test->opno == OID_RANGE_CONTAINS_ELEM_OP || test->opno == OID_RANGE_ELEM_CONTAINED_OP;
}

static bool
read_ends(const GlueQuery *query, Node *operand, bool is_range, End ends[2])
{
	Var		   *column = glue_column(query, operand);
	Const	   *value = column ? NULL : glue_expected_value(query, operand);
	bool		empty = false;

	if (column == NULL && (value == NULL || value->constisnull))
		return false;
	for (int i = 0; i < 2; i++)
		ends[i] = (End) {column, is_range, exprType(operand), {.val = value ? value->constvalue : 0, .inclusive = i == 0 || !is_range, .lower = i == 0}};
	if (value != NULL && is_range)
	{
		RangeType  *range = DatumGetRangeTypeP(value->constvalue);
		TypeCacheEntry *type = lookup_type_cache(RangeTypeGetOid(range), TYPECACHE_RANGE_INFO);

		range_deserialize(type, range, &ends[0].bound, &ends[1].bound, &empty);
		ends[0].type = ends[1].type = type->rngelemtype->type_id;
	}
	return !empty;
}

static bool
put_end(StringInfo out, const GlueQuery *query, const End *end)
{
	if (end->column == NULL)
		return glue_put_constant(out, end->type, end->bound.val, false);
	if (end->of_range)
		glue_put_end(out, query, end->column, !end->bound.lower);
	else
		glue_put_column(out, query, end->column);
	return true;
}

/* Adds "lesser <= greater" to a list of conditions, or with strictly "<". */
static bool
put_before(WireList *conditions, const GlueQuery *query, const End *lesser, const End *greater, bool strictly)
{
	const End  *subject = lesser->column ? lesser : greater;
	const End  *other = lesser->column ? greater : lesser;

	if (subject->column == NULL)
		return false;
	if (other->bound.infinite)
		return other->bound.lower == (other == lesser);
	count_item(conditions);
	put_uint(conditions->out, other->column ? COND_COLUMNS : COND_COMPARE, 1);
	put_end(conditions->out, query, subject);
	put_uint(conditions->out, (subject == lesser ? OP_LT : OP_GT) + !strictly, 1);
	return put_end(conditions->out, query, other);
}

bool
glue_put_range_test(StringInfo out, const GlueQuery *query, const OpExpr *test)
{
	bool		mirrored = test->opno == OID_RANGE_CONTAINED_OP || test->opno == OID_RANGE_ELEM_CONTAINED_OP;
	bool		of_value = test->opno == OID_RANGE_CONTAINS_ELEM_OP || test->opno == OID_RANGE_ELEM_CONTAINED_OP;
	End			x[2];
	End			y[2];

	if (!read_ends(query, list_nth(test->args, mirrored), true, x) || !read_ends(query, list_nth(test->args, !mirrored), !of_value, y))
		return false;
	put_uint(out, COND_AND, 1);

	WireList	both = begin_list(out);

	if (test->opno == OID_RANGE_OVERLAP_OP)
		return put_before(&both, query, &x[0], &y[1], !x[0].bound.inclusive || !y[1].bound.inclusive) &&
			put_before(&both, query, &y[0], &x[1], !y[0].bound.inclusive || !x[1].bound.inclusive);
	return put_before(&both, query, &x[0], &y[0], !x[0].bound.inclusive && y[0].bound.inclusive) &&
		put_before(&both, query, &y[1], &x[1], !x[1].bound.inclusive && y[1].bound.inclusive);
}
