#ifndef GLUE_STAMP_H
#define GLUE_STAMP_H

#include "query.h"

extern List *glue_parts(Oid table);
extern List *glue_scanned_parts(const PlannerInfo *root, const RelOptInfo *table);
extern GlueState glue_state(const PlannerInfo *root, const RelOptInfo *table, Oid whole);

#endif
