#ifndef GLUE_COLUMN_H
#define GLUE_COLUMN_H

#include "query.h"

extern Var *glue_column(const GlueQuery *query, Node *expression);
extern void glue_put_column(StringInfo out, const GlueQuery *query, const Var *column);
extern void glue_put_end(StringInfo out, const GlueQuery *query, const Var *column, bool upper);
extern Const *glue_expected_value(const GlueQuery *query, Node *expression);

#endif
