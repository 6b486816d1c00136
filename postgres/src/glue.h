/*
 * The glue extension gives PostgreSQL's planner the row counts of glueq serve.
 *
 * hooks.c        settings, and the planner's hooks
 * describe.c     a query as a request, with clause.c, condition.c and constant.c
 * client.c       the socket, and every way in which it can fail
 * estimates.c    what the server said of each query that is being planned
 * rows.c         those counts, put into relations and their paths, with parameterized.c
 * selectivity.c  and into the join clauses that paths are costed by
 * recost.c       a second try at the paths of a join where that was not enough
 */
#ifndef GLUE_H
#define GLUE_H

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

	bool		on_demand;		/* sub-plans are asked for as the search meets them */
	GlueSubplan *subplans;		/* in ascending order of tables */
	int			nsubplans;
	int			capacity;
	double	   *wait_left;		/* in milliseconds; shared by a statement's levels */
	bool		recosting;		/* the join hook is being called from within itself */

	dlist_node	link;
	MemoryContextCallback on_reset;
} GlueQuery;

/* hooks.c */
extern char *glue_socket;
extern int	glue_timeout;
extern int	glue_retry_after;

/* describe.c */
extern GlueSet glue_set(const GlueQuery *query, Relids relids);
extern void glue_describe(GlueQuery *query);

/* clause.c */
extern Selectivity glue_share_of_pairs(PlannerInfo *root, RestrictInfo *clause);
extern void glue_put_clauses(StringInfo out, const GlueQuery *query);

/* condition.c */
extern Var *glue_column(const GlueQuery *query, Node *expression);
extern void glue_put_column(StringInfo out, const GlueQuery *query, const Var *column);
extern bool glue_put_condition(StringInfo out, const GlueQuery *query, Node *condition);

/* constant.c */
extern bool glue_put_constant(StringInfo out, Oid type, Datum value, bool isnull);
extern bool glue_put_text_constant(StringInfo out, const char *text);
extern bool glue_compares_alike(Oid type, Oid collation, bool ordered);

/* client.c */
extern bool glue_available(void);
extern bool glue_exchange(const StringInfoData *request, StringInfo reply, double *wait_left);
extern void glue_report_failure(const char *cause);
extern void glue_report_success(void);

/* estimates.c */
extern GlueQuery *glue_find_query(const PlannerInfo *root);
extern GlueQuery *glue_begin_query(PlannerInfo *root);
extern GlueSubplan *glue_recall(const GlueQuery *query, GlueSet tables);
extern double glue_estimate(GlueQuery *query, GlueSet tables);

/* rows.c */
extern void glue_set_path_rows(Path *path, double rows);
extern void glue_size_tables(GlueQuery *query, RelOptInfo *first);
extern void glue_size_scan(GlueQuery *query, RelOptInfo *rel);
extern bool glue_size_join(GlueQuery *query, RelOptInfo *join);
extern void glue_extend_join(GlueQuery *query, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner,
							 JoinPathExtraData *extra);

/* parameterized.c */
extern void glue_size_parameterized(GlueQuery *query, Path *path);
extern void glue_resize_parameterized(GlueQuery *query, Path *copy, const RelOptInfo *outer, double rows);

/* recost.c */
extern void glue_recost_join(GlueQuery *query, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner,
							 JoinPathExtraData *extra);
extern void glue_keep_paths(GlueQuery *query, RelOptInfo *join);

/* selectivity.c */
extern JoinType glue_join_between(const PlannerInfo *root, Relids outer, Relids inner);
extern void glue_price_join_clauses(GlueQuery *query);

#endif
