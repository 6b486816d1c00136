#ifndef GLUE_SAMPLE_H
#define GLUE_SAMPLE_H

#include "lib/stringinfo.h"
#include "nodes/pg_list.h"

/* A survey has no longer value than this. */
#define GLUE_LONGEST_VALUE 64

extern bool glue_put_short_constant(StringInfo out, Oid type, Datum value);
extern void glue_put_sample(StringInfo out, List *parts, List *columns, uint64 since);

#endif
