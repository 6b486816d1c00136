/* Sizes and costs the paths that a nested loop runs once for each outer row. */
#include "postgres.h"

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"

#include "estimates.h"
#include "parameterized.h"
#include "path.h"
#include "selectivity.h"

/* Returns the share of the cross product of some tables that their filters keep. */
static double
share_kept(PlannerInfo *root, Relids tables)
{
	double		share = 1;

	for (int i = -1; (i = bms_next_member(tables, i)) >= 0;)
		share *= root->simple_rel_array[i]->rows / Max(root->simple_rel_array[i]->tuples, root->simple_rel_array[i]->rows);
	return share;
}

/*
 * The planner charges an index scan for the rows of an average key, but a join may
 * meet the heavy ones. This is the cost of the rest. It fetches the rows that it
 * returns and, unless keys are nearly unique, those that its filters drop; as they
 * may agree with the outer tables' filters, only what they drop beyond those counts.
 */
static Cost
surcharge(PlannerInfo *root, Path *path, double returned, double loops)
{
	RelOptInfo *rel = path->parent;
	Cost		index_cost;
	Selectivity share;

	if (!IsA(path, IndexPath) && !IsA(path, BitmapHeapPath))
		return 0;
	cost_bitmap_tree_node(IsA(path, IndexPath) ? path : ((BitmapHeapPath *) path)->bitmapqual, &index_cost, &share);

	double		paid = clamp_row_est(share * rel->tuples);
	double		dropping = paid > 1 ? share_kept(root, PATH_REQ_OUTER(path)) / share_kept(root, rel->relids) : 1;
	double		fetched = Min(returned * Max(dropping, 1), rel->tuples);

	if (fetched <= paid)
		return 0;

	double		pages = index_pages_fetched(fetched * loops, rel->pages, 0, root) - index_pages_fetched(paid * loops, rel->pages, 0, root);

	if (path->pathtype == T_IndexOnlyScan)
		pages *= 1 - rel->allvisfrac;
	return pages * random_page_cost / loops +
		(fetched - paid) * (cpu_index_tuple_cost + cpu_operator_cost + cpu_tuple_cost + rel->baserestrictcost.per_tuple);
}

/* Finds how often a path runs, and its rows each time, if its outer tables are joined with nothing else. */
static bool
estimate_loop(GlueQuery *query, const Path *path, double *loops, double *returned)
{
	Relids		outer = PATH_REQ_OUTER(path);
	JoinType	type = glue_join_between(query->root, outer, path->parent->relids);

	/* The rows of a semi or anti join do not tell how many matches there are. */
	if (type != JOIN_INNER && type != JOIN_LEFT)
		return false;

	double		alone = glue_estimate(query, glue_set(query, outer));
	double		joined = glue_estimate(query, glue_set(query, outer) | glue_set(query, path->parent->relids));

	if (alone == GLUE_NO_ESTIMATE || joined == GLUE_NO_ESTIMATE)
		return false;
	*loops = clamp_row_est(alone);
	*returned = Min(joined / *loops, path->parent->rows);
	return true;
}

/* Gives a path the rows for each outer row that add up to the estimate of their join. */
void
glue_size_parameterized(GlueQuery *query, Path *path)
{
	double		loops;
	double		returned;

	if (!estimate_loop(query, path, &loops, &returned))
		return;
	glue_set_path_rows(path, returned);
	path->param_info->ppi_rows = path->rows;
	path->total_cost += surcharge(query->root, path, returned, loops);
}

/* Does so again, to a copy of a path, for the rows of a wider outer relation. */
void
glue_resize_parameterized(GlueQuery *query, Path *copy, const RelOptInfo *outer, double rows)
{
	double		loops;
	double		returned;

	if (estimate_loop(query, copy, &loops, &returned))
		copy->total_cost -= surcharge(query->root, copy, returned, loops);
	copy->total_cost += surcharge(query->root, copy, rows, outer->rows);
	glue_set_path_rows(copy, rows);
}
