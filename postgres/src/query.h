/* What the extension knows of a query that is being planned. */
#ifndef GLUE_QUERY_H
#define GLUE_QUERY_H

#include "lib/ilist.h"
#include "lib/stringinfo.h"
#include "nodes/pathnodes.h"

#if PG_VERSION_NUM / 10000 != 15
#error "glue is written for the planner of PostgreSQL 15"
#endif

#define GLUE_MAX_TABLES 64
#define GLUE_NO_ESTIMATE (-1.0)

/* Some of a request's tables: bit i is table i. */
typedef uint64 GlueSet;

/* How a table stands now. */
typedef struct GlueState
{
	Oid			table;			/* the whole, if the query names one of its partitions */
	double		rows;			/* by the planner, or WIRE_UNSTATED */
	uint64		stamp;			/* changes when a survey of it would */
} GlueState;

typedef struct GlueSubplan
{
	GlueSet		tables;
	double		rows;			/* or GLUE_NO_ESTIMATE */
	struct GlueKept *kept;		/* see recost.c */
} GlueSubplan;

/* One level of a query. It lasts as long as the planner's memory for it. */
typedef struct GlueQuery
{
	PlannerInfo *root;
	int			ntables;
	RelOptInfo *tables[GLUE_MAX_TABLES];
	GlueSet    *set_of;			/* by range table index */
	GlueSet		known;			/* the tables that the server may have estimates for */
	StringInfoData request;		/* its body, up to the wanted sets */
	GlueState	states[GLUE_MAX_TABLES];	/* of the known tables */

	bool		on_demand;		/* sub-plans are asked for as the search meets them */
	GlueSubplan *subplans;		/* in ascending order of tables */
	int			nsubplans;
	int			capacity;
	double	   *wait_left;		/* in milliseconds; shared by a statement's levels */
	bool		recosting;		/* the join hook is being called from within itself */

	dlist_node	link;
	MemoryContextCallback on_reset;
} GlueQuery;

static inline GlueSet
glue_set(const GlueQuery *query, Relids relids)
{
	GlueSet		tables = 0;

	for (int i = -1; (i = bms_next_member(relids, i)) >= 0;)
		tables |= query->set_of[i];
	return tables;
}

#endif
