/*
 * The glue extension gives PostgreSQL's planner the row counts of glueq serve.
 * This file has its settings, and the hooks where it enters the planner. Each of
 * the others uses only those that are listed after it.
 *
 * recost.c       a second try at the paths of a join whose costs are still far off
 * rows.c         the counts, put into relations and their paths, with parameterized.c
 * selectivity.c  and into the join clauses that paths are costed by
 * estimates.c    what the server said of each query that is being planned
 * client.c       the socket, and every way in which it can fail
 * survey.c       a table as it is now, with sample.c
 * describe.c     a query as a request, with clause.c, stamp.c, condition.c, range.c, column.c and constant.c
 */
#include "postgres.h"

#include "fmgr.h"
#include "optimizer/geqo.h"
#include "optimizer/paths.h"
#include "utils/guc.h"

#include "client.h"
#include "estimates.h"
#include "recost.h"
#include "rows.h"
#include "selectivity.h"

PG_MODULE_MAGIC;

void		_PG_init(void);

static bool glue_enabled;

static set_rel_pathlist_hook_type earlier_scan_hook;
static set_join_pathlist_hook_type earlier_join_hook;
static join_search_hook_type earlier_search_hook;

/*
 * The first call for a query comes when all its tables have sizes and only one
 * has paths, so that is when the server is asked.
 */
static void
after_scan_paths(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	GlueQuery  *query = glue_find_query(root);

	if (query == NULL && glue_enabled && glue_socket[0] != '\0')
	{
		query = glue_begin_query(root);
		glue_size_tables(query, rel);
		glue_price_join_clauses(query);
	}
	if (query != NULL)
		glue_size_scan(query, rel);
	if (earlier_scan_hook)
		earlier_scan_hook(root, rel, rti, rte);
}

static void
after_join_paths(PlannerInfo *root, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner,
				 JoinType type, JoinPathExtraData *extra)
{
	GlueQuery  *query = glue_find_query(root);

	if (query != NULL && query->recosting)
		return;
	if (query != NULL && !glue_size_join(query, join) && type == extra->sjinfo->jointype)
		glue_extend_join(query, join, outer, inner, extra);

	/* An extension that was loaded later may add paths that we would never see, and so lose. */
	bool		may_recost = query != NULL && set_join_pathlist_hook == after_join_paths;

	if (may_recost && type == JOIN_INNER && extra->sjinfo->jointype == JOIN_INNER)
		glue_recost_join(query, join, outer, inner, extra);
	if (earlier_join_hook)
		earlier_join_hook(root, join, outer, inner, type, extra);
	if (may_recost)
		glue_keep_paths(query, join);
}

/* The hook above is not called for a join with a constant condition, which mostly is the last. */
static RelOptInfo *
search_joins(PlannerInfo *root, int levels, List *rels)
{
	GlueQuery  *query = glue_find_query(root);
	RelOptInfo *result;

	if (earlier_search_hook)
		result = earlier_search_hook(root, levels, rels);
	else if (enable_geqo && levels >= geqo_threshold)
		result = geqo(root, levels, rels);
	else
		result = standard_join_search(root, levels, rels);
	if (query != NULL)
		glue_size_join(query, result);
	return result;
}

void
_PG_init(void)
{
	DefineCustomBoolVariable("glue.enabled", "Plans with the row counts of the server at glue.socket.", NULL,
							 &glue_enabled, true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL, NULL);
	DefineCustomStringVariable("glue.socket", "The path of the socket of glueq serve.", NULL,
							   &glue_socket, "", PGC_SUSET, GUC_SUPERUSER_ONLY, NULL, NULL, NULL);
	DefineCustomIntVariable("glue.timeout", "The longest that planning a statement waits for the server.", NULL,
							&glue_timeout, 250, 1, 3600 * 1000, PGC_USERSET, GUC_UNIT_MS, NULL, NULL, NULL);
	DefineCustomIntVariable("glue.retry_after", "How long a session leaves a server alone after it failed.", NULL,
							&glue_retry_after, 5000, 0, 3600 * 1000, PGC_SUSET, GUC_UNIT_MS, NULL, NULL, NULL);
	MarkGUCPrefixReserved("glue");

	earlier_scan_hook = set_rel_pathlist_hook;
	earlier_join_hook = set_join_pathlist_hook;
	earlier_search_hook = join_search_hook;
	set_rel_pathlist_hook = after_scan_paths;
	set_join_pathlist_hook = after_join_paths;
	join_search_hook = search_joins;
}
