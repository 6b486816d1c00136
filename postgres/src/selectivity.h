/* Estimates, put into the join clauses that paths are costed by. */
#ifndef GLUE_SELECTIVITY_H
#define GLUE_SELECTIVITY_H

#include "query.h"

extern JoinType glue_join_between(const PlannerInfo *root, Relids outer, Relids inner);
extern void glue_price_join_clauses(GlueQuery *query);

#endif
