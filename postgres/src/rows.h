/* Estimates, put into relations and their paths. */
#ifndef GLUE_ROWS_H
#define GLUE_ROWS_H

#include "query.h"

extern void glue_size_tables(GlueQuery *query, RelOptInfo *first);
extern void glue_size_scan(GlueQuery *query, RelOptInfo *rel);
extern bool glue_size_join(GlueQuery *query, RelOptInfo *join);
extern void glue_extend_join(GlueQuery *query, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner,
							 JoinPathExtraData *extra);

#endif
