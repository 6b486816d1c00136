/* Estimates, put into the inner paths of nested loops. */
#ifndef GLUE_PARAMETERIZED_H
#define GLUE_PARAMETERIZED_H

#include "query.h"

extern void glue_size_parameterized(GlueQuery *query, Path *path);
extern void glue_resize_parameterized(GlueQuery *query, Path *copy, const RelOptInfo *outer, double rows);

#endif
