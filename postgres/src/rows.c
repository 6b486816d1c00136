/*
 * Puts estimates into relations and their paths. The planner calls a hook only
 * after it has made a relation's paths, so those are corrected in place; every
 * path that is built on them is then costed from the new rows.
 */
#include "postgres.h"

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "port/pg_bitutils.h"

#include "estimates.h"
#include "parameterized.h"
#include "path.h"
#include "rows.h"

/* The share of a process that the planner expects a leader to lose to each of its workers. */
#define LEADER_LOSS 0.3

static double
processes(const Path *partial)
{
	int			workers = partial->parallel_workers;

	return Max(1, workers + (parallel_leader_participation ? Max(0, 1 - LEADER_LOSS * workers) : 0));
}

static int
by_total_cost(const ListCell *a, const ListCell *b)
{
	return compare_path_costs(lfirst(a), lfirst(b), TOTAL_COST);
}

static void
set_rows(RelOptInfo *rel, double rows)
{
	ListCell   *cell;

	rel->rows = clamp_row_est(rows);
	foreach(cell, rel->pathlist)
	{
		Path	   *path = lfirst(cell);

		glue_set_path_rows(path, path->param_info ? Min(path->rows, rel->rows) : rel->rows);
	}
	foreach(cell, rel->partial_pathlist)
		glue_set_path_rows(lfirst(cell), rel->rows / processes(lfirst(cell)));
}

static void
size_all_parameterized(GlueQuery *query, RelOptInfo *rel)
{
	ListCell   *cell;

	if (rel->ppilist == NIL)
		return;
	foreach(cell, rel->pathlist)
		if (((Path *) lfirst(cell))->param_info != NULL)
			glue_size_parameterized(query, lfirst(cell));
	list_sort(rel->pathlist, by_total_cost);	/* add_path counts on this order */
}

static void
scale_partitions(PlannerInfo *root, const RelOptInfo *table, double factor)
{
	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		RelOptInfo *part = root->simple_rel_array[i];

		if (part != NULL && bms_is_member(table->relid, part->top_parent_relids) && part->rows > 0)
			set_rows(part, Min(part->rows * factor, Max(part->tuples, part->rows)));
	}
}

/* Parameterized index scans are costed by their outer tables' rows, so those made too early are made again. */
static void
remake_index_paths(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell   *cell;

	foreach(cell, rel->pathlist)
	{
		Path	   *path = lfirst(cell);

		if (!bms_equal(PATH_REQ_OUTER(path), rel->lateral_relids) && (IsA(path, IndexPath) || IsA(path, BitmapHeapPath)))
			rel->pathlist = foreach_delete_current(rel->pathlist, cell);
	}
	create_index_paths(root, rel);
}

/* Sizes all of a query's tables, of which only first has paths yet. */
void
glue_size_tables(GlueQuery *query, RelOptInfo *first)
{
	const double tolerance = 1.5;	/* less than this hardly moves a cost */
	bool		stale = false;

	for (int i = 0; i < query->ntables; i++)
	{
		RelOptInfo *rel = query->tables[i];
		double		rows = glue_estimate(query, UINT64CONST(1) << i);

		if (rows == GLUE_NO_ESTIMATE)
			continue;

		double		factor = clamp_row_est(rows) / clamp_row_est(rel->rows);

		if (query->root->simple_rte_array[rel->relid]->inh)
			scale_partitions(query->root, rel, factor);
		set_rows(rel, rows);
		stale |= rel != first && Max(factor, 1 / factor) > tolerance;
	}
	if (stale && first->ppilist != NIL && first->indexlist != NIL && first->pathlist != NIL &&
		query->root->simple_rte_array[first->relid]->tablesample == NULL)
		remake_index_paths(query->root, first);
}

/* Corrects a table's paths, once it has them. */
void
glue_size_scan(GlueQuery *query, RelOptInfo *rel)
{
	if (query->known == 0 || (glue_set(query, rel->relids) & query->known) == 0 || IS_DUMMY_REL(rel))
		return;
	set_rows(rel, rel->rows);	/* an Append has added up its partitions */
	size_all_parameterized(query, rel);
}

/* Sizes a join, and tells whether that is settled: by an estimate, or because none can apply. */
bool
glue_size_join(GlueQuery *query, RelOptInfo *join)
{
	if (query->known == 0 || join->reloptkind != RELOPT_JOINREL || IS_DUMMY_REL(join))
		return true;

	double		rows = glue_estimate(query, glue_set(query, join->relids));

	if (rows == GLUE_NO_ESTIMATE)
		return false;
	set_rows(join, rows);
	size_all_parameterized(query, join);
	return true;
}

/*
 * The planner sizes a join from the first two inputs that it tries. With tables that
 * the model lacks, the best two are those that keep a join of known tables on one side.
 */
void
glue_extend_join(GlueQuery *query, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner, JoinPathExtraData *extra)
{
	GlueSet		outer_known = glue_set(query, outer->relids) & query->known;
	GlueSet		inner_known = glue_set(query, inner->relids) & query->known;

	if ((outer_known != 0) == (inner_known != 0) || pg_popcount64(outer_known | inner_known) < 2)
		return;
	set_joinrel_size_estimates(query->root, join, outer, inner, extra->sjinfo, extra->restrictlist);
	set_rows(join, join->rows);
}
