/* Columns and conditions in a request. */
#ifndef GLUE_CONDITION_H
#define GLUE_CONDITION_H

#include "query.h"

extern OpExpr *glue_filled_equality(const GlueQuery *query, Node *condition);
extern bool glue_put_condition(StringInfo out, const GlueQuery *query, Node *condition);

#endif
