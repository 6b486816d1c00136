/* What the server said of each query that is being planned. */
#ifndef GLUE_ESTIMATES_H
#define GLUE_ESTIMATES_H

#include "query.h"

/* A setting */
extern int	glue_timeout;

extern GlueQuery *glue_find_query(const PlannerInfo *root);
extern GlueQuery *glue_begin_query(PlannerInfo *root);
extern GlueSubplan *glue_recall(const GlueQuery *query, GlueSet tables);
extern double glue_estimate(GlueQuery *query, GlueSet tables);

#endif
