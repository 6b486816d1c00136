/* A second try at the paths of a join. */
#ifndef GLUE_RECOST_H
#define GLUE_RECOST_H

#include "query.h"

extern void glue_recost_join(GlueQuery *query, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner,
							 JoinPathExtraData *extra);
extern void glue_keep_paths(GlueQuery *query, RelOptInfo *join);

#endif
