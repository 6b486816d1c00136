/* Stands for an extension that is loaded before glue: each of its hooks says that it ran. */
#include "postgres.h"

#include "fmgr.h"
#include "optimizer/paths.h"

PG_MODULE_MAGIC;

void		_PG_init(void);

static void
scan_hook(PlannerInfo *root, RelOptInfo *rel, Index rti, RangeTblEntry *rte)
{
	elog(DEBUG1, "earlier scan hook");
}

static void
join_hook(PlannerInfo *root, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner, JoinType type, JoinPathExtraData *extra)
{
	elog(DEBUG1, "earlier join hook");
}

static RelOptInfo *
search_hook(PlannerInfo *root, int levels, List *rels)
{
	elog(DEBUG1, "earlier search hook");
	return standard_join_search(root, levels, rels);
}

void
_PG_init(void)
{
	set_rel_pathlist_hook = scan_hook;
	set_join_pathlist_hook = join_hook;
	join_search_hook = search_hook;
}
