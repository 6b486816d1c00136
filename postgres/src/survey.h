#ifndef GLUE_SURVEY_H
#define GLUE_SURVEY_H

#include "query.h"

extern void glue_put_survey(StringInfo out, const GlueQuery *query, int table, List *columns, uint64 since);

#endif
