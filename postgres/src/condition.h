/* Columns and conditions in a request. */
#ifndef GLUE_CONDITION_H
#define GLUE_CONDITION_H

#include "query.h"

extern Var *glue_column(const GlueQuery *query, Node *expression);
extern void glue_put_column(StringInfo out, const GlueQuery *query, const Var *column);
extern bool glue_put_condition(StringInfo out, const GlueQuery *query, Node *condition);

#endif
