/* A query as a request. */
#ifndef GLUE_DESCRIBE_H
#define GLUE_DESCRIBE_H

#include "query.h"

extern void glue_describe(GlueQuery *query);

#endif
