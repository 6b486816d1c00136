/* Constants in a request. */
#ifndef GLUE_CONSTANT_H
#define GLUE_CONSTANT_H

#include "lib/stringinfo.h"

extern bool glue_put_constant(StringInfo out, Oid type, Datum value, bool isnull);
extern bool glue_put_text_constant(StringInfo out, const char *text);
extern bool glue_compares_alike(Oid type, Oid collation, bool ordered);

#endif
