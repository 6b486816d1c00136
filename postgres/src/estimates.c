/* Asks the server about each query that is being planned, and keeps its answers. */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "optimizer/joininfo.h"
#include "optimizer/paths.h"
#include "parser/scansup.h"
#include "utils/memutils.h"

#include "client.h"
#include "describe.h"
#include "estimates.h"
#include "survey.h"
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

/* What a reply says. */
typedef struct Reply
{
	GlueSet		known;
	uint64		unpriced;
	uint64		count;
	GlueSubplan *subplans;
	List	   *wanted;			/* of Wanted */
} Reply;

/* A survey that the server lacks. */
typedef struct Wanted
{
	int			table;
	uint64		since;
	List	   *columns;
} Wanted;

static bool
read_wanted(const GlueQuery *query, StringInfo in, Reply *reply)
{
	for (uint64 count = take_uint(in, 4); count > 0; count--)
	{
		Wanted	   *wanted = palloc0(sizeof *wanted);

		wanted->table = (int) take_uint(in, 1);
		wanted->since = take_uint(in, 8);
		if (list_length(reply->wanted) == query->ntables || wanted->table >= query->ntables || (query->known >> wanted->table & 1) == 0)
			return false;
		for (uint64 columns = take_uint(in, 4); columns > 0; columns--)
		{
			char	   *name = take_text(in);

			if (name == NULL || list_length(wanted->columns) == MaxHeapAttributeNumber)
				return false;
			truncate_identifier(name, strlen(name), false);
			wanted->columns = lappend(wanted->columns, name);
		}
		reply->wanted = lappend(reply->wanted, wanted);
	}
	return true;
}

/* Reads a reply of at most most sub-plans, and tells whether it makes sense. */
static bool
read_reply(const GlueQuery *query, StringInfo in, int version, uint64 most, Reply *reply)
{
	*reply = (Reply) {.known = query->known & ~take_uint(in, 8)};
	reply->unpriced = take_uint(in, 4);
	if (reply->unpriced > (uint64) in->len / 4)
		return false;
	in->cursor += 4 * (int) reply->unpriced;
	reply->count = take_uint(in, 4);
	if (reply->count > most)
		return false;
	reply->subplans = palloc0(reply->count * sizeof *reply->subplans);
	for (uint64 i = 0; i < reply->count; i++)
	{
		GlueSubplan *subplan = &reply->subplans[i];

		subplan->tables = take_uint(in, 8);
		subplan->rows = take_double(in);
		if (subplan->tables == 0 || (subplan->tables & ~reply->known) != 0 || !isfinite(subplan->rows) || subplan->rows < 0)
			return false;
	}
	return (version == 1 || read_wanted(query, in, reply)) && in->cursor == in->len;
}

/* Tells whether a message got a reply that makes sense. After a failure the statement asks no more. */
static bool
converse(GlueQuery *query, const GlueMessage *message, uint64 most, Reply *reply)
{
	StringInfoData body;

	initStringInfo(&body);

	int			version = glue_exchange(message, &body, query->wait_left);
	bool		sensible = version > 0 && read_reply(query, &body, version, most, reply);

	if (sensible)
		glue_report_success();
	else
		*query->wait_left = -INFINITY;
	if (version > 0 && !sensible)
		glue_report_failure("the answer makes no sense");
	pfree(body.data);
	return sensible;
}

static bool
send_surveys(GlueQuery *query, List *surveys)
{
	MemoryContext scratch = AllocSetContextCreate(CurrentMemoryContext, "glue survey", ALLOCSET_DEFAULT_SIZES);
	MemoryContext before = MemoryContextSwitchTo(scratch);
	bool		sent = true;

	for (int i = 0; sent && i < list_length(surveys); i++)
	{
		Wanted	   *wanted = list_nth(surveys, i);
		GlueMessage survey = {.kind = FRAME_SURVEY};
		Reply		reply;

		MemoryContextReset(scratch);
		initStringInfo(&survey.body);
		glue_put_survey(&survey.body, query, wanted->table, wanted->columns, wanted->since);
		sent = converse(query, &survey, 0, &reply);
	}
	MemoryContextSwitchTo(before);
	MemoryContextDelete(scratch);
	return sent;
}

/* Asks for some sub-plans; with none, for all. */
static void
ask(GlueQuery *query, const GlueSet *wanted, int count)
{
	GlueMessage request = {.kind = FRAME_REQUEST};
	uint64		most = count > 0 ? count : 1 << MOST_TABLES_AT_ONCE;
	Reply		reply;

	initStringInfo(&request.body);
	appendBinaryStringInfo(&request.body, query->request.data, query->request.len);
	put_uint(&request.body, count, 4);
	for (int i = 0; i < count; i++)
		put_uint(&request.body, wanted[i], 8);
	request.old_size = request.body.len;
	for (int i = 0; i < query->ntables; i++)
		put_uint(&request.body, query->states[i].stamp, 8);

	bool		answered = converse(query, &request, most, &reply);

	if (answered && reply.wanted != NIL)
		answered = send_surveys(query, reply.wanted) && converse(query, &request, most, &reply);
	pfree(request.body.data);
	if (!answered)
		return;
	for (uint64 i = 0; i < reply.count; i++)
		remember(query, reply.subplans[i]);
	query->known = reply.known;
	if (reply.unpriced > 0)
		elog(DEBUG1, "glue: clauses left to the planner's selectivity: " UINT64_FORMAT, reply.unpriced);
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
