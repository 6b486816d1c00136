/*
 * A join's paths are first costed from the estimates of pairs of tables. With three
 * or more, skew can put that far from the join's own rows. The paths for those two
 * inputs are then made again, with selectivities that hold for just these inputs.
 *
 * The badly costed paths may have displaced better ones for other inputs, which the
 * planner frees. So copies of a join's paths are kept from one call to the next.
 */
#include "postgres.h"

#include <math.h>

#include "optimizer/optimizer.h"
#include "optimizer/paths.h"

#include "estimates.h"
#include "parameterized.h"
#include "recost.h"
#include "rows.h"

/* A second try takes microseconds, so it is spent on a miss that takes milliseconds to run. */
#define LEAST_MISSED_ROWS 50000
#define LEAST_MISSED_FACTOR 1.5

typedef struct GlueKept
{
	bool		watched;		/* the lists' memory will tell when it goes, as GEQO's does after each try */
	bool		incomplete;		/* there was a path that cannot be copied */
	List	   *paths;
	List	   *partial_paths;
} GlueKept;

/* Returns a shallow copy of a path, or NULL for a kind that is not known here. */
static Path *
copy_path(const Path *path)
{
	Size		size = IsA(path, NestPath) ? sizeof(NestPath) : IsA(path, MergePath) ? sizeof(MergePath) :
		IsA(path, HashPath) ? sizeof(HashPath) : IsA(path, IndexPath) ? sizeof(IndexPath) :
		IsA(path, BitmapHeapPath) ? sizeof(BitmapHeapPath) : 0;

	return size > 0 ? memcpy(palloc(size), path, size) : NULL;
}

static List *
replace_copies(GlueKept *kept, List *old, List *paths)
{
	List	   *copies = NIL;
	ListCell   *cell;

	list_free_deep(old);
	foreach(cell, paths)
	{
		Path	   *copy = copy_path(lfirst(cell));

		if (copy == NULL)
			kept->incomplete = true;
		else
			copies = lappend(copies, copy);
	}
	return copies;
}

static void
forget_paths(void *kept)
{
	*(GlueKept *) kept = (GlueKept) {0};
}

/* Returns what is kept for a join of three or more tables that has an estimate, or NULL. */
static GlueKept *
kept_for(GlueQuery *query, RelOptInfo *join)
{
	if (query->known == 0 || join->reloptkind != RELOPT_JOINREL || bms_num_members(join->relids) < 3 || IS_DUMMY_REL(join))
		return NULL;

	GlueSubplan *subplan = glue_recall(query, glue_set(query, join->relids));

	if (subplan == NULL || subplan->rows == GLUE_NO_ESTIMATE)
		return NULL;
	if (subplan->kept == NULL)
		subplan->kept = MemoryContextAllocZero(query->root->planner_cxt, sizeof *subplan->kept);
	return subplan->kept;
}

void
glue_keep_paths(GlueQuery *query, RelOptInfo *join)
{
	GlueKept   *kept = kept_for(query, join);

	if (kept == NULL)
		return;
	if (!kept->watched)
	{
		MemoryContextCallback *on_reset = palloc(sizeof *on_reset);

		*on_reset = (MemoryContextCallback) {.func = forget_paths, .arg = kept};
		MemoryContextRegisterResetCallback(CurrentMemoryContext, on_reset);
		kept->watched = true;
	}
	kept->paths = replace_copies(kept, kept->paths, join->pathlist);
	kept->partial_paths = replace_copies(kept, kept->partial_paths, join->partial_pathlist);
}

static bool
misses(double costed, double rows)
{
	return fabs(costed - rows) > LEAST_MISSED_ROWS && Max(costed, rows) > LEAST_MISSED_FACTOR * Min(costed, rows);
}

/* Returns the inner table's paths for nested loops, with corrected copies in place of those that miss; or NIL if none does. */
static List *
corrected_loops(GlueQuery *query, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner, int clauses)
{
	List	   *corrected = NIL;
	ListCell   *cell;

	foreach(cell, inner->cheapest_parameterized_paths)
	{
		Path	   *path = lfirst(cell);

		if (path->param_info == NULL || !IS_SIMPLE_REL(inner) || !bms_is_subset(PATH_REQ_OUTER(path), outer->relids))
			continue;

		/* A path that applies only some of the join's clauses may well return more. */
		bool		whole = list_length(path->param_info->ppi_clauses) >= clauses;
		double		rows = Max(join->rows / outer->rows, whole ? 0 : path->rows);
		Path	   *copy = misses(outer->rows * path->rows, outer->rows * clamp_row_est(rows)) ? copy_path(path) : NULL;

		if (copy == NULL)
			continue;
		glue_resize_parameterized(query, copy, outer, Min(rows, inner->rows));
		corrected = corrected ? corrected : list_copy(inner->cheapest_parameterized_paths);
		lfirst(list_nth_cell(corrected, foreach_current_index(cell))) = copy;
	}
	return corrected;
}

/* Returns an equality of which the planner keeps the selectivity, or NULL. */
static RestrictInfo *
priced_equality(List *clauses)
{
	ListCell   *cell;

	foreach(cell, clauses)
	{
		RestrictInfo *clause = lfirst(cell);

		if (clause->parent_ec != NULL && clause->norm_selec > 0 && clause->norm_selec <= 1)
			return clause;
	}
	return NULL;
}

/* Makes the paths for the inner join of two inputs again, if they were costed for the wrong rows. */
void
glue_recost_join(GlueQuery *query, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner, JoinPathExtraData *extra)
{
	GlueKept   *kept = kept_for(query, join);
	RestrictInfo *equality = priced_equality(extra->restrictlist);

	if (kept == NULL || kept->incomplete || equality == NULL)
		return;

	double		costed = outer->rows * inner->rows * clauselist_selectivity(query->root, extra->restrictlist, 0, JOIN_INNER, extra->sjinfo);
	List	   *corrected = corrected_loops(query, join, outer, inner, list_length(extra->restrictlist));
	List	   *loops = inner->cheapest_parameterized_paths;
	RestrictInfo before = *equality;

	if (corrected == NIL && !misses(costed, join->rows))
		return;
	equality->norm_selec = equality->outer_selec = Min(1, equality->norm_selec * join->rows / Max(costed, 1));
	inner->cheapest_parameterized_paths = corrected ? corrected : loops;
	join->pathlist = kept->paths;
	join->partial_pathlist = kept->partial_paths;
	kept->paths = kept->partial_paths = NIL;

	query->recosting = true;
	add_paths_to_joinrel(query->root, join, outer, inner, JOIN_INNER, extra->sjinfo, extra->restrictlist);
	query->recosting = false;

	equality->norm_selec = before.norm_selec;
	equality->outer_selec = before.outer_selec;
	inner->cheapest_parameterized_paths = loops;
	glue_size_join(query, join);
}
