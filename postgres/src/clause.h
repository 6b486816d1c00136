/* A query's clauses in a request. */
#ifndef GLUE_CLAUSE_H
#define GLUE_CLAUSE_H

#include "query.h"

extern Selectivity glue_share_of_pairs(PlannerInfo *root, RestrictInfo *clause);
extern RestrictInfo *glue_class_as_clause(const GlueQuery *query, const EquivalenceClass *class);
extern void glue_put_clauses(StringInfo out, const GlueQuery *query);

#endif
