#ifndef GLUE_RANGE_H
#define GLUE_RANGE_H

#include "query.h"

extern bool glue_is_range_test(const OpExpr *test);
extern bool glue_put_range_test(StringInfo out, const GlueQuery *query, const OpExpr *test);

#endif
