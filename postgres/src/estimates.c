/* Asks the server about each query that is being planned, and keeps its answers. */
#include "postgres.h"

#include <math.h>

#include "optimizer/joininfo.h"
#include "optimizer/paths.h"

#include "client.h"
#include "describe.h"
#include "estimates.h"
#include "wire.h"

/*
 * Up to this many tables, one reply holds every sub-plan, at most 1,023. A wider
 * query has far more of them than GEQO or join_collapse_limit lets the search see.
 */
#define MOST_TABLES_AT_ONCE 10

int			glue_timeout;

/* Planning nests, so several queries may be under way. The newest is first. */
static dlist_head queries = DLIST_STATIC_INIT(queries);

GlueQuery *
glue_find_query(const PlannerInfo *root)
{
	dlist_iter	each;

	dlist_foreach(each, &queries)
	{
		GlueQuery  *query = dlist_container(GlueQuery, link, each.cur);

		if (query->root == root)
			return query;
	}
	return NULL;
}

static void
forget_query(void *query)
{
	dlist_delete(&((GlueQuery *) query)->link);
}

/* Returns the waiting time that the levels of root's statement have left among them. */
static double *
statement_wait(const PlannerInfo *root)
{
	dlist_iter	each;

	dlist_foreach(each, &queries)
	{
		GlueQuery  *query = dlist_container(GlueQuery, link, each.cur);

		if (query->root->glob == root->glob)
			return query->wait_left;
	}

	double	   *wait = MemoryContextAlloc(root->planner_cxt, sizeof *wait);

	*wait = glue_timeout;
	return wait;
}

/* Returns where a set is among the sub-plans, or where it belongs. */
static int
position(const GlueQuery *query, GlueSet tables)
{
	int			low = 0;

	for (int high = query->nsubplans; low < high;)
	{
		int			middle = (low + high) / 2;

		if (query->subplans[middle].tables < tables)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

GlueSubplan *
glue_recall(const GlueQuery *query, GlueSet tables)
{
	int			at = position(query, tables);

	return at < query->nsubplans && query->subplans[at].tables == tables ? &query->subplans[at] : NULL;
}

static void
remember(GlueQuery *query, GlueSubplan subplan)
{
	if (glue_recall(query, subplan.tables) != NULL)
		return;
	if (query->nsubplans == query->capacity)
	{
		query->capacity *= 2;
		query->subplans = repalloc(query->subplans, query->capacity * sizeof subplan);
	}

	int			at = position(query, subplan.tables);

	memmove(&query->subplans[at + 1], &query->subplans[at], (query->nsubplans++ - at) * sizeof subplan);
	query->subplans[at] = subplan;
}

/* Takes in a reply of at most most sub-plans. Of one that makes no sense it takes nothing. */
static bool
read_reply(GlueQuery *query, StringInfo in, uint64 most)
{
	GlueSet		known = query->known & ~take_uint(in, 8);
	uint64		unpriced = take_uint(in, 4);

	if (unpriced > (uint64) in->len / 4)
		return false;
	in->cursor += 4 * (int) unpriced;

	uint64		count = take_uint(in, 4);

	if (count > most || in->cursor + 16 * (int) count != in->len)
		return false;

	GlueSubplan *subplans = palloc0(count * sizeof *subplans);

	for (uint64 i = 0; i < count; i++)
	{
		subplans[i].tables = take_uint(in, 8);
		subplans[i].rows = take_double(in);
		if (subplans[i].tables == 0 || (subplans[i].tables & ~known) != 0 ||
			!isfinite(subplans[i].rows) || subplans[i].rows < 0)
			return false;
	}
	for (uint64 i = 0; i < count; i++)
		remember(query, subplans[i]);
	query->known = known;
	if (unpriced > 0)
		elog(DEBUG1, "glue: clauses left to the planner's selectivity: " UINT64_FORMAT, unpriced);
	return true;
}

/* Asks for some sub-plans; with none, for all. After a failure the statement asks no more. */
static void
ask(GlueQuery *query, const GlueSet *wanted, int count)
{
	StringInfoData request;
	StringInfoData reply;

	initStringInfo(&request);
	initStringInfo(&reply);
	appendBinaryStringInfo(&request, query->request.data, query->request.len);
	put_uint(&request, count, 4);
	for (int i = 0; i < count; i++)
		put_uint(&request, wanted[i], 8);

	if (!glue_exchange(&request, &reply, query->wait_left))
		*query->wait_left = -INFINITY;
	else if (read_reply(query, &reply, count > 0 ? count : 1 << MOST_TABLES_AT_ONCE))
		glue_report_success();
	else
	{
		glue_report_failure("the answer makes no sense");
		*query->wait_left = -INFINITY;
	}
	pfree(request.data);
	pfree(reply.data);
}

static bool
may_ask(const GlueQuery *query)
{
	return isfinite(*query->wait_left) && glue_available();
}

/* Asks for each table, and each pair with a join clause. */
static void
ask_for_pairs(GlueQuery *query)
{
	GlueSet    *wanted = palloc(query->ntables * query->ntables * sizeof *wanted);
	int			count = 0;

	for (int i = 0; i < query->ntables; i++)
		for (int j = 0; j <= i; j++)
			if (i == j || have_relevant_joinclause(query->root, query->tables[i], query->tables[j]))
				wanted[count++] = UINT64CONST(1) << i | UINT64CONST(1) << j;
	ask(query, wanted, count);
}

/* Starts on a query whose tables have their sizes. If the server is of no use, none is known. */
GlueQuery *
glue_begin_query(PlannerInfo *root)
{
	GlueQuery  *query = MemoryContextAllocZero(root->planner_cxt, sizeof *query);

	query->root = root;
	query->wait_left = statement_wait(root);
	query->capacity = 32;
	query->subplans = MemoryContextAlloc(root->planner_cxt, query->capacity * sizeof *query->subplans);
	query->on_reset = (MemoryContextCallback) {.func = forget_query, .arg = query};
	MemoryContextRegisterResetCallback(root->planner_cxt, &query->on_reset);
	dlist_push_head(&queries, &query->link);

	if (may_ask(query))
		glue_describe(query);
	query->on_demand = query->ntables > MOST_TABLES_AT_ONCE;
	if (query->known != 0 && query->on_demand)
		ask_for_pairs(query);
	else if (query->known != 0)
		ask(query, NULL, 0);
	if (query->nsubplans == 0)
		query->known = 0;
	return query;
}

/* Returns the rows of the join of some tables, or GLUE_NO_ESTIMATE. */
double
glue_estimate(GlueQuery *query, GlueSet tables)
{
	if (tables == 0 || (tables & ~query->known) != 0)
		return GLUE_NO_ESTIMATE;
	if (query->on_demand && glue_recall(query, tables) == NULL && may_ask(query))
		ask(query, &tables, 1);
	remember(query, (GlueSubplan) {.tables = tables, .rows = GLUE_NO_ESTIMATE});	/* unless there is better */
	return glue_recall(query, tables)->rows;
}
